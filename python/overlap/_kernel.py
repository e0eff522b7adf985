"""The Hermitian operator H whose sign is taken."""

import json
import weakref
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import ComplexArray, Shape, axis_names, require_finite, whole_numbers
from ._errors import InputError, warn
from ._gauge import load_links
from ._keys import keys
from ._linear import linear_operator
from ._results import Spectrum, arguments_for
from ._worker import Handle, Result, call

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator


def _spins(dimensions: int) -> int:
    return 2 if dimensions == 2 else 4


def _spinor_shape(extents: Sequence[int], colours: int, is_local: bool) -> Shape:
    axes = axis_names(len(extents), "spin", "colour")
    return Shape.on_lattice("shape", extents, (_spins(len(extents)), colours), is_local, axes)


class Operator:
    """Your own Hermitian H, as a function from an array of this `shape` to another.

    The function gets an array of its own, and runs on the library's thread. If the shape is that
    of a spinor, `Overlap` can be built on it, with gamma5 = +1 on the first half of the spins.
    """

    def __init__(
        self, function: Callable[[ComplexArray], ArrayLike], shape: int | Sequence[int]
    ) -> None:
        if not callable(function):
            raise InputError(f"function must be callable, but is a {type(function).__name__}")
        whole = whole_numbers("shape", shape)
        extents = whole[:-2][::-1]
        is_spinor = (
            2 <= len(extents) <= 4
            and min(extents) >= 2
            and whole[-2] == _spins(len(extents))
            and whole[-1] <= 3
        )

        def make() -> tuple[Handle[_core.Kernel], Shape]:
            vectors = _spinor_shape(extents, whole[-1], False) if is_spinor else Shape.plain(whole)
            source, image = vectors.empty(), vectors.empty()

            def multiply() -> None:
                result = function(vectors.join(source.copy()))
                image[...] = vectors.cut("the function's result", result, may_stack=False)

            # The library's objects are out of the garbage collector's sight. So they must not own
            # the function, which may own this operator.
            self._multiply = multiply
            kernel = _core.function_kernel(
                weakref.proxy(multiply), source, image, extents if is_spinor else (), whole[-1]
            )
            return Handle(kernel), vectors

        self._adopt(*call(make))

    def _adopt(self, kernel: Handle[_core.Kernel], vectors: Shape) -> None:
        self._kernel = kernel
        self._vectors = vectors
        self._is_at_work = False
        # The keys under `operator` and the factor of D, for all that is built on it.
        self._keys: dict[str, Any] = {}
        self._normalisation = 1.0

    def _call(self, work: Callable[[], Result]) -> Result:
        """For all that applies H, whose work space a function that calls back would spoil."""

        def alone() -> Result:
            if self._is_at_work:
                raise InputError(
                    "the function that serves as H calls an operator that is built on it"
                )
            self._is_at_work = True
            try:
                return work()
            finally:
                self._is_at_work = False

        return call(alone)

    def _product(
        self, name: str, values: ArrayLike, apply: Callable[[ComplexArray, ComplexArray], Result]
    ) -> tuple[ComplexArray, Result]:
        def work() -> tuple[ComplexArray, Result]:
            source = self._vectors.cut(name, values)
            image = np.empty_like(source)
            report = apply(image, source)
            require_finite("the result", image)
            return self._vectors.join(image), report

        return self._call(work)

    def _modes(self, name: str, modes: Spectrum | ArrayLike) -> ComplexArray:
        """This rank's part, as a stack."""
        own = self._vectors.cut(name, modes.vectors if isinstance(modes, Spectrum) else modes)
        return own.reshape(-1, *self._vectors.own)

    def _fetch(self, vectors: _core.Vectors, *leading: int) -> ComplexArray:
        own = self._vectors.empty(*leading)
        vectors.store(own)
        return self._vectors.join(own)

    def _spectrum(
        self, search: Callable[[str], _core.FoundModes], count: int, tolerance: float | None
    ) -> Spectrum:
        given = keys("spectrum", {"count": count, "tolerance": tolerance}, **self._keys)

        def work() -> dict[str, Any]:
            found = search(given)
            columns: dict[str, Any] = json.loads(found.columns)
            columns["vectors"] = self._fetch(found.vectors, found.vectors.count())
            if "ipr" in columns:
                sites = self._vectors.of_sites()
                densities = np.empty((len(columns["ipr"]), *sites.own))
                found.store_densities(self._kernel.get(), densities)
                columns["densities"] = sites.join(densities)
            return columns

        return Spectrum(**arguments_for(Spectrum, self._call(work)))

    @property
    def shape(self) -> tuple[int, ...]:
        """That of one vector."""
        return self._vectors.shown

    @property
    def applications(self) -> int:
        """How many vectors H has been applied to, by you and by all solvers."""
        return call(lambda: self._kernel.get().applications())

    def __call__(self, x: ArrayLike) -> ComplexArray:
        """H x, for a vector or a stack of them."""
        return self._product("x", x, lambda out, source: self._kernel.get().apply(out, source))[0]

    def spectrum(self, count: int = 4, *, tolerance: float | None = None) -> Spectrum:
        """The modes of H nearest zero, with residuals within `tolerance` (1e-8). They are kept."""
        return self._spectrum(lambda given: self._kernel.get().spectrum(given), count, tolerance)

    def as_linear_operator(self) -> "LinearOperator":
        """H for SciPy, on flattened vectors."""
        return linear_operator(self._vectors, self, self)

    def __repr__(self) -> str:
        return f"<overlap.Operator on arrays of shape {self.shape}>"


