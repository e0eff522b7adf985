"""Showing how far long work has come."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar

Listener = Callable[[str, int, int], object]

present_listener: ContextVar[Listener | None] = ContextVar("overlap.progress", default=None)


def _printer(seconds_between: float) -> Listener:
    start = time.monotonic()
    due = start + seconds_between

    def show(activity: str, done: int, total: int) -> None:
        nonlocal due
        now = time.monotonic()
        if now >= due:
            due = now + seconds_between
            count = f": {done} of {total}" if total else f": {done}" if done else ""
            print(f"overlap: {now - start:.0f} s: {activity}{count}", file=sys.stderr, flush=True)

    return show


@contextlib.contextmanager
def progress(listener: Listener | None = None, *, seconds_between: float = 2) -> Iterator[None]:
    """Shows the progress of the calls within a `with` block.

    `listener(activity, done, total)` is called on your thread, up to twenty times a second, with a
    total of 0 if that is unknown. It may raise to stop the work. Without one, a line goes to
    standard error every `seconds_between`.
    """
    token = present_listener.set(listener or _printer(seconds_between))
    try:
        yield
    finally:
        present_listener.reset(token)
