import json

import numpy as np
import pytest
import scipy.sparse
from scipy.sparse.linalg import eigsh, gmres
from support import DATA, dense, dense_sign, distance, gamma5, noise, plain_h, run_program

import overlap

METHODS = [
    "single-pass",
    "single-pass-lean",
    "two-pass",
    "lanczos",
    "chebyshev",
    "newton",
    "dense",
    "auto",
]


class Problem:
    def __init__(self, lattice, group):
        self.links = overlap.generate(lattice, group, beta=6, sweeps=3, start="hot")
        thetas = [0.3, 0, -0.5, 1][-len(lattice) :]
        self.h = overlap.Wilson(self.links, rho=1.1, boundary=thetas)
        self.function = plain_h(self.links, 0.5 / (len(lattice) - 1.1), thetas)
        self.matrix = dense(self.function, self.h.shape)
        self.sign = dense_sign(self.matrix)
        self.b = noise(self.h.shape)

    def d(self, mass):
        turned = dense(gamma5, self.h.shape) @ self.sign
        return ((1 + mass) * np.eye(len(turned)) + (1 - mass) * turned) / 2


@pytest.fixture(
    scope="module", params=[([7, 5], "U(1)"), ([2, 3, 4], "SU(2)"), ([2, 2, 2, 3], "SU(3)")]
)
def problem(request):
    return Problem(*request.param)


def test_h_and_d_are_their_definitions(problem):
    stack = noise((2, 3, *problem.h.shape))
    assert distance(problem.h(stack), stack.reshape(6, -1) @ problem.matrix.T) < 1e-15
    for d in [overlap.Overlap(overlap.Sign(problem.h)), overlap.Overlap(problem.h)]:
        assert distance(d(problem.b, 0.2), problem.d(0.2) @ problem.b.ravel()) < 2e-10
        assert (
            distance(d(problem.b, adjoint=True), problem.d(0).conj().T @ problem.b.ravel()) < 2e-10
        )


@pytest.mark.parametrize("method", METHODS)
def test_each_method_keeps_its_bound(problem, method):
    sign = overlap.Sign(problem.h, method, tolerance=1e-9, precision="mixed", deflate=2)
    assert sign.report is None
    assert (
        distance(sign(problem.b), problem.sign @ problem.b.ravel())
        <= sign.report.error_bound
        <= 1e-9
    )
    assert sign.lambda_min == pytest.approx(abs(np.linalg.eigvalsh(problem.matrix)).min(), rel=2e-3)


@pytest.mark.parametrize("keys", [{}, {"tolerance": 1e-3}, None])
def test_spectra_and_solutions_are_exact_whatever_the_plan(problem, keys):
    d = overlap.Overlap(problem.h if keys is None else overlap.Sign(problem.h, **keys))
    normal = problem.d(0) @ problem.d(0).conj().T
    spectrum = d.spectrum(count=4)
    np.testing.assert_allclose(spectrum.eigenvalues, np.linalg.eigvalsh(normal)[:4], atol=1e-8)
    for value, vector in zip(spectrum.eigenvalues, spectrum.vectors.reshape(4, -1), strict=True):
        assert np.linalg.norm(normal @ vector - value * vector) < 1e-8
    assert spectrum.index == round(-np.trace(problem.sign).real / 2)

    solutions = d.solve([problem.b, 1j * problem.b, 0 * problem.b], mass=[0.05, 0.5])
    assert solutions.shape == (2, 3, *problem.h.shape)
    assert (
        distance(problem.d(0.5) @ solutions[1, 1].ravel(), 1j * problem.b)
        <= d.report.residuals[1, 1]
        <= 1e-8
    )
    assert not solutions[:, 2].any()
    assert distance(d.solve(problem.b, mass=0.05), solutions[0, 0]) < 1e-6


def test_scipy_finds_the_eigenvalues_of_our_solvers(problem):
    start = problem.b.ravel()
    h = problem.h.as_linear_operator()
    ours = problem.h.spectrum(count=3, tolerance=1e-10)
    squares = eigsh(h @ h, k=3, which="SA", v0=start, ncv=40, return_eigenvectors=False)
    np.testing.assert_allclose(np.sort(squares), ours.eigenvalues**2, atol=1e-10)
    np.testing.assert_allclose(
        ours.densities, (abs(ours.vectors) ** 2).sum(axis=(-2, -1)), atol=1e-15
    )

    d = overlap.Overlap(problem.h)
    linear = d.as_linear_operator()
    lowest = eigsh(linear.H @ linear, k=1, which="SA", v0=start, tol=1e-6, ncv=30)[0]
    np.testing.assert_allclose(lowest, d.spectrum(count=1).eigenvalues, atol=1e-7)
    assert distance(gmres(d.as_linear_operator(0.5), start)[0], d.solve(problem.b, 0.5)) < 1e-4
    columns = noise((len(start), 3))
    assert (
        distance(overlap.Sign(problem.h).as_linear_operator() @ columns, problem.sign @ columns)
        < 1e-10
    )


def test_a_users_function_or_matrix_can_be_h(problem):
    expected = problem.sign @ problem.b.ravel()

    def spoils_its_argument(x):
        image = problem.h(x)
        x[...] = 0
        return image

    for function in [problem.function, spoils_its_argument]:
        assert distance(overlap.Sign(function, shape=problem.h.shape)(problem.b), expected) < 1e-10
    for matrix in [
        problem.matrix,
        scipy.sparse.csr_matrix(problem.matrix),
        problem.h.as_linear_operator(),
    ]:
        assert distance(overlap.Sign(matrix)(problem.b.ravel()), expected) < 1e-10
    d = overlap.Overlap(overlap.Operator(spoils_its_argument, problem.h.shape))
    assert distance(problem.d(0.5) @ d.solve(problem.b, 0.5).ravel(), problem.b) < 1e-8


