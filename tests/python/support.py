"""H written out from its definition, and running things in a process of their own."""

import json
import os
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "tests" / "data"
PROGRAM = os.environ.get("OVERLAP_PROGRAM", "overlap")
PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


def gammas(dimensions):
    if dimensions == 2:
        return PAULI[:2]
    corners = [1j * PAULI[0], -1j * PAULI[1], 1j * PAULI[2], np.eye(2)]
    return [np.block([[0 * a, a], [a.conj().T, 0 * a]]) for a in corners[:dimensions]]


def gamma5(spinor):
    spins = spinor.shape[-2]
    return np.where(np.arange(spins) < spins / 2, 1, -1)[:, None] * spinor


def plain_h(links, kappa, thetas):
    """As a function of a spinor."""
    d = links.shape[-3]

    def apply(psi):
        result = psi.astype(complex)
        for mu, gamma in enumerate(gammas(d)):
            axis, one = d - 1 - mu, np.eye(len(gamma))
            u = links[..., mu, :, :].copy()
            np.moveaxis(u, axis, 0)[-1] *= np.exp(1j * np.pi * thetas[mu])
            up = np.einsum("...ij,...sj->...si", u, np.roll(psi, -1, axis))
            down = np.roll(np.einsum("...ji,...sj->...si", u.conj(), psi), 1, axis)
            result -= kappa * ((one - gamma) @ up + (one + gamma) @ down)
        return gamma5(result)

    return apply


def dense(function, shape):
    size = int(np.prod(shape))
    return np.array([function(unit.reshape(shape)).ravel() for unit in np.eye(size)]).T


def dense_sign(matrix):
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.sign(values)) @ vectors.conj().T


def noise(shape, seed=1):
    random = np.random.default_rng(seed)
    return random.normal(size=shape) + 1j * random.normal(size=shape)


def distance(found, expected):
    return np.linalg.norm(np.ravel(found) - np.ravel(expected)) / np.linalg.norm(expected)


def run_program(folder, keys):
    (folder / "in.yaml").write_text(json.dumps(keys))
    command = [PROGRAM, "run", "in.yaml", "--json", "out.json", "--quiet"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return json.loads((folder / "out.json").read_text())


def python_command(script):
    return [sys.executable, "-c", "import numpy as np, overlap\n" + textwrap.dedent(script)]


def run_python(script, launcher=()):
    command = [*launcher, *python_command(script)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
