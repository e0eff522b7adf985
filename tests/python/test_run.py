import json
import re
import subprocess
import sys

import pytest
from support import DATA, ROOT, run_program

import overlap

KEYS = {"task": "spectrum", "lattice": [4, 4], "gauge": {"group": "U(1)", "beta": 3, "sweeps": 4}}


def test_run_returns_what_the_program_writes(tmp_path, capfd):
    expected = run_program(tmp_path, KEYS)
    for given in [KEYS, tmp_path / "in.yaml", str(tmp_path / "in.yaml")]:
        result = overlap.run(
            given,
            json=tmp_path / "own.json",
            report=tmp_path / "own.html",
            figures=tmp_path / "plots",
        )
        assert result == json.loads((tmp_path / "own.json").read_text())
        assert result.keys() == expected.keys()
        assert result["input"] == expected["input"]
        assert result["results"][0]["eigenvalues"] == pytest.approx(
            expected["results"][0]["eigenvalues"], abs=1e-8
        )
    assert "Lowest eigenvalues" in (tmp_path / "own.html").read_text()
    assert (tmp_path / "plots" / "lowest-eigenvalues.svg").is_file()
    assert overlap.run(KEYS, json=tmp_path / "own.json", resume=True) == result
    assert capfd.readouterr() == ("", "")


def test_run_merges_warnings_and_keeps_the_rows_beside_a_failure():
    changes = {"task": "sign", "scan.sign.poles": range(1, 4), "gauge.beta": None}
    with pytest.warns(overlap.OverlapWarning, match="3 times") as caught:
        assert len(overlap.run(KEYS, changes)["warnings"]) == 3
    assert len(caught) == 1
    with pytest.raises(overlap.AccuracyError, match="max_iterations") as failure:
        overlap.run({**KEYS, "task": "sign", "scan": {"sign.max_iterations": [1, 1000]}})
    assert [row["sign.max_iterations"] for row in failure.value.result["results"]] == [1000]
    with pytest.raises(overlap.InputError, match="did you mean 'lattice'"):
        overlap.run({"task": "sign", "latice": [4, 4]})


def test_the_example_plots_a_zero_mode(tmp_path):
    command = [
        sys.executable,
        ROOT / "examples/low_modes.py",
        DATA / "u1_16x16_charge2.npy",
        "modes.png",
    ]
    outcome = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert outcome.stdout == "index -2, with 2 zero modes\n"
    assert (tmp_path / "modes.png").read_bytes().startswith(b"\x89PNG")


def test_the_manuals_code_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    overlap.write_gauge("cfg.nersc", overlap.generate([2, 2, 2, 4], "SU(3)", beta=6, sweeps=5))
    names = {}
    manual = (ROOT / "README.md").read_text() + (ROOT / "docs/python.md").read_text()
    for code in re.findall(r"```python\n(.*?)```", manual, re.DOTALL):
        exec(code, names)
    assert names["sign"].report.error_bound <= 1e-10
