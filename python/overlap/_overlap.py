"""The overlap operator, its low modes and its inverse."""

import json
import threading
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import ComplexArray
from ._errors import InputError, warn
from ._kernel import Operator
from ._keys import Path, keys, path_bytes, real_number
from ._linear import linear_operator
from ._results import Propagator, SolveReport, Spectrum, TwoPoint, Vertices, arguments_for
from ._sign import Sign
from ._worker import Handle, call

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator


class Overlap:
    """D(m) = [(1 + m) + (1 - m) gamma5 sign(H)] / 2, or 2 rho times that if H asks for it.

    Given H alone, it chooses the fastest sign function for each piece of work, as the program does.
    Given a `Sign`, it uses that, unless a spectrum or a solve needs a more accurate one.

    Low modes that it finds are kept, and later spectra and solves use them. `modes` gives it some
    to start from, as a `Spectrum` or a stack of spinors, which it checks. `store` is a folder that
    keeps them for later jobs. `memory` limits all that it holds on each rank, as in "8 GB".
    """

    def __init__(
        self,
        sign: Sign | Operator,
        *,
        modes: Spectrum | ArrayLike | None = None,
        store: Path | None = None,
        memory: int | str | None = None,
    ) -> None:
        if not isinstance(sign, Sign | Operator):
            raise InputError(f"sign must be a Sign or an Operator, but is a {type(sign).__name__}")
        self._sign = sign
        self._h = sign.h if isinstance(sign, Sign) else sign
        if not self._h._vectors.axes:
            raise InputError(
                f"the overlap operator needs an H on spinors, not on the shape {self._h.shape}"
            )
        given = keys("sign", {"memory": memory})
        folder = b"" if store is None else path_bytes("store", store)

        def make() -> Handle[_core.Dirac]:
            plan = sign._plan.get() if isinstance(sign, Sign) else None
            return Handle(_core.Dirac(self._h._kernel.get(), plan, given, folder))

        self._dirac = call(make)
        self._of_thread = threading.local()
        if modes is not None:
            self._h._call(lambda: self._dirac.get().adopt(self._h._modes("modes", modes)))
            self._warn()

    def _warn(self) -> None:
        texts = call(lambda: self._dirac.get().take_warnings())
        warn(text.decode(errors="replace") for text in texts)

    @property
    def h(self) -> Operator:
        return self._h

    @property
    def report(self) -> SolveReport | None:
        """Of this thread's latest `solve`; None before its first, and after one that failed."""
        return getattr(self._of_thread, "report", None)

    def __call__(self, x: ArrayLike, mass: float = 0, *, adjoint: bool = False) -> ComplexArray:
        """D(mass) x or its adjoint's, for a spinor or a stack of them."""
        unit = self._h._normalisation
        mass = real_number("mass", mass) / unit
        image, _ = self._h._product(
            "x",
            x,
            lambda out, source: self._dirac.get().apply(out, source, mass, bool(adjoint)),
        )
        self._warn()
        if unit != 1:
            image *= unit
        return image

    def as_linear_operator(self, mass: float = 0) -> "LinearOperator":
        """D(mass) for SciPy, on flattened spinors. It is not Hermitian; `d.H @ d` is."""
        return linear_operator(
            self._h._vectors, lambda x: self(x, mass), lambda x: self(x, mass, adjoint=True)
        )

    def spectrum(self, count: int = 4, *, tolerance: float | None = None) -> Spectrum:
        """The lowest modes of D(0) D(0)^dagger to `tolerance` (1e-8), and the index."""
        found = self._h._spectrum(lambda given: self._dirac.get().spectrum(given), count, tolerance)
        self._warn()
        return found

    def solve(
        self,
        b: ArrayLike,
        mass: float | Sequence[float] = 0.1,
        *,
        tolerance: float | None = None,
        solver: str | None = None,
        deflate: int | str | None = None,
        memory: int | str | None = None,
    ) -> ComplexArray:
        """D(mass)^-1 b, for a spinor or a stack of them, with a residual within `tolerance` (1e-8).

        A list of masses adds an axis in front. One call for all sources and masses is the fastest.
        It deflates the modes that are kept, unless `deflate` gives a number.
        """
        values = {
            "masses": mass,
            "tolerance": tolerance,
            "solver": solver,
            "deflate": deflate,
            "memory": memory,
        }
        given = keys("propagator", values, **self._h._keys)

        def work() -> tuple[ComplexArray, SolveReport]:
            sources = self._h._vectors.cut("b", b)
            solutions, text = self._dirac.get().solve(sources, given)
            leading = np.shape(mass) + self._h._vectors.leading(sources)
            columns = json.loads(text)
            residuals, errors = (
                np.array(columns[name], float).reshape(leading) for name in ("residuals", "errors")
            )
            return self._h._fetch(solutions, *leading), SolveReport(
                residuals, errors, columns["iterations"]
            )

        self._of_thread.report = None
        found, self._of_thread.report = self._h._call(work)
        self._warn()
        return found

    def propagator(
        self,
        masses: float | Sequence[float] = 0.1,
        *,
        source: str | Mapping[str, Any] = "point",
        correlators: str | Sequence[str] = "pion",
        tolerance: float | None = None,
        slice_tolerance: float | str | None = None,
        solver: str | None = None,
        deflate: int | str | None = None,
        memory: int | str | None = None,
        keep_solutions: bool = False,
        sources: int | None = None,
        two_point: Mapping[str, Any] | None = None,
        low_mode_average: int | None = None,
    ) -> Propagator:
        """Solves for each spin and colour of a source, and contracts the solutions.

        `source` is a type such as "wall", or the keys under `propagator.source`, as in
        {"type": "gaussian", "site": [0, 0, 0, 4]}. `correlators` can add "mesons", "nucleon" and
        "vertices". `two_point` has the keys under `propagator.two_point`, as in
        {"gammas": [("gt g5", "g5")], "momenta": [(1, 0, 0)]}.
        """
        given = keys(
            "propagator",
            {
                "masses": masses,
                "source": {"type": source} if isinstance(source, str) else source,
                "correlators": correlators,
                "tolerance": tolerance,
                "slice_tolerance": slice_tolerance,
                "solver": solver,
                "deflate": deflate,
                "memory": memory,
                "sources": sources,
                "two_point": two_point,
                "low_mode_average": low_mode_average,
            },
            **self._h._keys,
        )

        def work() -> dict[str, Any]:
            solutions, text = self._dirac.get().propagator(given, bool(keep_solutions))
            columns: dict[str, Any] = json.loads(text)
            if keep_solutions:
                columns["solutions"] = self._h._fetch(solutions, *columns["axes"])
            return columns

        columns = self._h._call(work)
        self._warn()
        for name in {"two_point", "nucleon_two_point", "vertices"} & columns.keys():
            kind = Vertices if name == "vertices" else TwoPoint
            columns[name] = tuple(kind.of(entry) for entry in columns[name])
        return Propagator(**arguments_for(Propagator, columns))

    def __repr__(self) -> str:
        return f"<overlap.Overlap on {self._sign!r}>"
