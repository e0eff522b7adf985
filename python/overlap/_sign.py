"""The matrix sign function."""

import json
import threading
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import ComplexArray, numbers
from ._errors import InputError, warn
from ._kernel import Operator
from ._keys import keys, real_number
from ._linear import linear_operator
from ._results import SignReport, Spectrum
from ._worker import Handle, call

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator


def _as_operator(h: Any, shape: int | Sequence[int] | None) -> Operator:
    if isinstance(h, Operator):
        return h
    if isinstance(h, list | tuple | np.matrix):
        h = numbers("h", h)
    own: Sequence[int] = getattr(h, "shape", ())
    if len(own) == 2 and own[0] == own[1]:
        return Operator(
            lambda x: np.asarray(h @ x.ravel()).reshape(x.shape), own[0] if shape is None else shape
        )
    if not callable(h) or shape is None:
        raise InputError(
            "h must be an Operator such as Wilson, a square matrix, or a function with its `shape`"
        )
    return Operator(h, shape)


class Sign:
    """A plan for sign(H): made once, which finds the spectral range, and applied often.

    `h` is a `Wilson` or other `Operator`, a Hermitian matrix or LinearOperator, or a function on
    arrays of this `shape`. `workload` is about how often the plan will be applied, which
    `deflate="auto"` weighs against the cost of the modes. The other arguments are the keys under
    `sign` in an input file. By default it is two-pass in double precision, to 1e-10;
    `method="auto"` with `precision="mixed"` is the fastest.

    `deflate` may also be low modes of H, as a `Spectrum` or a stack of vectors. They are checked
    and refined, and so many of the lowest modes are then deflated.
    """

    def __init__(
        self,
        h: Operator | Callable[[ComplexArray], ArrayLike] | ArrayLike,
        method: str | None = None,
        *,
        tolerance: float | None = None,
        precision: str | None = None,
        deflate: int | str | Spectrum | ArrayLike | None = None,
        approximation: str | None = None,
        poles: int | str | None = None,
        scale: float | str | None = None,
        stop: str | None = None,
        max_iterations: int | None = None,
        drop_converged: bool | None = None,
        range: Sequence[float] | str | None = None,
        block: int | str | None = None,
        memory: int | str | None = None,
        workload: float = 10,
        shape: int | Sequence[int] | None = None,
    ) -> None:
        self._h = _as_operator(h, shape)
        modes = None
        if isinstance(deflate, Spectrum | list | tuple) or getattr(deflate, "ndim", 0) > 0:
            given_modes: Any = deflate
            modes = call(lambda: self._h._modes("deflate", given_modes))
            deflate = len(modes)
        given = keys(
            "sign",
            {
                "method": method,
                "tolerance": tolerance,
                "precision": precision,
                "deflate": deflate,
                "approximation": approximation,
                "poles": poles,
                "scale": scale,
                "stop": stop,
                "max_iterations": max_iterations,
                "drop_converged": drop_converged,
                "range": range,
                "block": block,
                "memory": memory,
            },
        )
        if not 0 < real_number("workload", workload) < 1e15:
            raise InputError(f"workload must be above 0 and below 1e15, but is {workload!r}")

        def make() -> tuple[Handle[_core.Plan], str]:
            plan = _core.sign_plan(self._h._kernel.get(), given, float(workload), modes)
            return Handle(plan), plan.facts()

        self._plan, facts = self._h._call(make)
        self._facts: dict[str, Any] = json.loads(facts)
        self._of_thread = threading.local()
        warn(self._facts["warnings"])

    @property
    def h(self) -> Operator:
        return self._h

    @property
    def method(self) -> str:
        """The one that runs, also for "auto"."""
        return str(self._facts["method"])

    @property
    def precision(self) -> str:
        return str(self._facts["precision"])

    @property
    def tolerance(self) -> float:
        return float(self._facts["tolerance"])

    @property
    def poles(self) -> int:
        return int(self._facts["poles"])

    @property
    def deflated(self) -> int:
        """The modes of H that are treated exactly."""
        return int(self._facts["deflated"])

    @property
    def lambda_min(self) -> float:
        """The least |H|, before deflation, to about 1e-3."""
        return float(self._facts["lambda_min"])

    @property
    def lambda_max(self) -> float:
        return float(self._facts["lambda_max"])

    @property
    def report(self) -> SignReport | None:
        """Of this thread's latest call; None before its first, and after one that failed."""
        return getattr(self._of_thread, "report", None)

    def __call__(self, b: ArrayLike) -> ComplexArray:
        """sign(H) b, for a vector or a stack of them."""
        self._of_thread.report = None
        y, columns = self._h._product(
            "b", b, lambda out, source: self._plan.get().apply(out, source)
        )
        report = self._of_thread.report = SignReport(**json.loads(columns))
        if report.error_bound > self.tolerance and not self._facts["warnings"]:
            bound = f"the error bound of {report.error_bound:.1e}"
            warn([f"{bound} is above the tolerance of {self.tolerance:.1e}"])
        return y

    def as_linear_operator(self) -> "LinearOperator":
        """sign(H) for SciPy, on flattened vectors."""
        return linear_operator(self._h._vectors, self, self)

    def __repr__(self) -> str:
        poles = f", {self.poles} poles" if self.poles else ""
        deflated = f", {self.deflated} modes deflated" if self.deflated else ""
        return (
            f"<overlap.Sign {self.method}{poles}{deflated}, {self.precision} precision, tolerance "
            f"{self.tolerance:g}, |H| from {self.lambda_min:.3g} to {self.lambda_max:.3g}>"
        )
