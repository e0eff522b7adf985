"""Arguments as the keys of an input file, which the library then checks and completes."""

import json
import math
import numbers
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._errors import InputError

Path = str | bytes | os.PathLike[str] | os.PathLike[bytes]


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    if isinstance(value, bytes | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)  # which JSON lacks, and the key then refuses by name
    return value if value is None or isinstance(value, bool | int | float | str) else str(value)


def utf8(text: str) -> str:
    """The text itself. A file name that Python could not decode has no place in an input."""
    try:
        text.encode()
    except UnicodeEncodeError as error:
        near = text[max(error.start - 20, 0) : error.end + 20]
        raise InputError(f"keys and values must be valid UTF-8, but have {near!a}") from None
    return text


def as_text(value: Any) -> str:
    """JSON, which is YAML too."""
    return utf8(json.dumps(_plain(value), ensure_ascii=False))


def keys(section: str, values: Mapping[str, Any], **others: Any) -> str:
    """The values that are not None, each under `section`."""
    dotted = {f"{section}.{name}": value for name, value in values.items()} | others
    return as_text({key: value for key, value in dotted.items() if value is not None})


def real_number(name: str, value: object) -> float:
    """For an argument that no key checks."""
    if not (isinstance(value, numbers.Real) and math.isfinite(value)):
        raise InputError(f"{name} must be a real number, but is {value!r}")
    return float(value)


def path_bytes(name: str, path: Path) -> bytes:
    encoded = os.fsencode(path) if isinstance(path, str | bytes | os.PathLike) else b""
    if not encoded or b"\0" in encoded:
        raise InputError(f"{name} must be a file name, but is {path!r}")
    return encoded
