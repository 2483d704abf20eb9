"""A kind of variable that emo has never heard of needs nothing but its class."""

import subprocess
import sys
from pathlib import Path

import pytest

from support import rows_of, study

MODEL = """
def evaluate(d):
    assert type(d["lanes"]) is int and d["lanes"] in (2, 4, 8, 16, 32, 64)
    return {"cost": d["lanes"] + d["x"] + (d["alloy"] == "gold"), "time": 64 / d["lanes"]}
"""
PROBLEM = {
    "label": "p",
    "variables": {
        "x": [0, 1],
        "lanes": {"power_of_two": [1, 6]},
        "alloy": {"choice": ["gold", "tin"]},
    },
    "minimize": ["cost", "time"],
    "constraints": ["lanes <= 40"],
    "python": "model.py:evaluate",
    "journal": True,
}


@pytest.fixture
def toy_cli(tmp_path, write):
    write("model.py", MODEL)

    def run(*arguments, status=0):
        command = [sys.executable, Path(__file__).with_name("toy_kind.py"), *arguments]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
        assert done.returncode == status, done.stderr
        return done

    return run


def test_it_is_searched_recorded_exported_and_filtered(toy_cli, write):
    problem = PROBLEM | {"initial": [{"x": 0.5, "lanes": 16, "alloy": "gold"}]}
    solvers = [{"name": "nsga2", "population": 10}, "surrogate"]
    write("s.yaml", study(problem, evaluations=40, population=10, solvers=solvers))
    toy_cli("run", "s.yaml", "--out", "out")

    best = rows_of(toy_cli("export", "out").stdout)
    assert {row["lanes"] for row in best} == {"2", "4", "8", "16", "32"}
    assert all(float(row["time"]) == 64 / int(row["lanes"]) for row in best)

    history = rows_of(toy_cli("export", "out", "--history").stdout)
    assert [history[0][name] for name in ("x", "lanes", "alloy")] == ["0.5", "16", "gold"]
    assert not any("Assertion" in row["error"] for row in history)

    where = "4 < lanes < 16 and alloy == 'tin'"
    picked = rows_of(toy_cli("pick", "out", "--where", where, "--csv").stdout)
    assert {(row["lanes"], row["alloy"]) for row in picked} == {("8", "tin")}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"initial": [{"x": 0, "lanes": 12, "alloy": "tin"}]}, "lanes is no power of two"),
        ({"variables": {"lanes": "many"}}, "{power_of_two: [least, greatest]}"),
        ({"variables": {"lanes": {"power_of_two": [1, 6], "log": True}}}, "log: only goes with"),
    ],
)
def test_it_is_checked(toy_cli, write, keys, words):
    write("s.yaml", study(PROBLEM | keys))
    assert words in " ".join(toy_cli("run", "s.yaml", status=2).stderr.split())
