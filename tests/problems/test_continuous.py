import json

import numpy as np
import pytest

import emo_runner as emo
import naive
from emo_ext.evaluator import Evaluator
from emo_ext.problems.polygon import Maf9
from emo_ext.rng import Rng
from emo_runner.problems import PROBLEMS
from support import DATA

GOLDEN = json.loads((DATA / "problems.json").read_text())
EXTENTS = json.loads((DATA / "front_extents.json").read_text())
LEVELS = {4: [[0, 1], [2, 3]], 9: [[0, 1, 2], [3, 4, 5], [6, 7, 8]]}


def case_name(case):
    return f"{case['problem']}-m{case['objectives']}"


def with_levels(name, m):
    return emo.problem(
        name, objectives=m, levels=[[f"f{i + 1}" for i in level] for level in LEVELS[m]]
    )


@pytest.mark.parametrize("case", GOLDEN, ids=case_name)
def test_golden_values(case):
    problem = emo.problem(case["problem"], objectives=case["objectives"])
    assert (problem.lower.tolist(), problem.upper.tolist()) == (case["lower"], case["upper"])
    assert problem.evaluate(case["x"]) == pytest.approx(np.array(case["f"]), rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("case", EXTENTS, ids=case_name)
def test_front_samples_match_platemo(case):
    front = emo.problem(case["problem"], objectives=case["objectives"]).reference_front()
    assert len(front) == case["points"]
    for key, measure in {"ideal": np.min, "nadir": np.max, "mean": np.mean}.items():
        assert measure(front, axis=0) == pytest.approx(case[key], rel=1e-9, abs=1e-9)


@pytest.mark.parametrize(
    "name", [each.name for each in PROBLEMS if each.name[:3] in ("dtl", "zdt", "wfg")]
)
def test_a_solver_approaches_the_front_but_never_passes_it(name):
    problem = emo.problem(name, objectives=2)
    front = problem.reference_front(1000)
    f = emo.solve(problem, "nsga2", evaluations=60_000).f
    assert not (f[:, None] < front - 2e-3).all(axis=2).any()
    if name == "wfg1":  # its bias defeats NSGA-II, so put the distance variables at their optimum
        x = np.tile(0.35 * problem.upper, (50, 1))
        x[:, :4] = np.linspace(0, 1, 50)[:, None] ** 50 * problem.upper[:4]
        f = problem.evaluate(x)
    assert np.median(np.linalg.norm(f[:, None] - front, axis=2).min(axis=1)) < 0.2


@pytest.mark.parametrize("m", LEVELS)
@pytest.mark.parametrize("number", range(1, 16))
def test_optimal_sets_under_levels_are_not_beaten(number, m):
    problem = with_levels(f"maf{number}", m)
    optimum = problem.reference_front().round(12)
    assert not emo.rank(optimum, levels=LEVELS[m]).any()
    found = emo.solve(problem, "pl-nsga2", evaluations=20_000).population.f
    sample = optimum[:: len(optimum) // 50 + 1]
    for level in LEVELS[m]:
        assert not (found[:, None, level] < sample[:, level] - 1e-5).all(axis=2).any()
        # Later levels only matter among solutions that tie on this one.
        found = found[(found[:, level] <= optimum[:, level].min(axis=0)).all(axis=1)]


def test_single_optimal_points():
    expected = [0.9848, 0.4144, 0.3008, 0.8741, 1.3702, 1.7057, 1.8378, 1.7499, 1.4531]
    assert with_levels("maf8", 9).reference_front()[0] == pytest.approx(expected, abs=1e-4)
    assert with_levels("maf9", 4).reference_front()[0] == pytest.approx([0, 0, 2**0.5, 2**0.5])
    assert with_levels("maf2", 4).reference_front()[0, 2:] == pytest.approx(
        [0.353553, 0.923880], abs=1e-6
    )


def test_levels_work_on_any_problem():
    problem = emo.problem("dtlz2", levels=[["f3"], ["f1", "f2"]])
    result = emo.solve(problem, "pl-nsga2", evaluations=10_000)
    assert problem.reference_front() is None
    assert (result.f[:, 2] == 0).all()
    assert len(result.f) > 50
    assert not naive.fronts(result.f).any()


@pytest.mark.parametrize(
    ("m", "point", "valid"),
    [
        (5, (0.9, 1.2), False),
        (5, (0.1, 1.3), True),
        (5, (3, 0.1), True),
        (9, (0.9, 1.2), False),
        (9, (0.1, 1.3), False),
        (9, (3, 0.1), False),
        (9, (0.1, 8), True),
        (9, (0.1, 0.2), True),
    ],
)
def test_maf9_redraws_forbidden_points_at_no_cost(m, point, valid):
    evaluator = Evaluator(Maf9(2, m), 5, Rng(1), np.arange(m), np.ones(m), np.zeros(m))
    assert (tuple(evaluator.evaluate_points(np.array([point])).x[0]) == point) == valid
    assert evaluator.used == 1


def test_the_cosine_is_exact_unless_switched_off():
    x = [1, 1] + [0.5] * 10
    assert emo.problem("dtlz2").evaluate(x).tolist() == [0, 0, 1]
    assert emo.problem("dtlz2", exact_cosine=False).evaluate(x)[1] == np.cos(np.pi / 2)


@pytest.mark.parametrize(
    "keys",
    [
        {"name": "dtlz2", "objectives": 5, "variables": 3},
        {"name": "maf8", "variables": 3},
        {"name": "maf13", "objectives": 2},
        {"name": "maf14", "variables": 5},
        {"name": "wfg2", "variables": 9},
        {"name": "wfg4", "position": 3},
        {"name": "zdt1", "objectives": 3},
        {"name": "zdt1", "variables": 1},
    ],
)
def test_impossible_sizes_are_refused(keys):
    with pytest.raises(emo.InputError, match=keys["name"]):
        emo.problem(**keys)


@pytest.mark.parametrize(
    "x", [np.zeros((2, 3)), np.full((1, 30), np.nan), np.zeros((1, 1, 30)), "x"]
)
def test_bad_points_are_refused(x):
    with pytest.raises(emo.InputError):
        emo.problem("zdt1").evaluate(x)
