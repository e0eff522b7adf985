"""Means and errors of Monte Carlo data."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import RealArray, numbers, whole_numbers
from ._errors import InputError, warn


class Statistics(NamedTuple):
    """Each is a number, or an array of the shape of one sample."""

    mean: float | RealArray
    error: float | RealArray
    tau_int: float | RealArray
    """1/2 plus the sum of the normalised autocorrelations, in samples."""


def statistics(samples: ArrayLike, *, replicas: Sequence[int] | None = None) -> Statistics:
    """The mean of a Markov chain and its error, by Wolff's Gamma method.

    The first axis counts the samples, in the order of the chain. If they are independent chains one
    after the other, `replicas` has their lengths. It warns if there are fewer than 20 independent
    samples, or if they never change.
    """
    array = numbers("samples", samples)
    if array.ndim == 0 or array.size == 0 or array.dtype.kind == "c":
        raise InputError("samples must be a list of real numbers, or of real arrays")
    chains = array.reshape(len(array), -1).T.astype(float)
    lengths = () if replicas is None else whole_numbers("replicas", replicas)
    found = np.array([_core.gamma_method(chain.tolist(), lengths) for chain in chains])
    mean, error, tau_int, is_too_short = found.T.reshape(4, *array.shape[1:])
    if not error.any():
        warn(["the samples are all equal, so their error is not known"])
    elif is_too_short.any():
        longest = f"tau_int up to {tau_int.max():.2g}"
        warn([f"{len(array)} samples are too few for a reliable error, with {longest}"])
    if array.ndim == 1:
        return Statistics(float(mean), float(error), float(tau_int))
    return Statistics(mean, error, tau_int)
