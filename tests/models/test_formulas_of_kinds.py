"""Formulas of subsets, of catalogues' rows and of variables that may be absent, against Python."""

import math
from statistics import mean

import numpy as np
import pytest

import emo_runner as emo
from emo_ext.rng import Rng
from emo_runner.api.facades import inside_of
from emo_runner.core.parameters import Operators

PUMPS = [
    {"name": "A 1", "maker": "Ebb", "price": 3.5, "flow (l/s)": 10},
    {"name": "B", "maker": "Tide", "price": 5, "flow (l/s)": 25},
    {"name": "C", "maker": "Ebb", "price": 9, "flow (l/s)": 40},
    {"name": "D", "maker": "Surge", "price": 12.25, "flow (l/s)": 45},
]
COST = [4, 9, 2, 7, 5, 8]
VARIABLES = {
    "sites": {"subset": 6, "size": [0, 4]},
    "towns": {"subset": ["Oslo", "Bern", "Riga"], "size": 2},
    "bores": {"subset": [40, 15, 25], "size": [1, 2]},
    "spares": {"subset": PUMPS, "size": [1, 3]},
    "pump": {"row": PUMPS},
    "pair": {"row": PUMPS, "count": 2},
    "backup": {"row": PUMPS, "when": "pump.price < 6"},
    "maker": {"choice": ["Surge", "Ebb", "Other"]},
    "load": {"real": [0, 1], "count": 6},
    # It comes before the variable that it depends on.
    "scaled": {"binary": True, "when": "degree != 3"},
    "kernel": {"choice": ["linear", "poly", "rbf"]},
    "degree": {"integer": [2, 5], "when": "kernel == 'poly'"},
    "gamma": {"real": [0.1, 9], "log": True, "when": "kernel in ['poly', 'rbf']"},
    "norm": {"choice": ["l1", "l2"], "when": "scaled or 2 in sites"},
}


def sampled(**keys):
    """The problem, random designs, and those as a model would get them."""
    problem = emo.problem(label="p", variables=VARIABLES, arguments={"cost": COST}, **keys)
    inside = inside_of(problem)
    x = inside.designs(inside.model.space.variation(Operators()).random(150, Rng(1)))
    return problem, x, problem.decode(x)


def prices(rows):
    return [row["price"] for row in rows]


VALUES = {
    "sum(cost[sites])": lambda d: sum(COST[i] for i in d["sites"]),
    "sum(cost[sites] + 1)": lambda d: sum(COST[i] + 1 for i in d["sites"]),
    "prod(cost[sites])": lambda d: math.prod(COST[i] for i in d["sites"]),
    "sum(load[sites] * cost[sites])": lambda d: sum(d["load"][i] * COST[i] for i in d["sites"]),
    "max(cost[sites]) if len(sites) else -1": lambda d: max(
        (COST[i] for i in d["sites"]), default=-1
    ),
    "sum(1 if cost[sites] > 4 else 10)": lambda d: sum(
        1 if COST[i] > 4 else 10 for i in d["sites"]
    ),
    "len(sites) + 10 * (0 in sites)": lambda d: len(d["sites"]) + 10 * (0 in d["sites"]),
    "'Riga' not in towns": lambda d: "Riga" not in d["towns"],
    "sum([1, 10, 100][towns])": lambda d: sum(
        {"Oslo": 1, "Bern": 10, "Riga": 100}[each] for each in d["towns"]
    ),
    "mean(bores) + (15 in bores)": lambda d: mean(d["bores"]) + (15 in d["bores"]),
    "pump.price * pump.`flow (l/s)`": lambda d: d["pump"]["price"] * d["pump"]["flow (l/s)"],
    "(pump == 'A 1') + 2 * (pump.Maker == 'Ebb')": lambda d: (
        (d["pump"] == PUMPS[0]) + 2 * (d["pump"]["maker"] == "Ebb")
    ),
    "pump.maker == maker": lambda d: d["pump"]["maker"] == d["maker"],
    "pump in spares": lambda d: d["pump"] in d["spares"],
    "maker in spares.maker": lambda d: any(each["maker"] == d["maker"] for each in d["spares"]),
    "min(spares.price) + mean(spares.price)": lambda d: (
        min(prices(d["spares"])) + mean(prices(d["spares"]))
    ),
    "sum(pair.price) * pair[1].price": lambda d: sum(prices(d["pair"])) * d["pair"][1]["price"],
    "pump.price + backup.price": lambda d: (
        d["pump"]["price"] + d.get("backup", {"price": 0})["price"]
    ),
    "1 + 2 * degree - 1 / gamma": lambda d: 1 + 2 * d.get("degree", 0) - 1 / d.get("gamma", np.inf),
    "1 + degree * gamma": lambda d: 1 + d.get("degree", 0) * d.get("gamma", 0),
    "degree if kernel == 'poly' else 7": lambda d: d.get("degree", 7),
    "1 if norm != 'l1' else 0": lambda d: d.get("norm") == "l2",
    "min(degree, gamma, 4)": lambda d: min(d.get("degree", 4), d.get("gamma", 4), 4),
    "mean([1, degree, gamma])": lambda d: mean(
        [1, *(d[name] for name in ("degree", "gamma") if name in d)]
    ),
}


@pytest.mark.parametrize("formula", VALUES)
def test_a_formula_has_the_value_that_python_gives(formula):
    problem, x, designs = sampled(define={"step": formula}, minimize={"a": formula, "b": "step"})
    expected = [[float(VALUES[formula](each))] * 2 for each in designs]
    assert len({each[0] for each in expected}) > 1
    np.testing.assert_allclose(problem.evaluate(x), expected, rtol=1e-12)


