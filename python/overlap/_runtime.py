"""Starting the library, and what it runs on."""

import json
from collections.abc import Sequence
from typing import Any

from . import _core
from ._arrays import Shape
from ._errors import InputError
from ._worker import call, worker


def start(*, comm: Any = None, options: Sequence[str] = ()) -> None:
    """Starts the library now, which otherwise happens at its first use.

    `comm` is an mpi4py communicator to run on, in place of all ranks. `options` go to Kokkos, such
    as "--kokkos-device-id=1". OMP_NUM_THREADS sets the threads.
    """
    with worker.lock:
        if worker.thread is not None:
            raise InputError("overlap has started already; call start before anything else")
        worker.start(list(options), None if comm is None else comm.py2f())


def machine() -> dict[str, Any]:
    """The back end, threads, ranks, processor and versions, as in a result file."""
    facts: dict[str, Any] = json.loads(call(_core.machine))
    return facts


def block(lattice: Sequence[int]) -> tuple[slice, ...]:
    """The part [t, z, y, x] of this lattice, whose extents start with x, that this rank holds."""
    return call(lambda: Shape.on_lattice("lattice", lattice, (), is_local=True)).block
