"""Our operators as SciPy's."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import ComplexArray, Shape
from ._errors import InputError

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator

Product = Callable[[NDArray[Any]], ComplexArray]


def linear_operator(shape: Shape, product: Product, adjoint: Product) -> "LinearOperator":
    """On flattened spinors. A matrix of columns is handed over as one stack."""
    from scipy.sparse.linalg import LinearOperator  # only those who ask need SciPy

    if shape.shown != shape.whole:
        raise InputError("a LinearOperator needs whole arrays, and this operator takes blocks")

    def on_columns(apply: Product) -> Product:
        def flattened(columns: NDArray[Any]) -> ComplexArray:
            stack = np.asarray(columns).reshape(shape.size, -1).T.reshape(-1, *shape.whole)
            return apply(stack).reshape(-1, shape.size).T

        return flattened

    forward, backward = on_columns(product), on_columns(adjoint)
    return LinearOperator(
        (shape.size, shape.size),
        dtype=np.complex128,
        matvec=forward,
        matmat=forward,
        rmatvec=backward,
        rmatmat=backward,
    )
