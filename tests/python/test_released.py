"""The Python interface of version 1.1.0. It stands for users' scripts, so it must not change."""

import dataclasses
import inspect

import numpy as np
import pytest
from support import distance, noise

import overlap

# Arguments may be added at the end of either kind, with a default.
SIGNATURES = {
    "Operator": "function, shape",
    "Operator.__call__": "self, x",
    "Operator.spectrum": "self, count=4, *, tolerance=None",
    "Operator.as_linear_operator": "self",
    "Overlap": "sign",
    "Overlap.__call__": "self, x, mass=0, *, adjoint=False",
    "Overlap.as_linear_operator": "self, mass=0",
    "Overlap.spectrum": "self, count=4, *, tolerance=None",
    "Overlap.solve": "self, b, mass=0.1, *, tolerance=None, solver=None, deflate=None, memory=None",
    "Overlap.propagator": 'self, masses=0.1, *, source="point", correlators="pion", '
    "tolerance=None, slice_tolerance=None, solver=None, deflate=None, "
    "memory=None, keep_solutions=False",
    "Sign": "h, method=None, *, tolerance=None, precision=None, deflate=None, "
    "approximation=None, poles=None, scale=None, stop=None, "
    "max_iterations=None, drop_converged=None, range=None, block=None, "
    "memory=None, workload=10, shape=None",
    "Sign.__call__": "self, b",
    "Sign.as_linear_operator": "self",
    "Wilson": "links, kappa=None, *, rho=None, boundary=None, clover=0, lattice=None",
    "block": "lattice",
    "flow": "links, *, step=None, until=None, lattice=None",
    "generate": "lattice, group, *, beta=None, sweeps=None, start=None, seed=None, local=False",
    "machine": "",
    "plaquette": "links, *, lattice=None",
    "progress": "listener=None, *, seconds_between=2",
    "read_gauge": "path, *, verify=True, reunitarise=False, lattice=None, group=None, local=False",
    "run": "input, set=None, *, json=None, csv=None, report=None, resume=False",
    "smear": 'links, type="stout", *, steps=1, rho=None, alpha=None, lattice=None',
    "start": "*, comm=None, options=()",
    "update": "links, beta, sweeps, *, seed, first_sweep=0, lattice=None",
    "write_gauge": "path, links, *, lattice=None",
}
FIELDS = {
    "Flow": "flow_times energy charge t0 flowed_charge",
    "Propagator": "masses pion pion_error condensate residual iterations pseudoscalar "
    "scalar vector axial axial_t meson_error nucleon nucleon_error "
    "solutions",
    "SignReport": "error_bound iterations single_precision_iterations h_applications",
    "SolveReport": "residuals errors iterations",
    "Spectrum": "eigenvalues residuals vectors densities ipr chiralities index zero_modes",
}


def member(name):
    found = overlap
    for part in name.split("."):
        found = getattr(found, part)
    return found


@pytest.mark.parametrize("name", SIGNATURES)
def test_arguments_keep_their_names_places_and_defaults(name):
    released = inspect.signature(eval(f"lambda {SIGNATURES[name]}: None")).parameters
    present = inspect.signature(member(name)).parameters
    for place, argument in enumerate(released.values()):
        assert present[argument.name].default == argument.default
        if argument.kind is argument.POSITIONAL_OR_KEYWORD:
            assert list(present)[place] == argument.name
            assert present[argument.name].kind is argument.kind
    assert all(new.default is not new.empty for key, new in present.items() if key not in released)


@pytest.mark.parametrize("name", FIELDS)
def test_results_keep_their_fields_in_order(name):
    present = " ".join(field.name for field in dataclasses.fields(member(name)))
    assert f"{present} ".startswith(f"{FIELDS[name]} ")


