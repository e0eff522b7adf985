"""What the solvers return. The names are those of the columns of a result file."""

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import ComplexArray, RealArray


def arguments_for(kind: type, columns: dict[str, Any]) -> dict[str, Any]:
    """Those columns that the class has, with lists as arrays."""
    names = {member.name for member in fields(kind)}
    return {
        name: np.array(value) if isinstance(value, list) else value
        for name, value in columns.items()
        if name in names
    }


@dataclass(frozen=True)
class SignReport:
    """Of one call of a sign function; for a stack, the largest of each."""

    error_bound: float
    """On |y - sign(H) b| / |b|."""
    iterations: int
    single_precision_iterations: int
    h_applications: int
    """For the whole stack."""


@dataclass(frozen=True, eq=False)
class SolveReport:
    """Of one call of `Overlap.solve`. Its bounds are about the exact D, one for each solution."""

    residuals: RealArray
    """Bounds on |D S - b| / |b|."""
    errors: RealArray
    """Bounds on |S - D^-1 b|."""
    iterations: int


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Low modes, ascending in magnitude. From `chiralities` on, all is for D alone."""

    eigenvalues: RealArray
    """Of H, or of D D^dagger."""
    residuals: RealArray = field(repr=False)
    vectors: ComplexArray = field(repr=False)
    """[mode, t, z, y, x, spin, colour]"""
    densities: RealArray | None = field(default=None, repr=False)
    """[mode, t, z, y, x]"""
    ipr: RealArray | None = field(default=None, repr=False)
    chiralities: NDArray[np.int64] | None = None
    index: int | None = None
    zero_modes: int | None = None
    """The eigenvalues below the tolerance."""
    magnitudes: RealArray | None = field(default=None, repr=False)
    """The sizes of the eigenvalues of D."""
    magnitude_errors: RealArray | None = field(default=None, repr=False)
    resolved_zero_modes: int | None = None
    """The magnitudes that are zero within their errors."""


@dataclass(frozen=True, eq=False)
class Propagator:
    """Correlators as [mass, t], with t counted from the source. What was not asked for is None."""

    masses: RealArray
    pion: RealArray = field(repr=False)
    pion_error: RealArray = field(repr=False)
    condensate: RealArray
    residual: float
    """The largest bound on |D S - b| / |b|."""
    iterations: int
    pseudoscalar: RealArray | None = field(default=None, repr=False)
    scalar: RealArray | None = field(default=None, repr=False)
    vector: RealArray | None = field(default=None, repr=False)
    axial: RealArray | None = field(default=None, repr=False)
    axial_t: RealArray | None = field(default=None, repr=False)
    meson_error: RealArray | None = field(default=None, repr=False)
    nucleon: RealArray | None = field(default=None, repr=False)
    nucleon_error: RealArray | None = field(default=None, repr=False)
    solutions: ComplexArray | None = field(default=None, repr=False)
    """[mass, source spin, source colour, t, z, y, x, spin, colour]"""
    condensate_error: RealArray | None = field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
class Flow:
    """Measurements along the Wilson flow."""

    flow_times: RealArray = field(repr=False)
    energy: RealArray = field(repr=False)
    charge: RealArray | None = field(repr=False)
    """None where there is no charge."""
    t0: float | None
    """None if the flow ends before it."""
    flowed_charge: float | None
