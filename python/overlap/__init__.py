"""The overlap lattice-Dirac operator, and the matrix sign function behind it.

    links = overlap.read_gauge("cfg.nersc")
    h = overlap.Wilson(overlap.smear(links, "hex", steps=2))
    print(overlap.Overlap(h).spectrum(count=8).eigenvalues)

Links are NumPy arrays [t, z, y, x, mu, N, N], and spinors [t, z, y, x, spin, colour]. An argument
that is None has the default of the same key in an input file.
"""

from . import _core
from ._contractions import contract, contract_nucleon, gamma, smear_spinor
from ._errors import AccuracyError, InputError, OverlapWarning
from ._gauge import (
    fix_gauge,
    flow,
    gauge_quality,
    generate,
    plaquette,
    polyakov_loop,
    read_gauge,
    smear,
    update,
    write_gauge,
)
from ._kernel import Operator, Wilson
from ._overlap import Overlap
from ._progress import progress
from ._results import Flow, Propagator, SignReport, SolveReport, Spectrum, TwoPoint, Vertices
from ._run import run
from ._runtime import block, machine, start
from ._sign import Sign
from ._statistics import Statistics, statistics
from ._vector_files import read_vectors, write_vectors

__version__: str = _core.version

__all__ = [
    "AccuracyError",
    "Flow",
    "InputError",
    "Operator",
    "Overlap",
    "OverlapWarning",
    "Propagator",
    "Sign",
    "SignReport",
    "SolveReport",
    "Spectrum",
    "Statistics",
    "TwoPoint",
    "Vertices",
    "Wilson",
    "block",
    "contract",
    "contract_nucleon",
    "fix_gauge",
    "flow",
    "gamma",
    "gauge_quality",
    "generate",
    "machine",
    "plaquette",
    "polyakov_loop",
    "progress",
    "read_gauge",
    "read_vectors",
    "run",
    "smear",
    "smear_spinor",
    "start",
    "statistics",
    "update",
    "write_gauge",
    "write_vectors",
]