def test_a_script_on_links(tmp_path):
    assert set(overlap.__all__) >= {name.split(".")[0] for name in [*SIGNATURES, *FIELDS]}
    links = overlap.generate([4, 6], "U(1)", beta=3, sweeps=5, start="hot", seed=2)
    overlap.write_gauge(tmp_path / "u.npy", overlap.update(links, 3, 1, seed=2, first_sweep=5))
    links = overlap.read_gauge(tmp_path / "u.npy", verify=True, lattice=[4, 6], group="U(1)")
    assert overlap.plaquette(overlap.smear(links, "ape", steps=2)) > overlap.plaquette(links)
    flow = overlap.flow(links, step=0.1, until=0.2)
    assert flow.flow_times.shape == flow.energy.shape == flow.charge.shape == (3,)
    assert overlap.block([4, 6]) == (slice(0, 6), slice(0, 4))
    assert overlap.machine()["version"] == overlap.__version__

    with overlap.progress(lambda activity, done, total: None):
        result = overlap.run({"task": "generate"}, {"gauge.file": tmp_path / "u.npy"})
    assert result["results"][0]["plaquette"] == pytest.approx(overlap.plaquette(links))
    with pytest.raises(ValueError, match="kappa") as refusal:
        overlap.Wilson(links, "one")
    assert isinstance(refusal.value, overlap.InputError)
    assert refusal.value.result is None
    assert issubclass(overlap.AccuracyError, RuntimeError)
    with pytest.warns(overlap.OverlapWarning, match="kappa"):
        overlap.Wilson(links, 0.1)


def test_a_script_on_operators():
    links = overlap.smear(overlap.generate("4x4", "SU(2)", start="hot"), steps=6)
    h = overlap.Wilson(links, rho=1, boundary=[0.5, "antiperiodic"], clover=0.5)
    assert (h.lattice, h.group, h.kappa, h.clover) == ((4, 4), "SU(2)", 0.5, 0.5)
    assert (h.boundary, h.shape) == ((0.5, "antiperiodic"), (4, 4, 2, 2))
    b = noise(h.shape)
    assert distance(h.as_linear_operator() @ b.ravel(), h(b)) == 0
    assert h.applications == 2
    of_h = h.spectrum(2, tolerance=1e-9)
    assert distance(h(of_h.vectors[1]), of_h.eigenvalues[1] * of_h.vectors[1]) < 1e-7

    sign = overlap.Sign(h, "single-pass", tolerance=1e-11, precision="mixed", deflate=1)
    assert (sign.h, sign.method, sign.precision) == (h, "single-pass", "mixed")
    assert (sign.tolerance, sign.deflated, sign.report) == (1e-11, 1, None)
    assert sign.lambda_min == pytest.approx(abs(of_h.eigenvalues[0]))
    assert sign.lambda_min < sign.lambda_max
    assert sign.poles > 0
    assert distance(sign.as_linear_operator() @ sign(b).ravel(), b) < 3e-11
    assert sign.report.error_bound <= 1e-11
    for own in (
        overlap.Sign(overlap.Operator(h, h.shape)),
        overlap.Sign(h.__call__, shape=h.shape),
    ):
        assert distance(own(b), sign(b)) < 2e-10

    for d in (overlap.Overlap(h), overlap.Overlap(sign=sign)):
        assert (d.h, d.report) == (h, None)
        low = d.spectrum(count=2, tolerance=1e-8)
        image = d(d(low.vectors[1], adjoint=True))
        assert np.linalg.norm(image - low.eigenvalues[1] * low.vectors[1]) < 2e-8
        assert low.densities.shape == (2, 4, 4)
        assert abs(low.index) <= low.zero_modes
        for solver in ("fast", "plain"):
            x = d.solve(b, [0.1, 0.2], tolerance=1e-8, solver=solver, deflate=2, memory="1 GB")
            assert distance(d.as_linear_operator(0.2) @ x[1].ravel(), b) <= 1.1e-8
            assert d.report.residuals.shape == d.report.errors.shape == (2,)
        found = d.propagator(
            0.2, source={"type": "wall"}, slice_tolerance=1e-5, keep_solutions=True
        )
        assert found.pion.shape == found.pion_error.shape == (1, 4)
        assert found.solutions.shape == (1, 2, 2, *h.shape)
        assert found.nucleon is None
