"""`surrogate` chooses the first designs, and another solver goes on from them."""

import time
from itertools import pairwise

import numpy as np
import pytest

import emo_runner as emo

REALS = {"x": {"real": [0, 1], "count": 3}}
BITS = {"x": {"binary": True, "count": 16}}
SUBSET = {"x": {"subset": 20, "size": 5}}
ORDER = {"x": {"permutation": 30}}


def spheres(design):
    x = np.asarray(design["x"], float)
    slope = np.linspace(0.5, 1, len(x))
    return {"a": (slope * (x - 0.2) ** 2).sum(), "b": ((x - 0.8 * x.size) ** 2 / slope).sum()}


def covers(better, worse):
    return (better[:, None] <= worse).all(axis=2).any(axis=0).all()


@pytest.fixture
def short_start(monkeypatch):
    monkeypatch.setattr("emo_runner.solvers.surrogate.start._USUAL", 60)
    monkeypatch.setattr("emo_runner.solvers.surrogate.start._LONGEST", 150)


@pytest.mark.parametrize("constraints", [[], ["x[0] + x[1] <= 1.2"]])
def test_a_larger_budget_continues_the_run_and_loses_nothing(short_start, constraints):
    asked = []

    def model(design):
        asked.append(design["x"].tobytes())
        if design["x"][2] > 0.9:
            raise ValueError("no mesh")
        return spheres(design)

    problem = emo.problem(model, variables=REALS, minimize=["a", "b"], constraints=constraints)
    runs = []
    # The start ends at 60, and the optimiser's proposals at 150.
    for budget in (60, 61, 130, 400, 6000, 7000):
        asked.clear()
        with pytest.warns(UserWarning):
            result = emo.solve(problem, evaluations=budget)
        runs.append((set(asked), result))
    assert [result.choice.split()[0].strip(",") for _, result in runs[:2]] == [
        "surrogate",
        "medley",
    ]
    for (few, short), (many, long) in pairwise(runs):
        assert few <= many
        assert covers(long.f, short.f) or len(long.f) == 1000  # then it is thinned out


def noisy_spheres(design):
    return {name: value + 0.01 * np.random.normal() for name, value in spheres(design).items()}


def uneven_spheres(design):
    time.sleep(0.002 * design["x"][0])
    return spheres(design)


STEPPED = REALS | {"count": {"integer": [1, 9]}, "rate": {"real": [1e-3, 1], "log": True}}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("model", "keys"),
    [
        (spheres, {"variables": BITS}),
        (spheres, {"variables": SUBSET}),
        (spheres, {"variables": ORDER}),
        (spheres, {"variables": ORDER, "workers": 3}),
        (spheres, {"variables": ORDER, "levels": [["a"], ["b"]]}),
        (spheres, {"variables": ORDER, "chains": [["a"], ["b"]]}),
        (noisy_spheres, {"variables": ORDER, "noisy": True}),
        (spheres, {"variables": REALS, "levels": [["a"], ["b"]]}),
        (spheres, {"variables": REALS, "chains": [["a"], ["b"]]}),
        (spheres, {"variables": {"x": {"choice": [3, 1, 4, 2], "ordered": False, "count": 8}}}),
        (uneven_spheres, {"variables": STEPPED, "workers": 3}),
        (noisy_spheres, {"variables": STEPPED, "noisy": True}),
        (noisy_spheres, {"variables": REALS, "noisy": True, "workers": 2}),
    ],
)
def test_a_larger_budget_pays_only_for_what_it_adds(short_start, model, keys):
    problem = emo.problem(model, minimize=["a", "b"], journal=True, **keys)
    # A quarter of a noisy budget repeats the best designs, which a longer search has left behind.
    searched = 0.75 if "noisy" in keys else 1
    for few, many in pairwise((0, 48, 100, 300, 600)):
        calls = emo.solve(problem, evaluations=many).model_calls
        assert calls <= many - searched * few + 2  # the checks for noise


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "keys",
    [{"variables": REALS}, {"variables": ORDER}, {"variables": REALS, "levels": [["a"], ["b"]]}],
)
def test_a_time_limit_alone_continues_the_run_too(short_start, monkeypatch, keys):
    monkeypatch.setattr("emo_runner.solvers.costly._SHORT_TIME_LIMIT", 0.1)
    asked = []

    def model(design):
        asked.append(design["x"].tobytes())
        return spheres(design)

    problem = emo.problem(model, minimize=["a", "b"], noisy=False, **keys)
    emo.solve(problem, time_limit=0.7)
    by_time = asked[:300]
    asked.clear()
    emo.solve(problem, evaluations=1000)
    assert asked[: len(by_time)] == by_time


