"""What each of the field's standard solvers is known for. `make bench ONLY=oracles` sets them beside
other programs and published figures."""

import numpy as np
import pytest

import emo_runner as emo
from emo_runner.indicators.distance import igd
from emo_runner.problems import PROBLEMS
from emo_runner.solvers.decomposition.moead_dra import updated


def score(problem, solver, evaluations, **keys):
    runs = (
        emo.solve(problem, solver, evaluations=evaluations, seed=seed, **keys) for seed in (1, 2, 3)
    )
    return np.median([igd(run.f, problem.reference_front(1000)) for run in runs])


@pytest.mark.parametrize(
    ("solver", "keys"),
    [
        ("ccmo", {}),
        ("ccmo", {"operator": "de"}),
        ("c-taea", {}),
        ("pps", {}),
        ("pps", {"form": "platemo"}),
    ],
    ids=str,
)
def test_an_infeasible_barrier_that_stops_nsga2_is_crossed(solver, keys):
    problem = emo.problem("lircmop13")
    assert score(problem, solver, 100_000, **keys) < 0.2
    assert score(problem, "nsga2", 100_000) > 1


@pytest.mark.parametrize("solver", ["ccmo", "c-taea", "pps", "lmocso", "gde3", "smpso"])
def test_designs_that_a_formula_keeps_from_the_model_do_not_take_over(solver):
    def model(design):
        x = design["x"]
        return {"a": x[0], "b": 1 - x[0] + ((x[1:] - 0.5) ** 2).sum()}

    problem = emo.problem(
        model,
        label="p",
        variables={"x": {"real": [0, 1], "count": 4}},
        minimize=["a", "b"],
        constraints=["x[1] + x[2] <= 0.4"],
    )
    result = emo.solve(problem, solver, evaluations=3000, population=20)
    assert len(result.f) > 9
    assert np.median(result.f.sum(axis=1)) < 1.18 + 0.03


def test_r_nsga2_gathers_at_its_points_in_the_users_signs_and_spreads_with_epsilon():
    problem = emo.problem(
        label="p",
        variables={"x": [0, 1], "y": [0, 1]},
        minimize={"cost": "100 * (x + y)"},
        maximize={"gain": "x"},
    )

    def gains(points, epsilon):
        keys = {"reference_points": points, "epsilon": epsilon, "scaling": "ever", "population": 20}
        return emo.solve(problem, "r-nsga2", evaluations=4000, **keys).f[:, 1]

    near, wide = gains([70, 0.7], 0.001), gains([70, 0.7], 0.01)
    assert np.median(near) == pytest.approx(0.7, abs=0.01)
    assert 3 * np.ptp(near) < np.ptp(wide) < 0.5
    both = gains([[20, 0.2], [90, 0.9]], 0.001)
    assert np.quantile(both, [0.25, 0.75]) == pytest.approx([0.2, 0.9], abs=0.02)
    with pytest.raises(
        emo.InputError, match="reference_points: needs one value for each of cost, gain"
    ):
        gains([1, 2, 3], 0.1)
    with pytest.raises(emo.InputError, match="reference_points: is required"):
        emo.solve(problem, "r-nsga2", evaluations=200)


def test_each_is_ahead_of_nsga2_where_it_is_meant_to_be():
    for name, keys, solver, budget in (
        ("zdt4", {}, "smpso", 10_000),
        ("lsmop1", {"objectives": 2, "variables": 100}, "lmocso", 5000),
        ("dtlz2", {"objectives": 5}, "ar-moea", 10_000),
        ("dtlz2", {"objectives": 5}, "age-moea2", 10_000),
        ("dtlz2", {"objectives": 5}, "ibea", 10_000),
        ("uf1", {}, "moead-dra", 150_000),
        ("dtlz6", {}, "gde3", 5000),
    ):
        problem = emo.problem(name, **keys)
        assert score(problem, solver, budget) < 0.9 * score(problem, "nsga2", budget), solver


def test_utilities_follow_the_relative_gain():
    after = updated(np.full(4, 0.5), np.array([2, 2, 2, 0.0]), np.array([1, 1.999, 2, 0.0]))
    assert after == pytest.approx([1, 0.5 * 0.975, 0.5 * 0.95, 0.5 * 0.95])


def test_de_is_refused_on_bits():
    with pytest.raises(emo.InputError, match="operator: de needs real variables"):
        emo.solve(emo.problem("lotz"), "ccmo", operator="de", evaluations=200)


SUITES = ("mw*", "lircmop*", "dascmop*", "c?-*", "cf*", "uf*", "imop*", "lsmop*")


@pytest.mark.parametrize("name", [name for each in SUITES for name in PROBLEMS.matching(each)])
def test_long_runs_do_not_pass_the_front(name):
    problem = emo.problem(name)
    if not name.startswith(("imop", "c")):  # fewer variables, so that the runs get there
        problem = emo.problem(name, variables=60 if name.startswith("ls") else 6)
    f = np.vstack(
        [
            emo.solve(problem, each, evaluations=60_000, archive=len(problem.objectives) == 2).f
            for each in ("nsga2", "moead-de")
        ]
    )
    front = problem.reference_front(1500)
    assert (
        max(((front - each).min(axis=1).max() for each in f[:: len(f) // 1000 + 1]), default=0)
        < 1e-3
    )
