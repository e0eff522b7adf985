"""Whole experiments."""

from collections.abc import Mapping
from json import loads
from typing import Any

from . import _core
from ._errors import AccuracyError, InputError, warn
from ._keys import Path, as_text, path_bytes, utf8
from ._worker import call


def run(
    input: Path | Mapping[str, Any],
    set: Mapping[str, Any] | None = None,
    *,
    json: Path | None = None,
    csv: Path | None = None,
    report: Path | None = None,
    resume: bool = False,
    force: bool = False,
    shard: str | None = None,
    figures: Path | None = None,
) -> dict[str, Any]:
    """Runs an input file, or a dict with its keys, and returns what `overlap run --json` writes.

    The other arguments are that command's options; `set` maps dotted keys to values, and None
    removes a key. If a row fails, the others still run. Its error is then raised, and has the
    whole result as `error.result`.
    """
    if resume and json is None:
        raise InputError("resume needs the json file to go on from")
    if not isinstance(set, Mapping | None):
        raise InputError(f"set must map keys to values, but is {set!r}")
    file, document = (
        (b"", as_text(input)) if isinstance(input, Mapping) else (path_bytes("input", input), "")
    )
    outputs = [
        b"" if path is None else path_bytes(name, path)
        for name, path in [("json", json), ("csv", csv), ("report", report), ("figures", figures)]
    ]
    assignments = [utf8(f"{key}={as_text(value)}") for key, value in (set or {}).items()]
    share = "" if shard is None else utf8(str(shard))
    text, warnings = call(
        lambda: _core.run([file, *outputs], document, assignments, bool(resume), bool(force), share)
    )
    result: dict[str, Any] = loads(text)
    warn(loads(warnings))
    if not result["failures"]:
        return result
    first = result["failures"][0]
    error = AccuracyError(first["error"]) if first["status"] == 3 else InputError(first["error"])
    error.result = result
    raise error
