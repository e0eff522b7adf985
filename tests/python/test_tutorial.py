"""Runs docs/tutorial.md, and compares what it shows with what comes out."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest
from support import DATA, PROGRAM, ROOT


def tables_in(text):
    """Runs of indented lines, as rows of cells."""
    return [
        [re.split(r" {2,}", line.strip()) for line in lines.splitlines()]
        for lines in re.findall(r"(?:^  .*\n)+", text, re.MULTILINE)
    ]


def agree(ours, theirs):
    try:
        # The range of H is promised to a thousandth, and an eigenvalue of D to 1e-8.
        return float(ours) == pytest.approx(float(theirs), rel=1e-3, abs=1e-8)
    except ValueError:
        return ours == theirs


def is_excerpt(shown, printed):
    """Whether it has some of the printed table's columns, or some of its lines."""
    if set(shown[0]) <= set(printed[0]):
        columns = [printed[0].index(name) for name in shown[0]]
        printed = [[row[column] for column in columns] for row in printed]
    else:
        printed = [row for row in printed if row[0] in [first for first, *_ in shown]]
    ours, theirs = (" ".join(map(" ".join, table)).split() for table in (shown, printed))
    return len(ours) == len(theirs) and all(map(agree, ours, theirs))


def test_a_wrong_number_is_no_excerpt():
    printed = [["t", "pion", "seconds"], ["0", "1.5", "3"]]
    assert is_excerpt([["t", "pion"], ["0", "1.5"]], printed)
    assert not is_excerpt([["t", "pion"], ["0", "1.51"]], printed)
    assert not is_excerpt([["t", "pion"]], printed)


def test_the_tutorial_shows_real_output(tmp_path):
    def run(*command):
        return subprocess.run(
            command, cwd=tmp_path, capture_output=True, text=True, check=True
        ).stdout

    shutil.copy(DATA / "su3_6x6x6x12_beta5.75.nersc", tmp_path / "cfg.nersc")
    page = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    printed, compared = "", 0
    for kind, text in re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL):
        if kind == "yaml":
            (tmp_path / "quarks.yaml").write_text(text)
        elif kind == "python":
            printed = run(sys.executable, "-c", text)
        elif kind == "text":
            assert text == printed
            compared += 1
        else:
            printed = run(PROGRAM, *shlex.split(text.splitlines()[0])[2:])
            for shown in tables_in(text):
                assert any(is_excerpt(shown, table) for table in tables_in(printed)), printed
                compared += 1
    assert compared == 8
    (decay,) = [table for table in tables_in(printed) if "f_pi" in table[0]]
    assert re.fullmatch(r"0\.[12]\d* \+- 0\.0\d+", decay[1][1]), printed
