import shutil
import sys

import numpy as np
import pytest

import emo_runner as emo
from support import ROOT, fingerprint, processes_naming, read_csv, wait_until

MODEL = """
from helper import SLOPE
def evaluate(d):
    print("noise")
    return {"Cost": d["on"] + (d["kind"] == "no"), "gain": SLOPE * d["on"]}
"""
STUDY = """
evaluations: 200
population: 10
problems:
  - label: mine
    variables: {on: [0, 1], kind: {choice: [no, yes]}}
    minimize: [cost]
    maximize: [gain]
    python: model.py:evaluate
solvers: [nsga2, moead]
"""
PROGRAM = """
import json, os, sys, time
print("starting up")
for line in sys.stdin:
    x = json.loads(line)["x"]
    if x > 0.9:
        {trouble}
    print(json.dumps({{"a": x, "b": 1 - x}}), flush=True)
"""


def program(write, trouble, low=0, **keys):
    path = write("sim; x.py", PROGRAM.format(trouble=trouble))
    return emo.problem(
        variables={"x": [low, 1]}, minimize=["a", "b"], command=[sys.executable, path], **keys
    )


def on_a_line(function, **keys):
    return emo.problem(function, variables={"x": [0, 1]}, minimize=["a", "b"], **keys)


@pytest.mark.parametrize(
    "name",
    [
        path.stem
        for path in sorted((ROOT / "configs/examples").glob("*.yaml"))
        if " measurements:" not in path.read_text()
    ],
)
def test_each_example_runs(cli, write, tmp_path, name):
    if name == "amplifier" and not shutil.which("ngspice"):
        pytest.skip("needs ngspice")
    cli("init", "--from", name)
    method = {"EMO_START_METHOD": "spawn"} if name in ("deliveries", "plugin", "truss") else {}
    cli("run", f"{name}.yaml", "--seeds", 2, **method)
    assert {row["status"] for row in read_csv(tmp_path / "results" / name / "runs.csv")} == {"ok"}
    assert len(cli("export", f"results/{name}", "--best").stdout.splitlines()) > 3
    assert "mean (std)" in cli("stats", "results").stdout
    assert "exists already" in cli("init", "--from", name, status=2).stderr


def test_names_signs_labels_and_edits_to_a_helper(cli, write, tmp_path):
    write("study/model.py", MODEL)
    write("study/helper.py", "SLOPE = 2")
    write("study/s.yaml", STUDY)
    assert cli("run", "study/s.yaml").stdout == "results/s\n"
    rows = read_csv(write("best.csv", cli("export", "results/s", "--best").stdout))
    assert ",".join(rows[0]) == "problem,solver,seed,cost,gain,on,kind"
    assert all(row["kind"] == "yes" and float(row["gain"]) == 2 * float(row["on"]) for row in rows)

    write("study/s.yaml", STUDY.replace("    python:", "    workers: 2\n    python:"))
    assert "0 runs to do" in cli("run", "study/s.yaml").stderr
    cli("run", "study/s.yaml", "--out", "parallel", EMO_START_METHOD="spawn")
    assert fingerprint(tmp_path / "parallel") == fingerprint(tmp_path / "results/s")
    write("study/helper.py", "SLOPE = 30")
    assert "2 runs to do" in cli("run", "study/s.yaml").stderr


