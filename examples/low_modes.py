"""Plots the low spectrum of the overlap operator, and the density of a zero mode.

python low_modes.py GAUGE-FILE PLOT.png
"""

import sys

import numpy as np
from matplotlib.figure import Figure

import overlap


def plot_low_modes(gauge_file: str, plot_file: str) -> None:
    links = overlap.read_gauge(gauge_file)
    dimensions = links.shape[-3]
    h = overlap.Wilson(overlap.smear(links, "hex" if dimensions == 4 else "stout", steps=2))
    with overlap.progress():
        spectrum = overlap.Overlap(h).spectrum(count=12, tolerance=1e-6)
    print(f"index {spectrum.index}, with {spectrum.zero_modes} zero modes")

    figure = Figure(figsize=(9, 4), layout="constrained")
    left, right = figure.add_subplot(1, 2, 1), figure.add_subplot(1, 2, 2)

    # An eigenvalue s of D D^dagger belongs to s +- i sqrt(s (1 - s)) of D, on a circle.
    s = spectrum.eigenvalues.clip(0, 1)
    arc = np.linspace(0, 1.1 * s.max(), 200).clip(0, 1)
    for side in (1, -1):
        left.plot(arc, side * np.sqrt(arc * (1 - arc)), color="0.8")
        left.plot(s, side * np.sqrt(s * (1 - s)), "o", color="C0")
    left.set(title=f"Low spectrum of D, index {spectrum.index}", xlabel="Re", ylabel="Im")

    assert spectrum.densities is not None
    in_plane = spectrum.densities[0].sum(axis=tuple(range(dimensions - 2)))
    figure.colorbar(right.imshow(in_plane, origin="lower"), ax=right)
    mode = "a zero mode" if spectrum.zero_modes else "the lowest mode"
    right.set(title=f"Density of {mode}", xlabel="x", ylabel="y")
    figure.savefig(plot_file, dpi=120)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    plot_low_modes(sys.argv[1], sys.argv[2])
