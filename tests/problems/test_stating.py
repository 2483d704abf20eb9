"""Log, stepped and share variables, formulas around a model, equalities and time limits."""

import math
import sys
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

import emo_runner as emo
from emo_ext.projection import Projector
from support import model, own, program, read_csv, rows_of, study

CODED = {
    "rate": {"real": [1e-5, 1e-1], "log": True},
    "depth": {"real": [-0.3, 0.75], "step": 0.1},
    "mix": {"shares": 3},
}


def spying(seen, **values):
    def evaluate(d):
        seen.append(d)
        return {name: formula(d) for name, formula in values.items()}

    return evaluate


@pytest.mark.parametrize("solver", ["nsga2", "moead-de", "lsea", "moead-omdea", "sms-emoa"])
def test_a_model_and_the_result_get_clean_values(solver):
    seen = []
    evaluate = spying(
        seen,
        f1=lambda d: (
            (math.log10(d["rate"]) + 4) ** 2 + abs(d["depth"] - 0.3) + d["mix"][0] + d["mix"][2]
        ),
        f2=lambda d: (
            (math.log10(d["rate"]) + 4) ** 2 + abs(d["depth"] - 0.3) + d["mix"][1] + d["mix"][2]
        ),
    )
    problem = emo.problem(evaluate, **own(variables=CODED))
    result = emo.solve(problem, solver, evaluations=6000, population=60)
    assert {repr(d["depth"]) for d in seen} == {
        str(Decimal(i) / 10 + Decimal("0.0")) for i in range(-3, 8)
    }
    assert all(abs(d["mix"].sum() - 1) < 1e-15 and d["mix"].min() >= 0 for d in seen)
    assert 15 < sum(d["rate"] < 1e-3 for d in seen[:60]) < 45
    assert np.median(result.f.sum(axis=1)) < 1.05  # 1 on the front
    assert np.array_equal(problem.evaluate(result.x), result.f)
    assert (problem.lower[0], problem.upper[0]) == (1e-5, 1e-1)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"variables": {"x": {"real": [0, 1], "log": True}}}, "x.log: needs a lower bound above 0"),
        ({"variables": {"x": {"real": [0, 1], "step": 2}}}, "larger than the range"),
        ({"variables": {"x": {"real": [0, 1], "step": 1e-300}}}, "raise or remove"),
        ({"variables": {"x": {"integer": [0, 9], "step": 0.5}}}, "whole number"),
        ({"variables": {"x": {"shares": 3, "step": 0.3}}}, "must divide 1"),
        ({"variables": {"x": {"choice": [1, 2], "log": True}}}, "only goes with"),
        ({"outputs": ["f1"]}, "exported anyway"),
        ({"arguments": {"lode": 3}}, "do not fit the function"),
        ({"variables": {"depth": [0, 1]}, "constraints": ["depht <= 3"]}, "did you mean 'depth'"),
    ],
)
def test_a_faulty_statement_is_refused(keys, words):
    with pytest.raises(emo.InputError, match=words):
        emo.problem(lambda d, load=1: {}, **own(**keys))


@pytest.mark.parametrize("form", ["python", "vectorised", "command", "pymoo"])
def test_a_design_that_breaks_a_formula_is_not_sent(cli, write, tmp_path, form):
    guard = "assert __import__('numpy').all(d['x'] <= 0.25)"
    write("m.py", model(scale="1", inside=guard))
    write("sim.py", program(scale="1", inside="assert d['x'] <= 0.25"))
    write(
        "p.py",
        "from pymoo.problems.functional import FunctionalProblem\np = FunctionalProblem(1, [lambda x: x[0] if x[0] <= 0.25 else 1 / 0, lambda x: 2 - x[0]])",
    )
    entry = (
        own(constraints=["x <= limit"], define={"limit": "1 / 4"}, journal=True)
        | {
            "python": {"python": "m.py:evaluate"},
            "vectorised": {"python": "m.py:evaluate", "vectorized": True},
            "command": {"command": [sys.executable, "sim.py"]},
            "pymoo": {"pymoo": "p.py:p"},
        }[form]
    )
    if form == "pymoo":
        del entry["minimize"]
    write("s.yaml", study(entry, evaluations=300, population=20, solvers=["nsga2", "moead"]))
    cli("run", "s.yaml", "--out", "out")
    for row in read_csv(tmp_path / "out/runs.csv"):
        assert (row["status"], row["evaluations"], row["failed_evaluations"]) == ("ok", "300", "0")
    assert max(float(row["x"]) for row in rows_of(cli("export", "out").stdout)) > 0.2
    refused = [row for row in rows_of(cli("export", "out", "--history").stdout) if not row["f1"]]
    assert refused
    assert all(float(r["violation"]) == float(r["x"]) - 0.25 and not r["error"] for r in refused)


