"""What `auto` chooses, and `medley` where plain solvers lose a part of the front."""

import json

import numpy as np
import pytest

import emo_runner as emo
from emo_runner.indicators.distance import igd_plus
from emo_runner.loading.experiment import load_experiment
from support import read_csv, study

FORMULAS = {"label": "p", "variables": {"x": [0, 1]}, "minimize": {"a": "x", "b": "1 - x"}}
CODE = {"label": "p", "variables": {"x": [0, 1]}, "minimize": ["a", "b"], "python": dict}
BITS = {"variables": {"x": {"binary": True, "count": 20}}}
ORDER = {"label": "p", "variables": {"r": {"permutation": 5}}, "minimize": {"a": "r[0]"}}


@pytest.mark.parametrize(
    ("problem", "keys", "expected"),
    [
        ("zdt1", {"evaluations": 400}, ("surrogate", 1, {})),
        (FORMULAS, {"evaluations": 401}, ("medley", 100, {"start": 400})),
        (FORMULAS, {"evaluations": 4000}, ("medley", 100, {"start": 100})),
        (FORMULAS, {"evaluations": 4000, "time_limit": 2}, ("medley", 100, {})),
        (CODE, {"evaluations": 401}, ("medley", 200, {"keep": 1000})),
        (CODE | BITS, {"evaluations": 400}, ("surrogate", 1, {})),
        (
            CODE | BITS,
            {"evaluations": 50_000},
            ("mo-p3", 1, {"normalize": True, "straighten": True, "start": 707}),
        ),
        (
            CODE | {"noisy": True},
            {"evaluations": 401},
            ("medley", 200, {"keep": 1000, "start": 1000}),
        ),
        (CODE | {"workers": 8}, {"evaluations": 400}, ("surrogate", 1, {"asynchronous": True})),
        (CODE | {"workers": 8}, {"evaluations": 401}, ("medley", 200, {"keep": 1000, "batch": 8})),
        (CODE, {"time_limit": 5}, ("medley", 200, {"keep": 1000})),
        ("lsmop1", {"evaluations": 200}, ("medley", 20, {})),
        (ORDER, {"evaluations": 5}, ("anneal", 5, {"batch": 8})),
        (
            ORDER | {"variables": {"r": {"subset": 9}}, "minimize": {"a": "sum(r)"}},
            {"evaluations": 501},
            ("anneal", 100, {"batch": 8, "effort": 1263, "start": 400}),
        ),
        (
            CODE | {"variables": ORDER["variables"], "workers": 6},
            {"evaluations": 10_000},
            ("anneal", 200, {"batch": 12}),
        ),
        ("mw1", {"evaluations": 50_000}, ("medley", 200, {})),
        ("mw1", {"evaluations": 50_000, "population": 100}, ("medley", 100, {})),
        ("lotz", {"evaluations": 5000}, ("mo-p3", 1, {"normalize": True, "straighten": True})),
        ("valley", {"evaluations": 50_000}, ("pl-cascade", 100, {})),
        ("valley", {"evaluations": 100}, ("surrogate", 1, {})),
        ("cjsp", {"evaluations": 5000}, ("basc", 100, {})),
        ("mpl2", {"evaluations": 6000}, ("pc-nsga2", 100, {"straighten": True})),
        (
            "zdt1",
            {"evaluations": 6000, "solvers": {"name": "auto", "archive": True}},
            ("medley", 120, {"archive": True}),
        ),
    ],
)
def test_the_rules(problem, keys, expected):
    (cell,) = load_experiment({"problems": [problem]} | keys).cells
    assert (cell.solver.name, cell.population, cell.solver.parameters) == expected
    assert cell.solver_label == "auto"
    assert cell.choice.startswith(expected[0])


def test_it_is_the_default_and_gives_its_choices_result():
    problem = emo.problem("zdt1")
    result, same = (
        emo.solve(problem, evaluations=6000),
        emo.solve(problem, "medley", evaluations=6000, population=120),
    )
    assert np.array_equal(result.x, same.x)
    assert result.choice.startswith("medley (population 120), since")
    assert same.choice == ""


def test_a_study_says_and_records_the_choice_beside_the_same_solver_by_name(cli, write, tmp_path):
    write(
        "s.yaml",
        study("zdt1", "zdt2", "lotz", evaluations=6000, population=30, solvers=["auto", "medley"]),
    )
    lines = [line for line in cli("run", "s.yaml").stderr.splitlines() if line.startswith("auto")]
    assert [line.partition(" (")[0] for line in lines] == [
        "auto on zdt1, zdt2: medley",
        "auto on lotz: mo-p3",
    ]
    cells = json.loads((tmp_path / "results/s/experiment.json").read_text())["cells"]
    assert cells[0]["choice"] == lines[0].partition(": ")[2]
    assert [row["status"] for row in read_csv(tmp_path / "results/s/runs.csv")] == ["ok"] * 6
    cli("stats", "results/s", "--no-plots")
    assert cells[0]["choice"] in (tmp_path / "results/s/stats/report.html").read_text()


@pytest.mark.parametrize(
    ("name", "limit"), [("re23", 0.01), ("dtlz4", 0.04), ("mdtlz2", 0.04), ("dascmop1", 0.1)]
)
def test_medley_keeps_the_whole_front(name, limit):
    problem = emo.problem(name)
    front = problem.reference_front(500)
    front = emo.solve(problem, "nsga2", evaluations=50_000).f if front is None else front
    ranges = np.ptp(front, axis=0)
    runs = (emo.solve(problem, "medley", evaluations=20_000, seed=seed) for seed in (1, 2, 3))
    assert np.median([igd_plus(run.f / ranges, front / ranges) for run in runs]) < limit