@pytest.mark.parametrize("solver", ["nsga2", "nsga3", "moead", "spea2", "basc", "pc-moead"])
def test_mixed_variables_stay_valid_and_get_optimised(solver):
    def model(d):
        assert sorted(d["order"]) == list(range(6))
        assert (type(d["n"]), type(d["flag"]), d["v"].shape) == (int, int, (2,))
        common = (
            abs(d["order"] - np.arange(6)).sum() + abs(d["n"] - 17) + d["flag"] + (d["kind"] != "c")
        )
        return {"a": common + d["v"][0], "b": common + 1 - d["v"][0], "limit": 0.5 - d["v"][1]}

    variables = {
        "order": {"permutation": 6},
        "n": {"integer": [-50, 50]},
        "flag": "binary",
        "kind": {"choice": ["a", 2, "c"]},
        "v": {"real": [0, 1], "count": 2},
    }
    problem = emo.problem(model, variables=variables, minimize=["a", "b"], constraints=["limit"])
    result = emo.solve(problem, solver, evaluations=6000, population=40)
    design = problem.decode(result.x)[len(result.x) // 2]
    assert result.failed_evaluations == 0
    assert (design["order"].tolist(), design["n"], design["flag"], design["kind"]) == (
        [0, 1, 2, 3, 4, 5],
        17,
        0,
        "c",
    )
    assert design["v"][1] >= 0.5


@pytest.mark.parametrize(
    "trouble", [lambda: 1 / 0, lambda: np.nan, lambda: -np.inf, lambda: None, sys.exit]
)
def test_a_model_that_fails_on_every_seventh_call(trouble):
    calls = iter(range(1, 1000))
    problem = on_a_line(lambda d: {"a": d["x"] if next(calls) % 7 else trouble(), "b": 1 - d["x"]})
    result = emo.solve(problem, "moead", evaluations=700, population=10)
    assert (result.evaluations, result.failed_evaluations) == (700, 100)
    assert result.population.f.sum(axis=1) == pytest.approx(1)


@pytest.mark.parametrize(
    ("model", "keys", "words"),
    [
        (lambda d: d["typo"], {}, r"(?s)first population failed.*test_models.py.*KeyError: 'typo'"),
        (lambda d: {"a": 1}, {}, "no value for 'b'"),
        (lambda d: {"a": 1, "b": [1, 2]}, {}, "'b' must be one number"),
        (lambda d: {"a": 1, "b": "2"}, {}, "'b' must be one number"),
        (lambda d: {"a": 1, "b": 1, "c": True}, {"constraints": ["c"]}, "not true or false"),
        (lambda d: (1, 2), {}, "must return a dict with a, b"),
        (
            lambda d: {"a": d["x"], "b": d["x"][1:]},
            {"vectorized": True},
            "'b' must be an array of 10",
        ),
    ],
)
def test_a_broken_model_stops_the_run_and_says_why(model, keys, words):
    with pytest.raises(RuntimeError, match=words):
        emo.solve(on_a_line(model, **keys), "nsga2", evaluations=100, population=10)


def test_vectorised_pointwise_and_parallel_models_agree():
    options = [{}, {"vectorized": True}, {"workers": 3}, {"vectorized": True, "workers": 2}]
    problems = [
        on_a_line(lambda d: {"a": d["x"], "b": 1 - d["x"] * d["x"]}, **keys) for keys in options
    ]
    assert (
        len(
            {
                emo.solve(each, "nsga2", evaluations=205, population=10).f.tobytes()
                for each in problems
            }
        )
        == 1
    )


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(
    "trouble", ["time.sleep(99)", "os._exit(3)", "x = float('nan')", "print('{oops', flush=True)"]
)
def test_a_program_that_hangs_or_dies_is_restarted(write, tmp_path, trouble, workers):
    result = emo.solve(
        program(write, trouble, timeout=1, workers=workers), "nsga2", evaluations=30, population=20
    )
    assert 0 < result.failed_evaluations < 10
    assert 0 < result.population.x.max() <= 0.9
    wait_until(lambda: not processes_naming(tmp_path))


def test_a_program_that_never_works_shows_its_standard_error(write):
    with pytest.raises(RuntimeError, match="licence expired"):
        emo.solve(
            program(write, "sys.exit('licence expired')", low=0.95),
            "nsga2",
            evaluations=8,
            population=4,
        )


def test_infeasible_runs_are_kept_exported_and_ranked_last(cli, write, tmp_path):
    problem = "{label: p, variables: {x: [0, 1]}, minimize: {a: x, b: -x}, constraints: [x >= 2]}"
    write(
        "s.yaml",
        f"evaluations: 2000\nseeds: 2\nproblems: [{problem}]\nsolvers: [nsga2, moead]\nstats: {{indicators: [igd, hv, delta]}}",
    )
    cli("run", "s.yaml")
    assert {row["status"] for row in read_csv(tmp_path / "results/s/runs.csv")} == {"infeasible"}
    (row,) = read_csv(write("best.csv", cli("export", "results/s", "--best").stdout))
    assert float(row["violation"]) == pytest.approx(1, abs=0.01)
    assert "[0/2]" in cli("stats", "results").stdout


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("  - label: mine\n    variables", "  - variables", "label: is required"),
        ("[0, 1]", "[1, 0]", ":6: problems[0].variables.on: its lower bound"),
        ("[0, 1]", "{real: [0, 1], count: 1e9}", "less than or equal to 100000"),
        ("[no, yes]", "[no, no]", "distinct"),
        (":evaluate", ":evalute", "did you mean 'evaluate'"),
        ("model.py", "broken.py", "broken.py:2: loading it raised NameError"),
        ("python: model.py:evaluate", "command: [./absent]", "cannot find a program"),
        ("python:", "equality_margin: 3\n    python:", "does not go with python"),
        ("moead]", "mo-p3]", "needs binary variables, not mixed ones; use "),
    ],
)
def test_bad_own_problems_are_refused(cli, write, old, new, words):
    write("model.py", MODEL)
    write("helper.py", "SLOPE = 2")
    write("broken.py", "x = 1\ny = z")
    write("s.yaml", STUDY.replace(old, new))
    assert words in cli("run", "s.yaml", status=2).stderr
