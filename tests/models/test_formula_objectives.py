"""Objectives that are formulas of the variables and of a model's values."""

import json
import sys

import numpy as np
import pytest

import emo_runner as emo
from support import rows_of

MODEL = """
def evaluate(d):
    with open("@TMP@/paid.log", "a") as log:
        print(d["acid"], d["base"], file=log)
    return {"ph": 3 + 8 * d["base"] - 2 * d["acid"], "conversion": 100 * d["acid"] * (1 - 0.3 * d["base"])}
"""
PROGRAM = (
    MODEL
    + """
import json, sys
for line in sys.stdin:
    print(json.dumps(evaluate(json.loads(line))), flush=True)
"""
)
VARIABLES = {"acid": [0, 1], "base": [0, 1]}
PRICE = {"price": "12*acid + 3*base"}
ON_TARGET = {"outputs": ["ph"], "maximize": ["conversion"], "minimize": {"off": "abs(ph - 7)"}}


def buffer(d):
    return {
        "ph": 3 + 8 * d["base"] - 2 * d["acid"],
        "conversion": 100 * d["acid"] * (1 - 0.3 * d["base"]),
    }


def truth(x):
    return buffer({"acid": x[:, 0], "base": x[:, 1]})


@pytest.fixture
def run(tmp_path, write):
    """Runs the buffer with these keys, and gives the run and the designs that were paid for."""
    write("model.py", MODEL)
    write("program.py", PROGRAM)

    def run_with(solver, evaluations=24, **keys):
        keys = keys if "command" in keys else {"python": "model.py:evaluate"} | keys
        problem = {"label": "buffer", "variables": VARIABLES, "journal": True} | keys
        study = {"evaluations": evaluations, "population": 12, "problems": [problem]}
        log = write("paid.log", "")
        emo.run(write("s.yaml", json.dumps(study | {"solvers": [solver]})), tmp_path / "out", 1)
        (record,) = emo.load(tmp_path / "out")
        return record, log.read_text().splitlines()

    return run_with


@pytest.mark.parametrize(
    "form", [{}, {"workers": 2}, {"command": [sys.executable, "program.py"]}], ids=str
)
def test_names_and_formulas_mix_in_any_order(run, form):
    record, _ = run(
        "nsga2",
        **form,
        outputs=["ph"],
        define={"error": "ph - 7"},
        minimize=[PRICE, {"off": "abs(error)"}],
        maximize=["conversion", {"value": "conversion / (1 + price)"}],
    )
    x, f = record.population.x, record.population.f
    known, price = truth(x), x @ [12, 3]
    expected = [price, abs(known["ph"] - 7), known["conversion"], known["conversion"] / (1 + price)]
    assert f == pytest.approx(np.transpose(expected))
    assert record.population.outputs[:, 0] == pytest.approx(known["ph"])


def test_editing_a_formula_or_moving_a_name_pays_for_no_design_again(run, cli):
    _, first = run("nsga2", 12, **ON_TARGET)
    assert len(first) == 12
    edited, again = run("nsga2", 12, **ON_TARGET | {"minimize": [{"off": "abs(ph - 5)"}, PRICE]})
    assert len(again) == 1  # the check that the model repeats itself
    assert edited.f[:, 0] == pytest.approx(abs(truth(edited.x)["ph"] - 5))
    moved, again = run("nsga2", 12, outputs=["conversion"], maximize=["ph"], minimize=PRICE)
    assert again == []
    assert moved.f[:, 1] == pytest.approx(truth(moved.x)["ph"])
    assert len(rows_of(cli("export", "out", "--history").stdout)) == 12


def test_the_history_has_the_present_formulas_for_earlier_evaluations(run, cli):
    _, first = run("nsga2", 36, **ON_TARGET)
    keys = ON_TARGET | {"minimize": {"off": "sqrt(ph - low)"}}
    _, second = run("nsga2", 24, **keys, define={"low": 3})
    rows = rows_of(cli("export", "out", "--history").stdout)
    assert {(float(row["acid"]), float(row["base"])) for row in rows} == {
        tuple(map(float, line.split())) for line in first + second
    }
    undefined = [row for row in rows if float(row["ph"]) < 3]
    assert {(row["off"], row["violation"]) for row in undefined} == {("", "")}
    assert all("formula of off has no value" in row["error"] for row in undefined)
    for row in (row for row in rows if row not in undefined):
        assert float(row["off"]) == pytest.approx((float(row["ph"]) - 3) ** 0.5)
    picked = rows_of(cli("pick", "out", "--history", "--csv").stdout)
    assert min(float(row["off"]) for row in picked) == min(
        float(row["off"]) for row in rows if row["off"]
    )


