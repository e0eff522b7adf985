import numpy as np
import pytest
from support import DATA, run_program

import overlap


@pytest.mark.parametrize("name", ["u.npy", "u.nersc", "a b*[1]é.ildg"])
def test_written_links_are_read_back_bit_for_bit(tmp_path, name):
    links = overlap.generate([2, 3, 4, 5], "su3", start="hot")
    assert links.shape == (5, 4, 3, 2, 4, 3, 3)
    overlap.write_gauge(tmp_path / name, links)
    assert np.array_equal(overlap.read_gauge(tmp_path / name), links)


def test_a_failed_write_is_an_os_error(tmp_path):
    with pytest.raises(OSError, match=r"cannot write .*/missing/u\.npy: No such file"):
        overlap.write_gauge(tmp_path / "missing/u.npy", overlap.generate([2, 2], "U(1)"))


def test_a_numpy_file_is_what_numpy_reads():
    path = DATA / "su2_8x8x8_beta3.5.npy"
    assert np.array_equal(overlap.read_gauge(str(path)), np.load(path))
    with pytest.raises(overlap.InputError, match="8x8x8"):
        overlap.read_gauge(path, lattice=[4, 4, 4])
    with pytest.raises(overlap.InputError, match="nowhere"):
        overlap.read_gauge("nowhere.nersc")


def test_a_doubtful_file_is_refused_or_warned_of(tmp_path):
    np.save(tmp_path / "u.npy", 1.01 * overlap.generate([4, 4], "SU(2)", start="hot"))
    with pytest.raises(overlap.InputError, match="unitar"):
        overlap.read_gauge(tmp_path / "u.npy")
    with pytest.warns(overlap.OverlapWarning, match="unitar"):
        links = overlap.read_gauge(tmp_path / "u.npy", verify=False, reunitarise=True)
    np.testing.assert_allclose(np.linalg.det(links), 1, atol=1e-14)


def test_fields_smearing_and_flow_are_the_programs(tmp_path):
    gauge = {"group": "SU(3)", "beta": 5.5, "sweeps": 3, "seed": 2**63 + 1}
    smearing = {"type": "nhyp", "steps": 2, "alpha": [0.5, 0.5, 0.4]}
    keys = {"lattice": [2, 4, 2, 3], "gauge": {**gauge, "smearing": smearing}, "flow.until": 0.1}
    row = run_program(tmp_path, {"task": "generate", **keys, "output.gauge": "u.npy"})["results"][0]
    links = overlap.generate("2x4x2x3", **gauge)
    assert np.array_equal(links, np.load(tmp_path / "u.npy"))
    smeared = overlap.smear(links, **smearing)
    assert overlap.plaquette(smeared) == pytest.approx(row["smeared_plaquette"], abs=1e-14)
    row = run_program(tmp_path, {"task": "flow", **keys})["results"][0]
    flow = overlap.flow(links, until=0.1)
    np.testing.assert_allclose(
        [flow.energy, flow.charge], [row["energy"], row["charge"]], atol=1e-14
    )
    assert flow.t0 is None


def test_a_chain_can_be_continued():
    start = overlap.generate([4, 4], "SU(2)", beta=3, sweeps=2, seed=5)
    kept = start.copy()
    later = overlap.update(start, 3, 1, seed=5, first_sweep=2)
    np.testing.assert_allclose(
        later, overlap.generate([4, 4], "SU(2)", beta=3, sweeps=3, seed=5), atol=1e-10
    )
    assert np.array_equal(start, kept)


def test_an_update_draws_the_numbers_of_the_program_unless_it_has_a_first_sweep(tmp_path):
    start = overlap.generate([4, 4], "SU(2)")
    np.save(tmp_path / "start.npy", start)
    gauge = {"file": "start.npy", "beta": 3, "sweeps": 1, "seed": 5}
    run_program(tmp_path, {"task": "generate", "gauge": gauge, "output.gauge": "u.npy"})
    of_the_program = np.load(tmp_path / "u.npy")
    from_cold = overlap.generate([4, 4], "SU(2)", beta=3, sweeps=1, seed=5)
    assert np.array_equal(overlap.update(start, 3, 1, seed=5), of_the_program)
    assert np.array_equal(overlap.update(start, 3, 1, seed=5, first_sweep=0), from_cold)
    assert not np.allclose(of_the_program, from_cold)


def test_the_polyakov_loop_and_the_magnitudes_are_the_programs(tmp_path):
    path = DATA / "awkward/lost-zero-mode.npy"
    row = run_program(tmp_path, {"task": "spectrum", "gauge.file": str(path)})["results"][0]
    links = overlap.read_gauge(path)
    assert overlap.polyakov_loop(links) == pytest.approx(complex(*row["polyakov_loop"]))
    found = overlap.Overlap(overlap.Wilson(links)).spectrum()
    assert found.resolved_zero_modes == row["resolved_zero_modes"] == 1
    np.testing.assert_allclose(found.magnitudes, row["magnitudes"], atol=1e-8)
    assert found.magnitude_errors.max() < 1e-8


def test_a_sea_is_generated_and_updated_as_the_program_does():
    chain = {"sea": {"masses": [0.3]}, "trajectory": {"steps": 2}, "smearing": {"steps": 1}}
    history = {}
    links = overlap.generate([4, 4], "U(1)", beta=2, sweeps=5, history=history, **chain)
    gauge = {"group": "U(1)", "beta": 2, "sweeps": 5} | chain
    row = overlap.run({"task": "generate", "lattice": [4, 4], "gauge": gauge})["results"][0]
    assert history["delta_h"] == row["delta_h"]
    assert overlap.plaquette(links) == pytest.approx(row["plaquette"], abs=1e-14)

    early = overlap.generate([4, 4], "U(1)", beta=2, sweeps=3, **chain)
    assert np.array_equal(overlap.update(early, 2, 2, seed=1, first_sweep=3, **chain), links)
    with pytest.raises(overlap.InputError, match="need sea"):
        overlap.update(early, 2, 1, seed=1, smearing={"steps": 1})


def test_one_seed_does_not_repeat_a_rejection():
    chain = {"sea": {"masses": [0.3]}, "trajectory": {"steps": 1, "gauge_steps": 1, "length": 3}}
    start = overlap.generate([2, 3], "SU(3)", beta=30, sweeps=5)
    links, energies = start, set()
    for _ in range(2):
        history = {}
        links = overlap.update(links, 30, 1, seed=1, history=history, **chain)
        assert history["acceptance"] == 0
        energies.add(history["delta_h"][0])
    assert len(energies) == 2
    assert overlap.plaquette(links) == pytest.approx(overlap.plaquette(start), abs=1e-14)


def test_actions_with_rectangles_and_the_error_of_the_flow():
    links = overlap.generate([4] * 4, "SU(2)", beta=1.2, sweeps=10, action="iwasaki")
    assert overlap.plaquette(links) > 0.1 + overlap.plaquette(
        overlap.update(links, 1.2, 10, seed=1)
    )
    flow = overlap.flow(links, until=0.2, action="symanzik", step_error=True)
    assert flow.energy[-1] < overlap.flow(links, until=0.2).energy[-1]
    assert 0 < flow.energy_step_error < 1e-3
