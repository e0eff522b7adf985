"""The pion's three-point functions at rest, by a sequential source at the sink.

python three_point.py GAUGE-FILE MASS SINK-TIME
"""

import sys

import numpy as np
from numpy.typing import NDArray

import overlap

Array = NDArray[np.complex128]


def improved_solution(d: overlap.Overlap, b: Array, mass: float) -> Array:
    """G b = (1 - D(0)) D(m)^-1 b, which needs no further product with D."""
    return np.asarray((d.solve(b, mass) - b) / (1 - mass), np.complex128)


def pion_functions(h: overlap.Wilson, mass: float, sink_time: int) -> tuple[Array, Array, Array]:
    """The two-point function, and the scalar density and the charge inserted on each slice."""
    d = overlap.Overlap(h)
    spins, colours = h.shape[-2:]
    point = np.zeros((spins, colours, *h.shape), np.complex128)
    point.reshape(spins * colours, -1)[:, : spins * colours] = np.eye(spins * colours)
    quark = improved_solution(d, point, mass)

    # The quark's end on the sink's slice, with the pion's gamma5, is the source of a second one.
    at_sink = np.zeros_like(quark)
    at_sink[:, :, sink_time] = overlap.gamma("g5", len(h.lattice)) @ quark[:, :, sink_time]
    sequential = improved_solution(d, at_sink, mass)

    two_point = overlap.contract(h, quark)[0, 0]
    scalar, charge = overlap.contract(h, sequential, quark, gammas=[("1", "g5"), ("gt", "g5")])[
        :, 0
    ]
    return two_point, scalar, charge


def print_matrix_elements(gauge_file: str, mass: float, sink_time: int) -> None:
    h = overlap.Wilson(overlap.smear(overlap.read_gauge(gauge_file), "stout", steps=2))
    two_point, scalar, charge = pion_functions(h, mass, sink_time)
    print("t  scalar  charge, both over the two-point function at the sink")
    for t, ratios in enumerate(np.transpose([scalar, charge]).real / two_point[sink_time].real):
        print(f"{t}  {ratios[0]:.6g}  {ratios[1]:.6g}")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    print_matrix_elements(sys.argv[1], float(sys.argv[2]), int(sys.argv[3]))