def test_initial_rows_need_only_the_models_values():
    calls = []
    rows = [
        {"acid": 1, "base": 0.75, "ph": 7.5, "conversion": 200},
        {"acid": 0.5, "base": 0.5, "ph": 7, "conversion": 150, "off": 99},
    ]
    with pytest.warns(UserWarning, match="2"):
        problem = emo.problem(
            lambda d: calls.append(d) or buffer(d), variables=VARIABLES, initial=rows, **ON_TARGET
        )
    result = emo.solve(problem, "nsga2", evaluations=4, population=4)
    assert sorted(result.f.tolist()) == [[0, 150], [0.5, 200]]
    assert len(calls) == 2


def test_a_limit_on_a_price_spares_the_model_and_one_on_a_distance_is_checked_afterwards():
    prices = []
    problem = emo.problem(
        lambda d: prices.append(12 * d["acid"] + 3 * d["base"]) or buffer(d),
        variables=VARIABLES,
        **ON_TARGET | {"minimize": PRICE | ON_TARGET["minimize"]},
        constraints=["price <= 8", "off <= 1"],
    )
    result = emo.solve(problem, "nsga2", evaluations=600, population=20)
    assert max(prices) <= 8
    assert len(prices) < 600
    assert result.failed_evaluations == 0
    assert 0 < abs(truth(result.x)["ph"] - 7).max() <= 1
    assert problem.violation({"acid": 0, "base": 0}) == 3
    assert problem.evaluate({"acid": 1, "base": 0}).tolist() == [12, 6, 100]


@pytest.mark.parametrize(
    "keys",
    [
        {"constraints": ["too_much"]},
        {"outputs": ["too_much"], "constraints": ["too_much <= 0"]},
        {"outputs": ["too_much"]},
    ],
    ids=str,
)
def test_a_failed_design_fails_even_if_no_objective_needs_the_model(keys):
    problem = emo.problem(
        lambda d: {"too_much": d["acid"] - 2} if d["acid"] < 0.5 else None,
        variables=VARIABLES,
        minimize={"less": "1 - acid"},
        maximize={"more": "base - acid"},
        **keys,
    )
    with pytest.warns(UserWarning, match="fail"):
        result = emo.solve(problem, "nsga2", evaluations=400, population=20)
    assert 0.45 < result.population.x[:, 0].max() < 0.5


def test_a_test_in_a_formula_does_not_hide_a_missing_value():
    problem = emo.problem(
        lambda d: {"ph": np.nan if d["acid"] > 0.5 else 9},
        variables=VARIABLES,
        outputs=["ph"],
        minimize={"alkaline": "ph > 7"},
    )
    values = problem.evaluate([[0, 0], [1, 0]])[:, 0]
    assert values[0] == 1
    assert np.isnan(values[1])


def test_a_vectorised_model_and_the_mapping_form():
    problem = emo.problem(
        buffer,
        vectorized=True,
        variables=VARIABLES,
        minimize={"ph": "ph", "cost": "rate * acid / conversion"},
        outputs=["conversion"],
        define={"rate": 200},
    )
    assert problem.evaluate([[1, 0], [0.5, 0]]).tolist() == [[1, 2], [2, 2]]


def test_pymoo_values_that_are_no_objectives_become_outputs():
    pytest.importorskip("pymoo")
    problem = emo.problem(
        pymoo="zdt1", arguments={"n_var": 3}, minimize=[{"gap": "abs(f1 - 0.5) + x2"}, "f2"]
    )
    assert (problem.objectives, problem.outputs) == (["gap", "f2"], ["f1"])
    assert problem.evaluate([0.25, 0, 0]).tolist() == [0.25, 0.5]
    assert problem.reference_front() is None
    result = emo.solve(problem, "nsga2", evaluations=200)
    assert result.outputs[:, 0] == pytest.approx(result.x[:, 0])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"minimize": {"off": "abs(ph - 7)"}}, "minimize.off: unknown name 'ph'.*under `outputs`"),
        ({"minimize": PRICE}, "no objective, output or constraint is a value of the model's"),
        ({"minimize": ["price", PRICE]}, "two objectives have one name"),
        (ON_TARGET | {"constraints": ["off <= 0"]}, "no margin"),
        (ON_TARGET | {"define": {"d": "ph - 7"}, "constraints": ["d == 0"]}, "no margin"),
    ],
)
def test_what_is_refused(keys, words):
    with pytest.raises(emo.InputError, match=words):
        emo.problem(buffer, variables=VARIABLES, **keys)


def test_surrogate_finds_the_front_of_a_price():
    problem = emo.problem(buffer, variables=VARIABLES, minimize=PRICE, maximize=["conversion"])
    price, conversion = emo.solve(problem, "surrogate", evaluations=40).f.T
    assert (abs(price - 0.12 * conversion) < 1e-3).sum() >= 20


def test_surrogate_reaches_the_target_with_the_most_conversion():
    problem = emo.problem(buffer, variables=VARIABLES, **ON_TARGET)
    off, conversion = emo.solve(problem, "surrogate", evaluations=40).f.T
    assert off.min() < 0.01
    assert conversion[off.argmin()] == pytest.approx(77.5, abs=0.1)
