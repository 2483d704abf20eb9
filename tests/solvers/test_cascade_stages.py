"""On a model that is code, `pl-cascade` does not plan by its budget."""

from itertools import pairwise

import pytest
from scipy.spatial.distance import cdist

import emo_runner as emo

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

NAMES = ["f1", "f2", "f3", "f4"]
# The first level of `arc` has a whole front, and that of `valley` has one best value.
LEVELS = {"arc": [NAMES[:2], NAMES[2:]], "valley": [NAMES[:1], NAMES[1:3]]}


def as_code(name, changed=lambda f: f, **keys):
    built_in = emo.problem(name)
    names = NAMES[: len(built_in.objectives)]

    def model(designs):
        return dict(zip(names, changed(built_in.evaluate(designs["x"])).T, strict=True))

    variables = {"x": {"real": [0, 1], "count": len(built_in.lower)}}
    keys |= {"minimize": names, "levels": LEVELS[name], "vectorized": True}
    return emo.problem(model, variables=variables, **keys)


def distance_to_optimum(name, result):
    apart = cdist(result.f, emo.problem(name).reference_front())
    return max(apart.min(axis=0).mean(), apart.min(axis=1).mean())


@pytest.mark.parametrize(
    ("name", "keys"), [("arc", {}), ("valley", {}), ("valley", {"within": {"f1": "1%"}})]
)
def test_a_larger_budget_pays_only_for_what_it_adds(name, keys):
    problem = as_code(name, journal=True, **keys)
    # The stages end at 500, 1,000 and 1,500. Their last 40% may settle designs.
    for few, many in pairwise((0, 30, 250, 410, 500, 505, 930, 1600)):
        result = emo.solve(problem, "pl-cascade", evaluations=many, population=20, start=28)
        assert result.model_calls <= many - few + 2  # the checks for noise


@pytest.mark.parametrize("name", LEVELS)
@pytest.mark.parametrize("budget", [30_000, 36_000, 44_000])
def test_it_finds_the_whole_optimal_set_wherever_the_budget_ends(name, budget):
    result = emo.solve(as_code(name), "pl-cascade", evaluations=budget)
    assert distance_to_optimum(name, result) < 0.012


def test_designs_of_the_start_do_not_displace_settled_ones():
    result = emo.solve(emo.problem("arc"), "pl-cascade", evaluations=30_000, start=150)
    assert distance_to_optimum("arc", result) < 0.006


def test_settled_designs_give_way_to_much_better_ones():
    made = []

    def better_after_the_stage(f):
        made.append(len(f))
        return f - [0.5, 0.5, 0, 0] if sum(made) > 3200 else f

    problem = as_code("arc", better_after_the_stage, noisy=False)
    best_sum = emo.problem("arc").reference_front()[:, :2].sum(axis=1).min()
    result = emo.solve(problem, "pl-cascade", evaluations=4000)
    assert result.f[:, :2].sum(axis=1).max() < best_sum - 0.5
