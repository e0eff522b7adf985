"""Gauge fixing, gamma matrices, smearing, contractions and the normalisation rho."""

import runpy
import subprocess
import sys

import numpy as np
import pytest
from support import ROOT, dense, dense_sign, distance, gamma5, gammas, noise, plain_h

import overlap


def dense_improved(links, mass):
    """G as [site, spin, colour] twice, for the default kernel in two dimensions."""
    shape = (*links.shape[:2], 2, links.shape[-1])
    one = np.eye(np.prod(shape))
    d = (one + dense(gamma5, shape) @ dense_sign(dense(plain_h(links, 0.5, [0, 1]), shape))) / 2
    return (one - d) @ np.linalg.inv(d + mass * (one - d))


def test_gamma_matrices_are_the_kernels():
    for dimensions in (2, 3, 4):
        own = gammas(dimensions)
        assert np.array_equal(overlap.gamma("gx gt", dimensions), own[0] @ own[-1])
    assert np.array_equal(overlap.gamma("gt g5"), gammas(4)[3] @ np.diag([1, 1, -1, -1]))
    for arguments in [("g4",), (5,), ("gz", 2), ("1", 5)]:
        with pytest.raises(overlap.InputError):
            overlap.gamma(*arguments)


def test_fixed_links_have_no_divergence():
    links = overlap.generate([3, 2, 2], "SU(2)", beta=4, sweeps=2)
    for condition, directions in [("landau", 3), ("coulomb", 2)]:
        fixed = overlap.fix_gauge(links, condition, tolerance=1e-20)
        u = [fixed[..., mu, :, :] for mu in range(directions)]
        total = sum(link - np.roll(link, 1, 2 - mu) for mu, link in enumerate(u))
        assert np.abs(total - total.conj().swapaxes(-1, -2)).max() < 1e-8
        assert overlap.plaquette(fixed) == pytest.approx(overlap.plaquette(links))
        functional, divergence = overlap.gauge_quality(fixed, condition)
        assert functional == pytest.approx(np.trace(u, axis1=-1, axis2=-2).real.mean() / 2)
        assert divergence < 1e-20
    with pytest.raises(overlap.InputError, match="landau"):
        overlap.fix_gauge(links, "axial")
    with pytest.raises(overlap.AccuracyError):
        overlap.fix_gauge(links, max_iterations=1)


def test_smearing_a_spinor_follows_the_links_and_the_twist():
    links = overlap.generate([4, 3], "SU(2)", start="hot")
    h = overlap.Wilson(links, boundary=[0.3, 1])
    u = links[..., 0, :, :].copy()
    u[:, -1] *= np.exp(0.3j * np.pi)
    psi = expected = noise((2, *h.shape))
    for _ in range(3):
        up = np.einsum("...ij,...sj->...si", u, np.roll(expected, -1, 2))
        down = np.roll(np.einsum("...ji,...sj->...si", u.conj(), expected), 1, 2)
        expected = (expected + 0.4 * (up + down)) / 1.8
    assert distance(overlap.smear_spinor(h, psi, steps=3, alpha=0.4), expected) < 1e-14
    with pytest.raises(overlap.InputError, match="Wilson"):
        overlap.smear_spinor(links, psi)


def test_contract_is_the_trace_of_the_manual():
    h = overlap.Wilson(overlap.generate([3, 2, 4], "SU(2)"))
    first, second = noise((2, 4, 2, *h.shape))
    five, sink, source = (overlap.gamma(name, 3) for name in ("g5", "gx gt", "gy"))
    traces = np.einsum(
        "pq,sjtyxqi,sr,rjtyxpi->tyx", five @ sink, first, source.conj().T @ five, second.conj()
    )
    y, x = np.mgrid[:2, :3]
    expected = (traces * np.exp(-2j * np.pi * ((x - 2) / 3 + (y - 1) / 2))).sum(axis=(1, 2))
    found = overlap.contract(
        h,
        first,
        second,
        gammas=[("1", "1"), ("gx gt", "gy")],
        momenta=[[0, 0], [1, 1]],
        site=[2, 1, 3],
    )
    assert found.shape == (2, 2, 4)
    assert distance(found[1, 1], np.roll(expected, -3)) < 1e-14
    assert overlap.contract(h, first, gammas="all").shape == (11, 1, 4)
    with pytest.raises(overlap.InputError, match="spin and colour in front"):
        overlap.contract(h, first[0])
    with pytest.raises(overlap.InputError, match="2 entries"):
        overlap.contract(h, first, momenta=[[1]])


