"""Checking a user's arrays, and cutting and joining them where ranks share a lattice."""

import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._errors import InputError

ComplexArray = NDArray[np.complex128]
RealArray = NDArray[np.float64]
Number = TypeVar("Number", np.complex128, np.float64)


def numbers(name: str, values: ArrayLike) -> NDArray[Any]:
    """As an array of any numeric type, without a copy."""
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InputError(f"{name} is not an array: {error}") from None
    if array.dtype.kind not in "biufc":
        raise InputError(f"{name} must hold numbers, but its dtype is {array.dtype}")
    return array


def whole_numbers(name: str, values: int | Sequence[int]) -> tuple[int, ...]:
    try:
        found = tuple(operator.index(value) for value in np.atleast_1d(values))
    except (TypeError, ValueError):
        found = ()
    if not found or not all(0 < value < 2**31 for value in found):
        raise InputError(f"{name} must be positive whole numbers, but is {values!r}")
    return found


def axis_names(dimensions: int, *inner: str) -> str:
    return "[" + ", ".join([*"tzyx"[4 - dimensions :], *inner]) + "]"


@dataclass(frozen=True)
class Shape:
    """That of one vector or field. Its methods belong on the library's thread."""

    whole: tuple[int, ...]
    block: tuple[slice, ...]
    """This rank's part of the first axes."""
    is_local: bool
    """Whether the user's arrays hold that part alone."""
    axes: str = ""

    @staticmethod
    def on_lattice(
        name: str, lattice: Sequence[int], inner: tuple[int, ...], is_local: bool, axes: str = ""
    ) -> "Shape":
        extents = whole_numbers(name, lattice)
        origin, local = _core.block_of(extents)
        block = [slice(origin[mu], origin[mu] + local[mu]) for mu in range(len(extents))]
        return Shape(extents[::-1] + inner, tuple(block[::-1]), is_local, axes)

    @staticmethod
    def plain(whole: tuple[int, ...]) -> "Shape":
        rank, ranks = _core.rank(), _core.ranks()
        if whole[0] < ranks:
            raise InputError(f"shape {whole} cannot be cut for {ranks} ranks")
        return Shape(
            whole, (slice(whole[0] * rank // ranks, whole[0] * (rank + 1) // ranks),), False
        )

    @property
    def own(self) -> tuple[int, ...]:
        """That of this rank's part."""
        return tuple(cut.stop - cut.start for cut in self.block) + self.whole[len(self.block) :]

    @property
    def shown(self) -> tuple[int, ...]:
        """That of the user's arrays."""
        return self.own if self.is_local else self.whole

    @property
    def size(self) -> int:
        return math.prod(self.shown)

    def of_sites(self) -> "Shape":
        return Shape(self.whole[: len(self.block)], self.block, self.is_local)

    def cut(self, name: str, values: ArrayLike, *, may_stack: bool = True) -> ComplexArray:
        """This rank's part as the library takes it, with any leading axes."""
        problem = ""
        try:
            array = numbers(name, values)
            leading = array.ndim - len(self.shown)
            if leading < 0 or array.shape[leading:] != self.shown or (leading and not may_stack):
                raise InputError(
                    f"{name} has the shape {array.shape}, but needs {self.shown}"
                    + (f", which is {self.axes}" if self.axes else "")
                    + (", or a stack of those" if may_stack else "")
                )
            part = array if self.is_local else array[(slice(None),) * leading + self.block]
            own = np.require(part, np.complex128, ["C", "A", "E"])
            if not np.isfinite(own).all():
                raise InputError(f"{name} holds NaN or infinity")
        except InputError as error:
            problem = str(error)
        _refuse_together(name, problem)
        return own

    def leading(self, own: NDArray[Any]) -> tuple[int, ...]:
        return own.shape[: own.ndim - len(self.whole)]

    def empty(self, *leading: int) -> ComplexArray:
        return np.empty(leading + self.own, np.complex128)

    def join(self, own: NDArray[Number]) -> NDArray[Number]:
        """The reverse of `cut`."""
        if self.shown == self.own:
            return own
        leading = self.leading(own)
        whole = np.zeros(leading + self.whole, own.dtype)
        whole[(slice(None),) * len(leading) + self.block] = own
        _core.sum_over_ranks(whole.view(np.float64))
        return whole


def require_finite(name: str, own: ArrayLike) -> None:
    """For what was made of finite numbers."""
    overflow = f"{name} overflows; are the links or the vectors far too large?"
    _refuse_together(name, "" if np.isfinite(own).all() else overflow)


def _refuse_together(name: str, problem: str) -> None:
    """A rank that went on alone would wait for the others for ever."""
    failures = np.array([1.0 if problem else 0.0])
    if _core.ranks() > 1:
        _core.sum_over_ranks(failures)
    if failures[0] > 0:
        raise InputError(problem or f"{name} was refused on another rank")
