"""The one thread that calls the library.

Kokkos must be started, used and ended on one thread. So every call becomes a job for this one,
while its caller waits in Python, where Ctrl-C can reach it. The library's objects live here too,
behind handles, so that all are gone before Kokkos ends.
"""

import atexit
import contextlib
import contextvars
import itertools
import os
import queue
import threading
import traceback
import weakref
from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

from . import _core
from ._progress import present_listener

Result = TypeVar("Result")


def _forget_locals(error: BaseException | None) -> None:
    while error is not None:
        for frame, _ in traceback.walk_tb(error.__traceback__):
            if frame.f_globals.get("__package__") == __package__:
                with contextlib.suppress(RuntimeError):  # it is still running
                    frame.clear()
        error = error.__context__


class _Job:
    def __init__(self, work: Callable[[], Any]) -> None:
        self.work: Callable[[], Any] | None = work
        self.context = contextvars.copy_context()
        self.control = _core.Control()
        self.has_begun = False
        self.result: Any = None
        self.error: BaseException | None = None
        self.ended = threading.Event()

    def cancel(self) -> None:
        self.work = None
        self.control.cancel()

    def run(self) -> None:
        self.has_begun = True
        work, self.work = self.work, None
        _core.watch(self.control)
        try:
            if work is None:
                raise RuntimeError("overlap: the call was cancelled")
            self.result = self.context.run(work)
        except BaseException as error:
            # The frames of a traceback would keep the library's objects past the end of Kokkos.
            _forget_locals(error)
            self.error = error
        _core.watch(None)
        self.ended.set()

    def wait(self) -> Any:
        listener = present_listener.get()
        try:
            while not self.ended.wait(0.05):
                activity, done, total = self.control.progress()
                if listener is not None and activity:
                    listener(activity, done, total)
        except BaseException:
            self.cancel()
            if self.has_begun:
                self.ended.wait()
            raise
        if self.error is not None:
            raise self.error
        return self.result


class _Worker:
    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.thread: threading.Thread | None = None
        self.refusal = ""
        self.objects: dict[int, Any] = {}
        self.numbers = itertools.count()
        self.waiting: weakref.WeakSet[_Job] = weakref.WeakSet()
        # A job, the number of an object to let go of, or None to end.
        self.orders: queue.SimpleQueue[_Job | int | None] = queue.SimpleQueue()

    def start(self, options: Sequence[str] = (), communicator: int | None = None) -> None:
        """Needs the lock."""
        started = _Job(lambda: _core.start(options, communicator))
        thread = threading.Thread(target=self._serve, args=[started], name="overlap", daemon=True)
        self.thread = thread
        thread.start()
        started.ended.wait()
        if started.error is not None:
            self.thread = None
            raise started.error

    def call(self, work: Callable[[], Any]) -> Any:
        if threading.current_thread() is self.thread:  # a user's H may call the package
            return work()
        job = _Job(work)
        with self.lock:
            if self.refusal:
                raise RuntimeError(self.refusal)
            if self.thread is None:
                self.start()
            self.waiting.add(job)
            self.orders.put(job)
        return job.wait()

    def _serve(self, started: _Job) -> None:
        started.run()
        if started.error is not None:
            return
        while (order := self.orders.get()) is not None:
            if isinstance(order, int):
                del self.objects[order]
            else:
                order.run()
            del order
        self.objects.clear()
        _core.stop()

    def stop(self) -> None:
        with self.lock:
            if self.thread is None or self.refusal:
                return
            self.refusal = "overlap has ended, as the interpreter is ending"
            for job in list(self.waiting):
                job.cancel()
            self.orders.put(None)
        self.thread.join()

    def after_fork(self) -> None:
        self.lock = threading.RLock()
        if self.thread is not None:
            self.refusal = (
                "overlap cannot be used in a forked process once its parent has used it; "
                "take multiprocessing's start method 'spawn'"
            )


worker = _Worker()
atexit.register(worker.stop)
os.register_at_fork(after_in_child=worker.after_fork)


def call(work: Callable[[], Result]) -> Result:
    """Does the work on the library's thread. It must return none of the library's objects."""
    result: Result = worker.call(work)
    return result


class Handle(Generic[Result]):
    """Owns one of the library's objects. Make it and get from it only within `call`."""

    def __init__(self, owned: Result) -> None:
        self._number = next(worker.numbers)
        worker.objects[self._number] = owned
        weakref.finalize(self, worker.orders.put, self._number)

    def get(self) -> Result:
        owned: Result = worker.objects[self._number]
        return owned

    def __reduce__(self) -> str:
        raise TypeError("an operator cannot be pickled or copied; make it anew from its links")
