"""Ensembles against pyerrors, and the job script of docs/ensembles.md."""

import json
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pyerrors
import pytest
from support import PROGRAM, ROOT, run_program

import overlap


def check_against_pyerrors(found, observable, tolerance):
    observable.gamma_method()
    assert found["mean"] == pytest.approx(observable.value)
    assert found["error"] == pytest.approx(observable.dvalue, rel=tolerance)
    assert found["tau_int"] == pytest.approx(observable.e_tauint["chain"], rel=tolerance)
    assert found["tau_int"] > 0.5


def observable(*series):
    return pyerrors.Obs(series, [f"chain|r{number}" for number in range(len(series))])


def test_means_and_effective_masses_agree_with_pyerrors(tmp_path):
    gauge = {"group": "U(1)", "beta": 5, "separation": 1, "configurations": 600}
    keys = {"task": "propagator", "lattice": [4, 8], "gauge": gauge, "propagator.masses": 0.3}
    result = run_program(tmp_path, keys)
    summary = result["summary"][0]
    plaquettes = [row["plaquette"] for row in result["results"]]
    check_against_pyerrors(summary["plaquette"], observable(plaquettes), 1e-9)
    c = [observable(series) for series in np.array([r["pion"][0] for r in result["results"]]).T]
    check_against_pyerrors(summary["pion"][0][3], c[3], 1e-9)
    check_against_pyerrors(
        summary["effective_mass"][0][3], np.arccosh((c[2] + c[4]) / (2 * c[3])), 0.02
    )


def test_replicas_and_t0_agree_with_pyerrors(tmp_path):
    energies = []
    for seed in (1, 2):
        gauge = {
            "group": "SU(2)",
            "beta": 1.8,
            "separation": 1,
            "configurations": 200,
            "seed": seed,
        }
        flow = {"step": 0.1, "until": 1.5}
        result = run_program(
            tmp_path, {"task": "flow", "lattice": "4x4x4x4", "gauge": gauge, "flow": flow}
        )
        energies.append(np.array([row["energy"] for row in result["results"]]))
        (tmp_path / "out.json").rename(tmp_path / f"{seed}.json")
    merge = [PROGRAM, "merge", "1.json", "2.json", "--output", "all.json"]
    subprocess.run(merge, cwd=tmp_path, check=True, capture_output=True)
    summary = json.loads((tmp_path / "all.json").read_text())["summary"][0]
    assert summary["chains"] == 2
    times = np.array(summary["flow_times"])
    after = np.searchsorted(times, summary["t0"]["mean"])
    first = min(after - 2, len(times) - 4)
    near = range(first, first + 4)
    heights = [times[i] ** 2 * observable(*(e[:, i] for e in energies)) for i in near]

    def root_of_cubic(values, **_):
        roots = (np.polynomial.Polynomial.fit(times[near], values, 3) - 0.3).roots()
        return min(roots, key=lambda t: abs(t - times[after])).real

    t0 = pyerrors.derived_observable(root_of_cubic, heights, num_grad=True, base_step=1e-4)
    t0.gamma_method()
    assert summary["t0"]["mean"] == pytest.approx(t0.value, rel=1e-3)
    assert summary["t0"]["error"] == pytest.approx(t0.dvalue, rel=0.05)
    assert summary["t0"]["tau_int"] == pytest.approx(t0.e_tauint["chain"], rel=0.1)


def test_updates_with_one_seed_give_the_exact_plaquette():
    links = overlap.generate([16, 16], "SU(2)", beta=4, sweeps=20)
    plaquettes = []
    for _ in range(300):
        links = overlap.update(links, 4, 1, seed=1)
        plaquettes.append(overlap.plaquette(links))
    mean, error, _ = overlap.statistics(plaquettes)
    assert abs(mean - 0.65805) < 4 * error < 0.007


def test_the_slurm_script_gives_the_summary_of_one_job(tmp_path, monkeypatch):
    page = (ROOT / "docs" / "ensembles.md").read_text(encoding="utf-8")
    script, submission = (
        text for text in re.findall(r"```sh\n(.*?)```", page, re.DOTALL) if "sbatch" in text.lower()
    )
    (tmp_path / "measure.sh").write_text(script)
    for number in range(25):
        np.save(
            tmp_path / f"cfg.{number}.npy",
            overlap.generate([4, 4], "U(1)", start="hot", seed=number),
        )
    # As in the array's tasks: other threads would round the sums differently.
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    whole = run_program(tmp_path, {"task": "spectrum", "gauge.file": "cfg.*.npy"})
    (tmp_path / "in.yaml").rename(tmp_path / "ensemble.yaml")

    # These stand for the scheduler. The first task of the array is requeued.
    scheduler = """
        srun() { "$@"; }
        sbatch() {
          if [ "${*: -2:1}" = --wrap ]; then bash -c "${*: -1}"; return; fi
          export SLURM_ARRAY_TASK_COUNT=$(sed -n 's/^#SBATCH --array=1-//p' "${*: -1}")
          for task in $(seq "$SLURM_ARRAY_TASK_COUNT") 1; do
            SLURM_ARRAY_TASK_ID=$task SLURM_CPUS_PER_TASK=1 bash "${*: -1}" >&2
          done
          echo 4711
        }
        export -f srun
    """
    environment = os.environ | {"PATH": f"{Path(PROGRAM).parent}:{os.environ['PATH']}"}
    subprocess.run(
        ["bash", "-ec", scheduler + submission], cwd=tmp_path, env=environment, check=True
    )
    merged = json.loads((tmp_path / "ensemble.json").read_text())
    assert merged["complete"]
    assert len(merged["jobs"]) == 20
    assert merged["summary"] == whole["summary"]
