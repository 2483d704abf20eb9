"""A problem with a single objective, through every command."""

import json

import pytest

import emo_runner as emo
from support import read_csv, rows_of

PROBLEM = {
    "label": "hill",
    "variables": {"x": [-5, 5], "y": [-5, 5]},
    "maximize": {"height": "10 - (x - 1)**2 - (y - 3)**2"},
    "constraints": ["x + y <= 2"],
}


def test_run_pick_explore_and_stats(cli, write, tmp_path):
    study = {"evaluations": 2000, "seeds": 4, "solvers": ["auto", "gde3"], "problems": [PROBLEM]}
    cli("run", write("s.yaml", json.dumps(study)), "--out", "out")
    heights = {(run.solver, run.seed): run.f.item() for run in emo.load(tmp_path / "out")}
    (row,) = rows_of(cli("pick", "out", "--csv").stdout)
    assert float(row["height"]) == max(heights.values()) == pytest.approx(8, abs=0.01)
    cli("explore", "out")
    cli("stats", "out")
    scores = read_csv(tmp_path / "out" / "stats" / "indicators.csv")
    gaps = {(each["solver"], int(each["seed"])): float(each["value"]) for each in scores}
    assert sorted(gaps, key=gaps.get) == sorted(heights, key=heights.get, reverse=True)
    assert min(gaps.values()) == 0


def test_surrogate_reaches_a_target():
    problem = emo.problem(
        lambda d: {"ph": 3 + 8 * d["base"] ** 2 - 2 * d["acid"]},
        variables={"acid": [0, 1], "base": [0, 1]},
        outputs=["ph"],
        minimize={"off": "abs(ph - 7)"},
    )
    assert emo.solve(problem, "surrogate", evaluations=24).f.item() < 0.01
