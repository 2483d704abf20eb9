"""`anneal` against enumeration, on every kind of variable, and what its models learn."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import emo_runner as emo
from emo_ext import simd
from emo_ext.orders.aims import Aims
from emo_ext.orders.chains import Chains
from emo_ext.orders.forecast import Forecaster
from emo_ext.orders.model import LinearModel
from emo_ext.orders.sequences import SequenceMoves
from emo_ext.rng import Rng

SIZE = 12
COSTS = np.random.default_rng(1).random((SIZE, SIZE))


def as_set(f):
    return set(map(tuple, f))


def started_chains(x, values, ring=False):
    models = [LinearModel((SIZE + 1) ** 2, 2, drift=0, noise=0.1, memory=2000) for _ in range(5)]
    moves = SequenceMoves(0, np.ones(SIZE, np.intp), ring, models)
    arms, aims = [Forecaster(moves, kind, 2) for kind in range(moves.kinds)], Aims(1)
    chains = Chains(arms, [1] * len(arms), aims, SIZE, 500, Rng(1))
    aims.point(np.zeros((1, 1)), np.ones(1), 0)
    chains.start(x, values, 8)
    return chains, arms


@pytest.mark.parametrize(
    ("family", "ring", "cost"),
    [
        (0, True, lambda x: (COSTS + COSTS.T)[x, np.roll(x, 1)].sum()),
        (1, False, lambda x: COSTS[x[:-1], x[1:]].sum()),
        (2, False, lambda x: COSTS[x, np.arange(SIZE)].sum()),
        (3, False, lambda x: np.triu(COSTS[np.ix_(x, x)], 1).sum()),
    ],
    ids=["adjacent", "successor", "place", "before"],
)
def test_a_sum_over_one_family_of_features_is_explained_by_it(family, ring, cost):
    def values(x):
        return np.array([[cost(row), 0] for row in x.astype(int)])

    first = np.arange(SIZE, dtype=float)[None]
    chains, arms = started_chains(first, values(first), ring)
    for _ in range(500):
        x = chains.propose(first)
        chains.observe(x, values(x), np.arange(len(x)), 100)
    explained = np.mean([arm.explained()[0] for arm in arms], axis=0)
    assert explained.argmax() == family
    assert explained.sum() > 0.8


def test_chains_refuse_what_does_not_fit():
    x, values = np.arange(SIZE, dtype=float)[None], np.zeros((1, 2))
    chains, arms = started_chains(x, values)
    for misuse in (
        lambda: chains.observe(x, values, np.arange(1), 1),
        lambda: chains.start(x[:, 1:], values, 8),
        lambda: chains.propose(x[:0]),
        lambda: Chains(arms, [1] * len(arms), Aims(1), SIZE - 1, 500, Rng(1)),
    ):
        with pytest.raises(ValueError, match=r"must|needs|fit"):
            misuse()


@pytest.mark.parametrize(("name", "objectives"), [("tsp", 2), ("qap", 1), ("flow-shop", 2)])
def test_it_finds_a_small_front_whole(name, objectives):
    problem = emo.problem(name, variables=8, objectives=objectives)
    assert as_set(emo.solve(problem, evaluations=6000).f) == as_set(problem.reference_front())


def test_it_finds_the_front_of_a_subset_under_a_constraint():
    data = np.random.default_rng(2).integers(1, 100, (3, 20))
    problem = emo.problem(
        lambda d: dict(zip("abc", data[:, d["x"]].sum(axis=1), strict=True)),
        variables={"x": {"subset": 20, "size": [3, 4]}},
        minimize=["a", "b"],
        outputs=["c"],
        constraints=["c <= 120"],
    )
    sums = np.array([data[:, x].sum(axis=1) for k in (3, 4) for x in combinations(range(20), k)])
    feasible = sums[sums[:, 2] <= 120, :2]
    assert as_set(emo.solve(problem, evaluations=2000).f) == as_set(
        feasible[emo.rank(feasible) == 0]
    )


def test_it_is_far_ahead_of_evolution_on_a_tour_and_repeats_on_every_processor():
    def lengths(solver, instructions):
        simd.limit_to(instructions)
        return emo.solve(emo.problem("tsp", variables=40), solver, evaluations=3000).f

    ours = lengths("auto", "off")
    assert np.array_equal(ours, lengths("auto", ""))
    assert ours.sum(axis=1).min() < 0.75 * lengths("nsga2", "").sum(axis=1).min()


@settings(max_examples=15)
@given(
    length=st.integers(1, 7),
    sizes=st.lists(st.integers(0, 4), min_size=2, max_size=2).filter(any).map(sorted),
    objectives=st.sampled_from([1, 2, 3, 7]),
    batch=st.integers(1, 9),
)
def test_every_design_is_valid_whatever_the_sizes(length, sizes, objectives, batch):
    designs, names = [], [f"f{k}" for k in range(objectives)]

    def model(design):
        designs.append(design)
        parts = [*design["order"], len(design["set"]), design["real"], design["whole"]]
        fails = design["word"] == "c" and design["whole"] == 2
        values = np.sin(np.arange(1, objectives + 1) * np.cumsum(parts).sum())
        return dict(zip(names, values * (np.nan if fails else 1), strict=True))

    variables = {
        "real": [0, 1],
        "order": {"permutation": length},
        "whole": {"integer": [1, 3]},
        "set": {"subset": 4, "size": sizes},
        "word": {"choice": ["a", "b", "c"]},
        "row": {"row": [{"price": 1}, {"price": 3}, {"price": 4}]},
    }
    problem = emo.problem(model, variables=variables, minimize=names, constraints=["real <= 0.8"])
    assert len(emo.solve(problem, "anneal", evaluations=150, population=5, batch=batch).f) in range(
        1, 6
    )
    for design in designs:
        members = list(design["set"])
        assert sorted(design["order"]) == list(range(length))
        assert members == sorted(set(members) & {0, 1, 2, 3})
        assert sizes[0] <= len(members) <= sizes[1]
        assert 0 <= design["real"] <= 0.8
        assert design["whole"] in (1, 2, 3)


def test_a_penalty_on_the_front_does_not_hide_its_objective():
    tour = emo.problem("tsp", variables=30)
    plain = emo.solve(tour, evaluations=3000).f

    def model(designs):
        a, b = tour.evaluate(designs["x"]).T
        return {"a": np.where(b < np.median(plain[:, 1]), 1e9, a), "b": b}

    variables = {"x": {"permutation": 30}}
    problem = emo.problem(model, variables=variables, minimize=["a", "b"], vectorized=True)
    assert emo.solve(problem, evaluations=10_000).f[:, 0].min() < 1.05 * plain[:, 0].min()


def test_patience_waits_until_the_front_has_spread():
    tour = emo.problem("tsp", variables=30)
    with pytest.warns(UserWarning, match="patience"):
        settled = emo.solve(tour, evaluations=10**6, patience=1000)
    assert settled.evaluations < 100_000
    assert (settled.f.min(axis=0) < 1.1 * emo.solve(tour, evaluations=10_000).f.min(axis=0)).all()