CONSTRAINTS = {
    "degree >= 4": lambda d: d.get("degree", 4) >= 4,
    "not degree < 4": lambda d: d.get("degree", 4) >= 4,
    "degree == 4": lambda d: d.get("degree", 4) == 4,
    "norm == 'l2'": lambda d: d.get("norm", "l2") == "l2",
    "degree + pump.price <= 8": lambda d: d.get("degree", 0) + d["pump"]["price"] <= 8,
    "degree + len(sites) == 3": lambda d: d.get("degree", 0) + len(d["sites"]) == 3,
    "degree > 3 and gamma > 1": lambda d: d.get("degree", 4) > 3 and d.get("gamma", 2) > 1,
    "cost[sites] >= 4": lambda d: all(COST[i] >= 4 for i in d["sites"]),
    "spares.maker != 'Tide'": lambda d: PUMPS[1] not in d["spares"],
    "3 not in sites or 'Bern' in towns": lambda d: 3 not in d["sites"] or "Bern" in d["towns"],
    "pump.maker != backup.maker": lambda d: d["pump"]["maker"] != d.get("backup", {}).get("maker"),
    "pump.maker == maker": lambda d: d["pump"]["maker"] == d["maker"],
}


@pytest.mark.parametrize("text", CONSTRAINTS)
def test_what_is_absent_breaks_no_constraint(text):
    problem, x, designs = sampled(minimize={"a": "pump.price"}, constraints=[text])
    expected = list(map(CONSTRAINTS[text], designs))
    assert set(expected) == {True, False}
    violation = problem.violation(x)
    assert np.isfinite(violation).all()
    assert (violation == 0).tolist() == expected


def test_a_variable_is_there_exactly_where_its_test_holds():
    for d in sampled(minimize={"a": "pump.price"})[2]:
        assert ("degree" in d) == (d["kernel"] == "poly")
        assert ("gamma" in d) == (d["kernel"] != "linear")
        assert ("scaled" in d) == (d.get("degree", 3) != 3)
        assert ("norm" in d) == (d.get("scaled") == 1 or 2 in d["sites"])
        assert ("backup" in d) == (d["pump"]["price"] < 6)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("2 * degree", "minimize.*has no value where a variable is absent"),
        ("max(cost[sites])", "or a subset is empty"),
        ("pump.prize", "no column 'prize'; did you mean 'price'"),
        ("pump.maker + 1", "can only be compared"),
        ("sites.cost", "only a catalogue's rows have columns"),
        ("sum(cost[towns])", "has 6 items, but needs one for each of 3"),
        ("'Olso' in towns", "did you mean 'Oslo'"),
        ("2 in degree", "a list or a subset after it"),
    ],
)
def test_a_formula_without_a_meaning_is_refused(formula, words):
    with pytest.raises(emo.InputError, match=words):
        sampled(minimize={"a": formula})


@pytest.mark.parametrize(
    ("tests", "words"),
    [
        (("b > 1", "a > 1"), "depends on [ab] itself through [ab]"),
        (("a > 1", None), "depends on a itself"),
        (("c > 1", None), "unknown name 'c'"),
        (("b", None), "must be a test"),
        (("[1, 2] < b", None), "is a list"),
        ((True, None), "must be a test in quotes"),
    ],
)
def test_a_faulty_condition_is_refused(tests, words):
    variables = {k: {"integer": [0, 3], "when": v} for k, v in zip("ab", tests, strict=True)}
    with pytest.raises(emo.InputError, match=f"when.*{words}"):
        emo.problem(label="p", variables=variables, minimize={"f": "1 + a"})


def test_an_equality_is_met_by_the_variables_that_are_there():
    variables = {"n": {"integer": [1, 3]}}
    variables |= {f"w{i}": {"real": [0, 2], "when": f"n >= {i}"} for i in (1, 2, 3)}
    problem = emo.problem(
        label="p",
        variables=variables,
        minimize={"parts": "n", "squares": "0 + w1**2 + w2**2 + w3**2"},
        constraints=["w1 + w2 + w3 == 1"],
    )
    result = emo.solve(problem, evaluations=2000, seed=1)
    np.testing.assert_allclose(np.nansum(result.x[:, 1:], axis=1), 1, atol=1e-8)
    np.testing.assert_allclose(sorted(result.f.tolist()), [[1, 1], [2, 1 / 2], [3, 1 / 3]], 0.01)


@pytest.mark.parametrize(
    ("constraints", "expected"),
    [
        (["sum(t) >= 3", "sum(t) < 6"], {"t": (3, 5)}),
        (["2 <= taken <= most and x > 0.5"], {"t": (2, 7)}),
        (["sum(t) == 4"], {"t": (4, 4)}),
        (["sum(t) - 4"], {"t": (0, 4)}),
        (["sum(t) <= 2 or sum(t) >= 8"], {"t": (0, 10)}),
        (["sum(t) <= 2 or x > 0.5", "sum(t[:5]) <= 1", "sum(t) <= 9 * x", "sum(t) <= t[0]"], {}),
        (["sum(t) > 10"], {}),
    ],
)
def test_only_limits_on_the_count_alone_restrict_the_search(constraints, expected):
    problem = emo.problem(
        label="p",
        variables={"t": {"binary": True, "count": 10}, "x": [0, 1]},
        arguments={"most": 7},
        define={"taken": "sum(t)"},
        minimize={"a": "x"},
        constraints=constraints,
    )
    assert inside_of(problem).model.bit_counts == expected
