import numpy as np
import pytest
from support import noise

import overlap


def kinds_of(values):
    """Arrays that hold these numbers, which must be exact in single precision."""
    read_only = values.copy()
    read_only.flags.writeable = False
    unaligned = np.zeros(values.nbytes + 1, np.uint8)[1:].view(complex).reshape(values.shape)
    unaligned[...] = values
    kinds = [
        values.astype(np.complex64),
        values.astype(">c16"),
        np.asfortranarray(values),
        np.repeat(values, 2, axis=0)[::2],
        values[::-1].copy()[::-1],
        read_only,
        unaligned,
        values.tolist(),
    ]
    if not values.imag.any():
        kinds += [values.real, values.real.astype(np.float32), values.real.astype(int)]
    return kinds


@pytest.mark.parametrize("imaginary", [0, 1j])
def test_any_kind_of_array_gives_the_result_of_a_clean_one(imaginary):
    random = np.random.default_rng(1)
    links = random.choice([1, 1, 1, 1, imaginary or -1], (5, 4, 2, 1, 1)).astype(complex)
    h = overlap.Wilson(links)
    sign = overlap.Sign(h)
    d = overlap.Overlap(sign)
    b = random.integers(-9, 9, h.shape) + imaginary * random.integers(-9, 9, h.shape) + 0j
    for function in [h, sign, d, d.solve]:
        expected = function(b)
        for kind in kinds_of(b):
            before = np.array(kind)
            assert np.array_equal(function(kind), expected)
            assert np.array_equal(kind, before)
    for kind in kinds_of(links):
        assert np.array_equal(overlap.Wilson(kind)(b), h(b))
        assert np.array_equal(overlap.smear(kind), overlap.smear(links))


LINKS = overlap.generate([4, 6], "SU(2)", beta=8, sweeps=2)
OPEN_LINKS = LINKS.copy()
OPEN_LINKS[-1, :, 1] = 0
H = overlap.Wilson(LINKS)
SIGN = overlap.Sign(H)
D = overlap.Overlap(SIGN)
B = noise(H.shape)


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda: H(B.ravel()), r"x has the shape \(96,\), but needs \(6, 4, 2, 2\)"),
        (lambda: SIGN(B.swapaxes(0, 1)), r"b has the shape .* \[y, x, spin, colour\]"),
        (lambda: SIGN(3), "b has the shape"),
        (lambda: SIGN([[1], [1, 2]]), "b is not an array"),
        (lambda: SIGN(B.astype(str)), "b must hold numbers"),
        (lambda: D.solve(B * np.nan), "b holds NaN"),
        (lambda: overlap.Wilson(LINKS[0]), "links has the shape"),
        (lambda: overlap.Wilson(np.ones((2, 2, 2, 4, 4))), "N from 1 to 3"),
        (lambda: overlap.Wilson("cfg.nersc"), "links must hold numbers"),
        (lambda: overlap.Wilson(LINKS + np.inf), "links holds NaN or infinity"),
        (lambda: overlap.Wilson(LINKS, 0.3, rho=1), "not both"),
        (lambda: overlap.Wilson(LINKS, float("nan")), "Wilson: operator.kappa must be"),
        (lambda: overlap.Wilson(LINKS, rho=2), "rho must be below 2"),
        (lambda: overlap.Wilson(LINKS, boundary=[0, 0, 1]), "boundary needs 2 entries"),
        (lambda: overlap.smear(LINKS, "hyp"), "needs 4 dimensions"),
        (lambda: overlap.generate([4, 4], "SU(5)"), "gauge.group must be"),
        (lambda: overlap.write_gauge("a\0.npy", LINKS), "path must be a file name"),
        (lambda: overlap.Sign(H, "twopas"), "did you mean 'two-pass'"),
        (lambda: overlap.Sign(H, tolerance=-1), "sign.tolerance must be"),
        (lambda: overlap.Sign(H, workload=float("nan")), "workload"),
        (lambda: overlap.Sign(H, workload="much"), "workload must be"),
        (lambda: overlap.Sign(H, "\udcff"), "valid UTF-8"),
        (lambda: overlap.run({"task": "sign"}, {"\udcff": 1}), "valid UTF-8"),
        (lambda: overlap.run({"task": "sign"}, ["repeat=2"]), "set must map"),
        (lambda: overlap.run({"task": "sign", "gauge.file": b"no.npy"}), "/no.npy: cannot"),
        (lambda: overlap.read_gauge(None), "path must be a file name"),
        (lambda: overlap.generate(None, "SU(2)"), "lattice must be"),
        (lambda: overlap.update(LINKS, 3, 1, seed=1, first_sweep=-1), "first_sweep must be"),
        (lambda: overlap.update(LINKS, 3, 1, seed=1, first_sweep=1.5), "first_sweep must be"),
        (lambda: overlap.update(1.5 * LINKS, 3, 1, seed=1), "outside the group"),
        (lambda: overlap.update(2 * np.ones((2, 2, 2, 1, 1)), 3, 1, seed=1), "outside the group"),
        (lambda: overlap.update(OPEN_LINKS, 3, 1, seed=1), "links that are zero"),
        (lambda: overlap.Sign(lambda x: x), "with its `shape`"),
        (lambda: overlap.Sign(lambda x: x[1:], shape=4), "the function's result has the shape"),
        (lambda: overlap.Operator(abs, (4, -1)), "shape must be positive"),
        (lambda: overlap.Overlap(overlap.Sign(np.eye(4))), "needs an H on spinors"),
        (lambda: D(B, "light"), "mass must be"),
        (lambda: D.solve(B, 2), "masses must be"),
        (lambda: D.spectrum(1000), "rows"),
        (lambda: D.propagator(correlators="nucleon"), "four dimensions"),
    ],
)
def test_bad_input_is_refused_by_name(work, message):
    with pytest.raises(ValueError, match=message) as caught:
        work()
    assert caught.type is overlap.InputError


def test_an_empty_stack_gives_an_empty_one():
    for function in [H, SIGN, D, D.solve]:
        assert function(np.zeros((0, *H.shape))).shape == (0, *H.shape)


def test_missed_accuracy_is_an_error_or_a_warning():
    with pytest.raises(overlap.AccuracyError, match="max_iterations"):
        overlap.Sign(H, max_iterations=2)(B)
    with pytest.raises(overlap.AccuracyError, match="rounding"):
        H.spectrum(tolerance=1e-18)
    with pytest.warns(overlap.OverlapWarning, match="too few poles") as caught:
        rough = overlap.Sign(H, poles=1)
    assert caught[0].filename == __file__
    # Its solutions are still those of the exact operator.
    assert np.allclose(overlap.Overlap(rough).solve(B), D.solve(B), atol=1e-5)
    with pytest.warns(overlap.OverlapWarning, match="one massless fermion"):
        overlap.Wilson(LINKS, kappa=0.1)


def test_reprs_tell_what_an_object_is():
    assert repr(H) == "<overlap.Wilson 4x6 SU(2), kappa=0.5, boundary=('periodic', 'antiperiodic')>"
    assert f"two-pass, {SIGN.poles} poles" in repr(D)
    assert "index=" in repr(D.spectrum(1))
    assert "vectors" not in repr(D.spectrum(1))