class Wilson(Operator):
    """H = gamma5 D_W, on a copy of the links.

    Give `kappa` or `rho` = d - 1 / (2 kappa); the default is 1/2, 1/3 or 3/16 in 2, 3 or 4
    dimensions. `boundary` has "periodic", "antiperiodic" or a theta for the phase exp(i pi theta)
    for each direction, x first; by default only the last is antiperiodic. `clover` is c_sw.
    `flux` gives whole units of a uniform U(1) field, as in {"xy": 1}. With `normalisation` "rho",
    an `Overlap` on it is 2 rho D, and its masses are am.
    With `lattice`, the links and all spinors are this rank's block of that lattice.
    """

    def __init__(
        self,
        links: ArrayLike,
        kappa: float | None = None,
        *,
        rho: float | None = None,
        boundary: Sequence[str | float] | None = None,
        clover: float = 0,
        flux: Mapping[str, int] | None = None,
        normalisation: str | None = None,
        lattice: Sequence[int] | None = None,
    ) -> None:
        values = {
            "kappa": kappa,
            "rho": rho,
            "boundary": boundary,
            "clover": clover,
            "flux": flux,
            "normalisation": normalisation,
        }
        given = keys("operator", values)

        def make() -> tuple[Handle[_core.Kernel], Shape, str]:
            gauge = load_links(links, lattice)
            kernel, facts = _core.wilson_kernel(gauge, given)
            return (
                Handle(kernel),
                _spinor_shape(gauge.extents(), gauge.colours(), lattice is not None),
                facts,
            )

        kernel, vectors, facts = call(make)
        self._adopt(kernel, vectors)
        self._facts: dict[str, Any] = json.loads(facts)
        self._keys = json.loads(given)
        self._normalisation = self._facts["normalisation"]
        warn(self._facts["warnings"])

    @property
    def lattice(self) -> tuple[int, ...]:
        """The extents, x first."""
        return self._vectors.whole[:-2][::-1]

    @property
    def group(self) -> str:
        return ("U(1)", "SU(2)", "SU(3)")[self.shape[-1] - 1]

    @property
    def kappa(self) -> float:
        return float(self._facts["kappa"])

    @property
    def clover(self) -> float:
        return float(self._facts.get("clover", 0))

    @property
    def boundary(self) -> tuple[str | float, ...]:
        return tuple(self._facts["boundary"])

    def __repr__(self) -> str:
        lattice = "x".join(map(str, self.lattice))
        clover = f", clover={self.clover:g}" if self.clover else ""
        field = f"{lattice} {self.group}"
        return f"<overlap.Wilson {field}, kappa={self.kappa:g}{clover}, boundary={self.boundary}>"