def test_an_unevaluated_design_has_no_values_and_ranks_behind_evaluated_ones(tmp_path):
    def evaluate(d):
        return {"f1": d["x"], "f2": -d["x"], "hot": 1e6 * (abs(d["x"] - 0.1) - 0.001)}

    keys = own(constraints=["hot", "x <= 0.5"])
    assert (
        emo.solve(emo.problem(evaluate, **keys), "nsga2", evaluations=2000, population=10).status
        == "ok"
    )
    hopeless = {"evaluations": 20, "population": 10, "solvers": "nsga2"}
    hopeless["problems"] = own(python=evaluate, constraints=["x >= 2"])
    (run,) = emo.load(emo.run(hopeless, tmp_path))
    assert (run.status, run.model_calls) == ("infeasible", 0)
    assert np.isnan(run.population.f).all()
    assert np.array_equal(run.population.violation, 2 - run.population.x[:, 0])
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        emo.solve(emo.problem(lambda d: 1 / 0, **keys), "nsga2", evaluations=200)


def test_formulas_may_test_a_models_values_and_a_models_name_may_look_like_one():
    def evaluate(d):
        return {"f1": d["x"], "f2": -d["x"], "stress": 10 * d["x"], "heat > 2": 0.2 - d["x"]}

    with pytest.warns(UserWarning, match="taken for the name"):
        problem = emo.problem(
            evaluate, **own(outputs="stress", constraints=["stress <= 4", "heat > 2"])
        )
    result = emo.solve(problem, "nsga2", evaluations=2000)
    assert (result.x.min(), result.x.max()) == pytest.approx((0.2, 0.4), abs=0.002)
    assert np.array_equal(result.outputs, 10 * result.x)
    assert problem.outputs == ["stress"]


@pytest.mark.parametrize("solver", ["nsga2", "moead-de"])
def test_a_sum_that_must_be_1_gives_the_whole_front(solver):
    problem = emo.problem(
        variables={"w": {"real": [0, 1], "count": 4}},
        minimize={"risk": "sum([1, 2, 4, 8] * w**2)"},
        maximize={"gain": "sum([1, 2, 3, 4] * w)"},
        constraints=["sum(w) == 1"],
    )
    result = emo.solve(problem, solver, evaluations=5000, population=50)
    assert abs(result.population.x.sum(axis=1) - 1).max() < 1e-12
    assert (result.f[:, 1].min(), result.f[:, 1].max()) == pytest.approx((26 / 15, 4), abs=0.08)


@pytest.mark.parametrize(
    ("variables", "equalities", "gap"),
    [
        ({}, ["a**2 + b**2 + c**2 == 1"], lambda a, b, c: a * a + b * b + c * c - 1),
        (
            {},
            ["a * b == 0.5 and a + b == exp(c)"],
            lambda a, b, c: abs(a * b - 0.5) + abs(a + b - np.exp(c)),
        ),
        (
            {},
            ["a + b == 1", "2 * a + 2 * b == 2", "a == c"],
            lambda a, b, c: abs(a + b - 1) + abs(a - c),
        ),
        ({}, ["3e9 * a - 7e9 * sqrt(b) + 1e9 == 0"], lambda a, b, c: 3 * a - 7 * b**0.5 + 1),
        ({}, ["1e-12 * (a + b) == 1e-12"], lambda a, b, c: a + b - 1),
        ({"c": {"integer": [1, 3]}}, ["c * a == b"], lambda a, b, c: c * a - b + c % 1),
        (
            {"b": {"real": [1e-6, 1e3], "log": True}},
            ["a * b == 0.01"],
            lambda a, b, c: a * b - 0.01,
        ),
    ],
)
@pytest.mark.parametrize("form", ["formulas", "python"])
def test_designs_are_moved_onto_equalities(variables, equalities, gap, form):
    seen = []
    keys = {"variables": dict.fromkeys("abc", (0, 2)) | variables, "constraints": equalities}
    if form == "python":
        keys |= {
            "python": spying(seen, f1=lambda d: d["a"], f2=lambda d: -d["a"]),
            "minimize": ["f1", "f2"],
        }
    else:
        keys["minimize"] = {"f1": "a", "f2": "-a"}
    result = emo.solve(emo.problem(**keys), "nsga2", evaluations=600, population=30)
    assert abs(gap(*result.x.T)).max() < 1e-8
    assert len(result.x) > 20
    assert np.ptp(result.x[:, 0]) > 0.7
    assert form == "formulas" or len(seen) > 550