@pytest.mark.parametrize("method", METHODS)
def test_a_users_h_must_be_hermitian_to_the_tolerance(method):
    square = noise((30, 30))
    matrix = square + square.conj().T
    for wrong in [square, matrix + 1e-8 * square, lambda x: matrix @ x.real, np.conj]:
        with pytest.raises(overlap.InputError, match="not Hermitian"):
            overlap.Sign(wrong, method, shape=30)
    with pytest.raises(overlap.InputError, match="not Hermitian"):
        overlap.Operator(lambda x: square @ x, 30).spectrum(2)

    def rounded(x):
        return matrix.astype(np.complex64) @ x.astype(np.complex64) + 1e-7 * square @ x

    if method in ["dense", "newton"]:
        with pytest.raises(overlap.InputError, match="Hermitian to rounding"):
            overlap.Sign(rounded, method, tolerance=1e-3, shape=30)
    else:
        y = overlap.Sign(rounded, method, tolerance=1e-3, shape=30)(square[0])
        assert distance(y, dense_sign(matrix) @ square[0]) < 1e-3


def test_sign_is_the_reference_and_the_programs(tmp_path):
    field, source = DATA / "su3_3x4x2x5.npy", DATA / "su3_3x4x2x5.source.npy"
    y = overlap.Sign(overlap.Wilson(overlap.read_gauge(field)))(np.load(source))
    assert distance(y, np.load(DATA / "su3_3x4x2x5.sign.npy")) < 1e-10
    keys = {"gauge.file": str(field), "source.file": str(source), "output.vector": "y.npy"}
    run_program(tmp_path, {"task": "sign", **keys})
    assert distance(y, np.load(tmp_path / "y.npy")) < 2e-10


def test_a_propagator_is_the_programs(tmp_path):
    gauge = {"group": "SU(3)", "beta": 6, "sweeps": 3}
    keys = {
        "masses": [0.1, 0.4],
        "source": {"type": "gaussian", "site": [1, 0, 1, 2], "steps": 3},
        "correlators": ["mesons", "nucleon"],
    }
    operator = {"clover": 1, "boundary": [0.5, 0, 0, 1]}
    whole = {"task": "propagator", "lattice": [2, 2, 2, 4], "gauge": gauge, "operator": operator}
    row = run_program(tmp_path, {**whole, "propagator": keys, "output.vector": "s.npy"})["results"][
        0
    ]
    d = overlap.Overlap(overlap.Wilson(overlap.generate([2, 2, 2, 4], **gauge), **operator))
    found = d.propagator(**keys, keep_solutions=True)
    for name in [
        "pion",
        "condensate",
        "pseudoscalar",
        "scalar",
        "vector",
        "axial",
        "axial_t",
        "nucleon",
    ]:
        assert distance(getattr(found, name), row[name]) < 1e-6
    assert found.solutions.shape == np.load(tmp_path / "s.npy").shape
    assert distance(found.solutions, np.load(tmp_path / "s.npy")) < 1e-6
    assert d.propagator(0.5, source="wall").nucleon is None


def test_index_and_pion_are_the_reference():
    values = json.loads((DATA / "values.json").read_text())
    expected = next(entry for entry in values if "u1_16x16" in entry["file"])
    d = overlap.Overlap(overlap.Wilson(np.load(DATA / "u1_16x16_charge2.npy")))
    spectrum = d.spectrum(count=8)
    assert spectrum.index == expected["index"]
    np.testing.assert_allclose(spectrum.eigenvalues, expected["overlap_eigenvalues"], atol=1e-8)
    np.testing.assert_allclose(d.propagator(0.1).pion[0], expected["pion_mass_0_1"], rtol=1e-6)


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_any_kind_of_matrix_can_be_h_and_its_scale_is_named():
    for matrix in (np.matrix([[1, 0], [0, -2]]), [[1, 0], [0, -2]]):
        assert distance(overlap.Sign(matrix)([3, 4]), np.array([3, -4])) < 1e-10
    zero = overlap.Operator(lambda x: 0 * x, 8).spectrum(8)
    assert not zero.eigenvalues.any()
    assert not zero.residuals.any()
    assert distance(zero.vectors @ zero.vectors.conj().T, np.eye(8)) < 1e-14
    for scale in (1e-200, 1e200):
        with pytest.raises(overlap.InputError, match="rescale"):
            overlap.Operator(lambda x, scale=scale: scale * x, 8).spectrum(2)


def test_huge_links_are_an_error_and_never_nan(tmp_path):
    links = 1e200 * overlap.generate([2, 2, 2, 2], "SU(2)", start="hot")
    h = overlap.Wilson(links)
    for work in (
        lambda: overlap.plaquette(links),
        lambda: overlap.Wilson(links, clover=1),
        lambda: overlap.flow(links, until=0),
        lambda: overlap.write_gauge(tmp_path / "u.nersc", links),
        lambda: h(1e200 * np.ones(h.shape)),
        lambda: overlap.Sign(h),
    ):
        with pytest.raises(overlap.InputError, match="overflow"):
            work()