def test_the_optimiser_goes_on_proposing_after_the_start(monkeypatch):
    monkeypatch.setattr("emo_runner.solvers.surrogate.start._USUAL", 120)

    def model(design):
        x = design["x"]
        g = 1 + 9 * ((x[1:] - np.sin(3 * x[0]) / 2) ** 2).mean()
        return {"a": x[0], "b": g - np.sqrt(x[0])}

    variables = {"x": {"real": [0, 1], "count": 8}}
    problem = emo.problem(model, variables=variables, minimize=["a", "b"])

    def error(seed, **keys):
        a, b = emo.solve(problem, "medley", evaluations=300, keep=300, seed=seed, **keys).f.T
        along = np.linspace(0, 1, 200)[:, None]
        return np.maximum(a - along, b - 1 + np.sqrt(along)).min(axis=1).mean()

    assert error(2) < 0.8 * error(2, start=120)


@pytest.mark.parametrize(
    ("solver", "variables", "priority"),
    [
        ("nsga2", BITS, {}),
        ("mo-p3", BITS, {}),
        ("anneal", SUBSET, {}),
        ("pc-nsga2", REALS, {"chains": [["a"], ["b"]]}),
        ("pl-cascade", REALS, {"levels": [["a", "b"]]}),
    ],
)
@pytest.mark.parametrize("budget", [28, 200])
def test_no_result_is_worse_than_its_start(solver, variables, priority, budget):
    problem = emo.problem(spheres, variables=variables, minimize=["a", "b"], **priority)
    start = emo.solve(problem, "surrogate", evaluations=28)
    keys = {} if solver == "mo-p3" else {"population": 8}
    result = emo.solve(problem, solver, evaluations=budget, start=28, **keys)
    assert result.evaluations == budget
    assert covers(result.f, start.f)


def yield_and_costs(design):
    """The best yield lies on a narrow peak, where all else is at its worst."""
    x = design["x"]
    peak = np.exp(-200 * ((x - 0.9) ** 2).sum())
    return {"yield": x.mean() + peak, "cost": x[0] + x[2], "size": x[1] + x[2]}


LEVELS = {
    "variables": REALS,
    "minimize": ["cost", "size"],
    "maximize": ["yield"],
    "levels": [["yield"], ["cost", "size"]],
    "within": {"yield": "20%"},
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(1, 5))
def test_a_margin_counts_from_the_best_that_the_start_has_found(seed):
    yields = []

    def model(design):
        values = yield_and_costs(design)
        yields.append(values["yield"])
        return values

    problem = emo.problem(model, **LEVELS)
    result = emo.solve(problem, "pl-cascade", evaluations=70, start=60, population=8, seed=seed)
    assert result.f[:, -1].min() >= 0.8 * max(yields[:60])


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("solver", ["pl-cascade", "pl-nsga2", "basc", "nsga2", "surrogate"])
def test_a_margin_counts_from_the_best_initial_design(solver):
    # The first is the peak. The others are within its margin, and cheaper.
    points = [[0.9] * 3, *([0.87 + i / 1000, 0.899 - i / 1000, 0.89] for i in range(30))]
    initial = [{"x": x} | yield_and_costs({"x": np.array(x)}) for x in points]
    problem = emo.problem(yield_and_costs, **LEVELS, initial=initial)
    result = emo.solve(problem, solver, evaluations=40, population=8)
    assert result.f[:, -1].min() >= 0.8 * 1.9
