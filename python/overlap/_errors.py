"""What the package raises and warns of."""

import inspect
import warnings
from collections.abc import Iterable
from typing import Any


class InputError(ValueError):
    """A setting, an array or a file cannot be used."""

    __module__ = "overlap"
    result: dict[str, Any] | None = None
    """From `run`: the result, with the rows that did not fail."""


class AccuracyError(RuntimeError):
    """The accuracy that was asked for was not reached."""

    __module__ = "overlap"
    result: dict[str, Any] | None = None
    """From `run`: the result, with the rows that did not fail."""


class OverlapWarning(UserWarning):
    """A result is doubtful, or a setting is hardly meant."""

    __module__ = "overlap"


def warn(texts: Iterable[str]) -> None:
    """Warns at the line that called the package."""
    level = 1
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    for text in texts:
        warnings.warn(text, OverlapWarning, stacklevel=level)
