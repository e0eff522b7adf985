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


def _complex_array(parts: dict[str, Any]) -> ComplexArray:
    return np.array(np.array(parts["re"]) + 1j * np.array(parts["im"]), np.complex128)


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
class TwoPoint:
    """One correlator, with t counted from the source."""

    sink: str | None
    """The gamma matrices; None for the nucleon."""
    source: str | None
    masses: tuple[float, ...]
    momentum: tuple[int, ...]
    sink_smearing: str
    values: ComplexArray = field(repr=False)
    error: RealArray = field(repr=False)

    @staticmethod
    def of(entry: dict[str, Any]) -> "TwoPoint":
        return TwoPoint(
            entry.get("sink"),
            entry.get("source"),
            tuple(entry["masses"]),
            tuple(entry["momentum"]),
            entry["sink_smearing"],
            _complex_array(entry),
            np.array(entry["error"]),
        )


@dataclass(frozen=True, eq=False)
class Vertices:
    """Of a momentum source at one mass. The rows and columns of a matrix count [spin, colour]."""

    mass: float
    momentum: RealArray
    propagator: ComplexArray = field(repr=False)
    gammas: dict[str, ComplexArray] = field(repr=False)
    """The vertices, not amputated."""
    propagator_error: float
    vertex_error: float

    @staticmethod
    def of(entry: dict[str, Any]) -> "Vertices":
        matrices = {
            "propagator": _complex_array(entry["propagator"]),
            "gammas": {name: _complex_array(parts) for name, parts in entry["gammas"].items()},
        }
        return Vertices(**arguments_for(Vertices, entry | matrices))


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
    """[mass, source spin, source colour, t, z, y, x, spin, colour], or with several `sources` an
    axis for those after the mass."""
    condensate_error: RealArray | None = field(default=None, repr=False)
    two_point: tuple[TwoPoint, ...] | None = field(default=None, repr=False)
    nucleon_two_point: tuple[TwoPoint, ...] | None = field(default=None, repr=False)
    vertices: tuple[Vertices, ...] | None = field(default=None, repr=False)
    source_sites: NDArray[np.int64] | None = field(default=None, repr=False)
    modes_averaged: int | None = field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
class Flow:
    """Measurements along the gradient flow."""

    flow_times: RealArray = field(repr=False)
    energy: RealArray = field(repr=False)
    charge: RealArray | None = field(repr=False)
    """None where there is no charge."""
    t0: float | None
    """None if the flow ends before it."""
    flowed_charge: float | None
    w0: float | None = None
    energy_step_error: float | None = None
    """This and the next three need `step_error`."""
    charge_step_error: float | None = None
    t0_step_error: float | None = None
    w0_step_error: float | None = None
