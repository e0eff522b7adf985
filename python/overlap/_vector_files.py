"""Files of spinors: NumPy, HDF5 and SciDAC."""

from numpy.typing import ArrayLike

from . import _core
from ._arrays import ComplexArray, numbers
from ._errors import InputError, warn
from ._kernel import Operator
from ._keys import Path, path_bytes
from ._worker import call


def _require_spinors(h: Operator) -> None:
    if not isinstance(h, Operator) or not h._vectors.axes:
        raise InputError("h must be a Wilson operator, or another Operator on spinors")


def _real_list(name: str, values: ArrayLike) -> list[float]:
    array = numbers(name, values)
    if array.ndim > 1 or array.size == 0 or array.dtype.kind == "c":
        raise InputError(f"{name} must be a list of real numbers")
    return [float(value) for value in array.ravel()]


def read_vectors(path: Path, h: Operator) -> ComplexArray:
    """The spinors of a NumPy, HDF5 or SciDAC file, which must have the shape of those of `h`."""
    _require_spinors(h)
    name = path_bytes("path", path)

    def work() -> ComplexArray:
        vectors, leading = _core.read_vectors(h._kernel.get(), name)
        return h._fetch(vectors, *leading)

    return call(work)


def write_vectors(
    path: Path,
    vectors: ArrayLike,
    h: Operator,
    *,
    eigenvalues: ArrayLike | None = None,
    masses: ArrayLike | None = None,
) -> None:
    """Writes a spinor of `h`, or a stack of them: .h5 as HDF5, .lime as SciDAC, and else as NumPy.

    The first two also record the lists that are given, and the parameters of a Wilson operator.
    """
    _require_spinors(h)
    name = path_bytes("path", path)
    given = {"eigenvalues": eigenvalues, "masses": masses}
    lists = [(key, _real_list(key, value)) for key, value in given.items() if value is not None]

    def work() -> str:
        own = h._vectors.cut("vectors", vectors)
        if own.size == 0:
            raise InputError("vectors holds no spinor")
        return _core.write_vectors(h._kernel.get(), name, own, h._vectors.leading(own), lists)

    warn(text for text in [call(work)] if text)