@given(st.integers(0, 2**32), st.integers(2, 6))
def test_a_linear_move_is_the_shortest_within_the_bounds(seed, size):
    rng = np.random.default_rng(seed)
    slopes, x = rng.uniform(0.2, 2, size), rng.random(size)
    total = slopes @ rng.random(size)
    box = np.zeros(size), np.ones(size), np.arange(size)
    (moved,) = Projector(lambda x: x @ slopes[:, None] - total, *box, 1)(x[None])
    equality = {"type": "eq", "fun": lambda y: y @ slopes - total}
    best = minimize(
        lambda y: ((y - x) ** 2).sum(), x, bounds=[(0, 1)] * size, constraints=equality, tol=1e-14
    )
    assert moved == pytest.approx(best.x, abs=1e-5)


@pytest.mark.parametrize("residual", [np.nan, np.inf, 1e308, 1.0])
def test_a_hopeless_move_ends_within_the_bounds(residual):
    box = np.zeros(2), np.ones(2), np.arange(2)
    moved = Projector(lambda x: np.where(x > 0.5, residual, x + 1), *box, 2)(np.eye(2) * 0.7)
    assert ((moved >= 0) & (moved <= 1)).all()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            {"constraints": "x == 2"},
            "no design could be moved onto 'x == 2'. Check that the bounds",
        ),
        ({"constraints": "x == 2", "variables": {"x": {"integer": [0, 5]}}}, "ended on one design"),
    ],
)
def test_an_equality_that_cannot_work_is_named_with_its_cure(cli, write, keys, words):
    write(
        "s.yaml",
        study(own(minimize={"f1": "x", "f2": "-x"}, **keys), evaluations=20_000, population=50),
    )
    assert words in " ".join(cli("run", "s.yaml").stderr.split())


@pytest.mark.parametrize(
    ("x", "constraint", "expected"),
    [
        ({"real": [0, 1], "step": 0.1}, "x + 0.2 <= 0.3", [0, 0.1]),
        ({"real": [0, 1], "step": 0.1}, "x + 0.7 < 0.8", [0]),
        ({"real": [0, 9e-12], "step": 1e-12}, "x + 2e-12 == 5e-12", [3e-12]),
        ({"real": [1e-7, 1e-4], "log": True}, "x * 1e-9 == 2.5e-14", [2.5e-5]),
        ({"real": [1e-7, 1e-4], "log": True}, "x * 1e-9 == 2.5e-11", []),
        ({"real": [1, 4]}, "sin(x) == 0", [math.pi]),
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_comparisons_forgive_rounding_and_no_more(x, constraint, expected):
    keys = own(variables={"x": x}, minimize={"f1": "x", "f2": "-x"}, constraints=constraint)
    found = emo.solve(emo.problem(**keys), "nsga2", evaluations=500).x.ravel().tolist()
    assert sorted({float(f"{each:.9g}") for each in found}) == pytest.approx(
        expected, rel=1e-8, abs=0
    )


@pytest.mark.parametrize("workers", [1, 3])
def test_time_runs_out_within_a_generation_and_tables_say_so(cli, write, tmp_path, workers):
    write("m.py", model("import time", "1", "time.sleep(0.05)"))
    entry = own(python="m.py:evaluate", workers=workers, time_limit="0.5s", journal=True)
    write("s.yaml", study(entry, "zdt1", evaluations=1000, population=500, time_limit="1h"))
    assert "p: runs that `time_limit` ended" in cli("run", "s.yaml").stderr
    timed, whole = emo.load(tmp_path / "results/s")
    assert (timed.timed_out, whole.timed_out, whole.evaluations) == (True, False, 1000)
    assert 1 <= len(timed.f) == timed.evaluations == timed.model_calls <= 11 * workers
    cli("stats", "results/s")
    assert "For nsga2 on p, runs that" in (tmp_path / "results/s/stats/tables.md").read_text()


@pytest.mark.parametrize("limit", ["soon", "2x", 0, "-1m", True])
def test_a_faulty_time_is_refused(limit):
    with pytest.raises(emo.InputError, match="time_limit"):
        emo.solve(emo.problem("zdt1"), "nsga2", time_limit=limit)