def test_the_nucleon_of_kept_solutions_is_the_propagators():
    h = overlap.Wilson(overlap.generate([2, 2, 2, 2], "SU(3)", beta=8, sweeps=2))
    wanted = {"momenta": [[1, 0, 0]]}
    found = overlap.Overlap(h).propagator(
        1, correlators="nucleon", two_point=wanted, keep_solutions=True, sources=2
    )
    s = found.solutions[0]
    g = s - overlap.Overlap(h)(s)
    each = [overlap.contract_nucleon(h, g[k], site=found.source_sites[k], **wanted) for k in (0, 1)]
    assert distance(np.mean(each, axis=0), found.nucleon_two_point[0].values) < 1e-7


def test_flux_and_normalisation_reach_every_result():
    links = overlap.generate([4, 4], "U(1)", beta=20, sweeps=2)
    half = overlap.Overlap(overlap.Wilson(links, rho=0.8, flux={"xy": 1}))
    d = overlap.Overlap(overlap.Wilson(links, rho=0.8, flux={"xy": 1}, normalisation="rho"))
    b = noise(d.h.shape)
    assert distance(d(b, 1.2), 1.6 * half(b, 0.75)) < 1e-9
    assert distance(d(d.solve(b, 1.2), 1.2), b) < 1e-7
    assert d.spectrum(3).index == -1
    assert d.spectrum(3).magnitudes[2] == pytest.approx(1.6 * half.spectrum(3).magnitudes[2])
    wanted = {"two_point": {"gammas": [("gt g5", "g5")]}, "low_mode_average": 3}
    ours, theirs = d.propagator(0.32, **wanted), half.propagator(0.2, **wanted)
    assert ours.two_point[0].masses == (0.32, 0.32)
    assert distance(1.6**2 * ours.two_point[0].values, theirs.two_point[0].values) < 1e-6


def test_free_vertices_are_a_gamma_between_two_propagators():
    d = overlap.Overlap(overlap.Wilson(overlap.generate([4, 4], "U(1)")))
    source = {"type": "momentum", "momentum": [1, 0]}
    (found,) = d.propagator(0.1, source=source, correlators="vertices").vertices
    s = found.propagator
    assert found.momentum == pytest.approx([np.pi / 2, np.pi / 4])
    assert distance(found.gammas["gx g5"], s @ overlap.gamma("gx g5", 2) @ s) < 1e-7


def test_the_example_makes_three_point_functions(tmp_path):
    example = ROOT / "examples" / "three_point.py"
    links = overlap.generate([3, 6], "SU(2)", beta=6, sweeps=3)
    two, scalar, charge = runpy.run_path(example)["pion_functions"](overlap.Wilson(links), 0.2, 3)

    shape = (6, 3, 2, 2)
    g, five = dense_improved(links, 0.2), dense(gamma5, shape)
    on_slice = [np.diag(np.repeat(np.arange(6) == t, 12)) for t in range(6)]
    time = dense(lambda psi: gammas(2)[1] @ psi, shape)
    after = g @ on_slice[3] @ five @ g
    expected = [np.trace((five @ g @ time @ on_slice[t] @ after)[:4, :4]) for t in range(6)]
    assert distance(charge, expected) < 1e-7
    # The scalar density on all slices is minus the derivative by one quark's mass.
    pions = [np.sum(np.abs(dense_improved(links, m)[36:48, :4]) ** 2) for m in (0.1999, 0.2001)]
    assert two[3] == pytest.approx(np.mean(pions), rel=1e-5)
    assert scalar.sum().real == pytest.approx((pions[0] - pions[1]) / 4e-4, rel=1e-5)

    overlap.write_gauge(tmp_path / "u.npy", links)
    command = [sys.executable, example, tmp_path / "u.npy", "0.2", "3"]
    assert len(subprocess.check_output(command).splitlines()) == 7
