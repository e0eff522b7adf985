"""What an operator keeps between calls: modes, a store and a budget."""

import numpy as np
import pytest
from support import DATA, distance, gamma5, noise, run_program

import overlap


@pytest.fixture(scope="module")
def h():
    """Its index is not zero."""
    phases = np.zeros((6, 6, 2))
    phases[..., 1] = 2 * np.pi * np.arange(6) / 36
    phases[:, -1, 0] = -2 * np.pi * np.arange(6) / 6
    links = np.exp(1j * (phases + 0.2 * noise(phases.shape).real))[..., None, None]
    return overlap.Wilson(links)


@pytest.fixture(scope="module")
def low(h):
    return overlap.Overlap(h).spectrum(7)


def cost(h, work):
    before = h.applications
    result = work()
    return h.applications - before, result


def test_modes_are_found_once_and_solves_use_them(h, low):
    assert abs(low.index) == 1
    d = overlap.Overlap(h)
    d.spectrum(7)
    one_product, _ = cost(h, lambda: d(noise(h.shape)))
    for count in (7, 3):
        again, found = cost(h, lambda count=count: d.spectrum(count))
        assert again <= ((count + 1) // 2 + 1) * one_product  # each pair, and the zero mode
        assert found.index == low.index
        np.testing.assert_allclose(found.eigenvalues, low.eigenvalues[:count], atol=1e-10)

    b = noise(h.shape)
    d.solve(b, 0.01)
    with_modes, x = cost(h, lambda: d.solve(b, 0.01, solver="block-cg"))
    assert distance(d(x, 0.01), b) < 2e-8
    assert with_modes < cost(h, lambda: d.solve(b, 0.01, solver="block-cg", deflate=0))[0]


def test_a_solve_and_the_kernel_keep_their_modes(h):
    d, b = overlap.Overlap(h), noise(h.shape)
    own = overlap.Operator(h, h.shape)
    for work in (lambda: d.solve(b, deflate=6), lambda: own.spectrum(3)):
        assert cost(h, work)[0] > 2 * cost(h, work)[0]


def test_modes_from_elsewhere_are_checked_and_completed(h, low):
    mixed = np.tensordot(np.linalg.qr(noise((7, 7)))[0], 1e5 * low.vectors, 1)
    d = overlap.Overlap(h, modes=low)
    one_product, _ = cost(h, lambda: d(noise(h.shape)))
    # Each of the four modes is measured twice, and both chiralities are checked.
    assert cost(h, lambda: d.spectrum(6))[0] < 16 * one_product
    for modes in (
        low,
        mixed,
        low.vectors.astype(np.complex64),
        low.vectors[low.chiralities < 0],
        low.vectors[3:],  # without the zero mode and the lowest pair
        low.vectors[:0],
    ):
        found = overlap.Overlap(h, modes=modes).spectrum(7)
        assert found.index == low.index
        np.testing.assert_allclose(found.eigenvalues, low.eigenvalues, atol=1e-8)
    for wrong, complaint in [
        (noise((2, *h.shape)), "not modes of the overlap operator"),
        (low.vectors[..., ::-1, :], "DeGrand"),
        (0 * low.vectors, "is zero"),
        (low.vectors[:, 1:], "shape"),
    ]:
        with pytest.raises(overlap.InputError, match=complaint):
            overlap.Overlap(h, modes=wrong)


def test_a_sign_function_deflates_given_vectors(h):
    modes = overlap.Operator(h, h.shape).spectrum(5, tolerance=1e-12)
    b = noise(h.shape)
    expected = overlap.Sign(h)(b)
    for given in (modes, 3 * modes.vectors[::-1], modes.vectors.astype(np.complex64)[1:]):
        sign = overlap.Sign(h, deflate=given)
        assert sign.deflated == len(getattr(given, "vectors", given))
        assert sign.lambda_min == pytest.approx(abs(modes.eigenvalues[0]))
        assert distance(sign(b), expected) < 2e-10
    with pytest.raises(overlap.InputError, match="not modes of H"):
        overlap.Sign(h, deflate=gamma5(modes.vectors))
    with pytest.raises(overlap.InputError, match="span"):
        overlap.Sign(h, deflate=[modes.vectors[0], 2 * modes.vectors[0]])


def test_the_program_and_python_share_a_store(tmp_path):
    field = DATA / "u1_16x16_charge2.npy"
    keys = {"task": "spectrum", "gauge.file": str(field), "store": "modes"}
    row = run_program(tmp_path, keys)["results"][0]
    h = overlap.Wilson(overlap.read_gauge(field))
    used, found = cost(h, lambda: overlap.Overlap(h, store=tmp_path / "modes").spectrum())
    assert used < row["h_applications"] / 5
    np.testing.assert_allclose(found.eigenvalues, row["eigenvalues"], atol=1e-8)

    next((tmp_path / "modes").glob("*.range.npy")).write_bytes(b"damaged")
    with pytest.warns(overlap.OverlapWarning, match="damaged or foreign"):
        overlap.Overlap(h, store=tmp_path / "modes")(noise(h.shape))
    with pytest.raises(overlap.InputError, match="Wilson operator"):
        overlap.Overlap(overlap.Operator(h, h.shape), store=tmp_path)
    with pytest.raises(overlap.InputError, match="not a folder"):
        overlap.Overlap(h, store=field)


def test_a_memory_limit_holds_the_plan_too(h):
    vector = 16 * np.prod(h.shape)
    with pytest.raises(overlap.InputError, match="needs at least"):
        overlap.Overlap(h, memory=int(10 * vector)).spectrum(8)
    with pytest.raises(overlap.InputError, match="memory"):
        overlap.Overlap(h, memory="much")
