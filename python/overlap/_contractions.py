"""The pieces of a correlator of your own: gamma matrices, smearing and contractions.

A propagator is an array [source spin, source colour, t, z, y, x, spin, colour].
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import ComplexArray, require_finite
from ._errors import InputError
from ._kernel import Operator, Wilson
from ._keys import keys, utf8

Momenta = Sequence[Sequence[int]]


def _require(h: object, kind: type) -> None:
    if not isinstance(h, kind):
        raise InputError(f"h must be of the class {kind.__name__}, but is a {type(h).__name__}")


def _columns(h: Operator, name: str, g: ArrayLike) -> ComplexArray:
    own = h._vectors.cut(name, g)
    if h._vectors.leading(own) != h.shape[-2:]:
        raise InputError(
            f"{name} has the shape {np.shape(g)}, but a propagator has {h.shape[-2:] + h.shape}, "
            "with the source's spin and colour in front"
        )
    return own


def gamma(name: str, dimensions: int = 4) -> ComplexArray:
    """The matrix of "1", or of a product such as "gt g5" of gx, gy, gz, gt and g5.

    gt is that of the last direction in any number of dimensions.
    """
    if not isinstance(name, str):
        raise InputError(f"name must be a text such as 'gt g5', but is {name!r}")
    if dimensions not in (2, 3, 4):
        raise InputError(f"dimensions must be 2, 3 or 4, but is {dimensions!r}")
    spins = 2 if dimensions == 2 else 4
    return np.array(_core.gamma(utf8(name), int(dimensions)), np.complex128).reshape(spins, spins)


def smear_spinor(
    h: Wilson, psi: ArrayLike, steps: int | None = None, alpha: float | None = None
) -> ComplexArray:
    """Smears a spinor or a stack as a Gaussian source is smeared, with the links and boundary of H.

    The defaults are 20 steps and an alpha of 0.25.
    """
    _require(h, Wilson)
    given = keys("propagator.source", {"type": "gaussian", "steps": steps, "alpha": alpha})
    return h._product(
        "psi", psi, lambda out, source: _core.smear_spinors(h._kernel.get(), out, source, given)
    )[0]


def contract(
    h: Operator,
    first: ArrayLike,
    second: ArrayLike | None = None,
    *,
    gammas: Sequence[Sequence[str]] | str = (("g5", "g5"),),
    momenta: Momenta | None = None,
    site: Sequence[int] | None = None,
) -> ComplexArray:
    """Two-point functions of two propagators on the lattice of H, as [gammas, momentum, t].

    Each is the slice's sum of exp(-i p.(x - site)) tr[g5 sink first source^dagger g5 second^dagger]
    for a pair (sink, source) of `gammas`, with t counted from `site`. By default `second` is
    `first`, the momentum is zero and the site is the origin.
    """
    _require(h, Operator)
    if gammas is None:
        raise InputError("gammas must be a list of pairs (sink, source), or 'all'")
    two_point = {"gammas": gammas, "momenta": momenta}
    given = keys("propagator", {"two_point": two_point, "source.site": site})

    def work() -> ComplexArray:
        one = _columns(h, "first", first)
        other = one if second is None else _columns(h, "second", second)
        sums = np.array(_core.contract(h._kernel.get(), one, other, given), np.complex128)
        require_finite("the result", sums)
        return sums

    sums = h._call(work)
    return sums.reshape(
        -1, len(np.atleast_1d(0 if momenta is None else momenta)), h._vectors.whole[0]
    )


def contract_nucleon(
    h: Wilson, g: ArrayLike, *, momenta: Momenta | None = None, site: Sequence[int] | None = None
) -> ComplexArray:
    """The nucleon of a propagator in 4D SU(3) as [momentum, t], with the boundary of H."""
    _require(h, Wilson)
    values = {"correlators": "nucleon", "two_point.momenta": momenta, "source.site": site}
    given = keys("propagator", values)

    def work() -> ComplexArray:
        sums = _core.contract_nucleon(h._kernel.get(), _columns(h, "g", g), given)
        require_finite("the result", sums)
        return np.array(sums, np.complex128)

    return h._call(work).reshape(-1, h._vectors.whole[0])
