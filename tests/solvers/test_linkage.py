from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

import emo_runner as emo
from emo_ext.linkage.clusters import balanced_clusters
from emo_ext.linkage.tree import TreeBuilder
from emo_ext.rng import Rng
from emo_runner.core.space import Bits
from emo_runner.solvers.linkage.mo_gomea import turns
from emo_runner.solvers.linkage.mo_p3 import smart_weights
from support import custom_problem, read_csv

TABLE_1 = np.array([[0, 1, 0, 1], [0, 1, 0, 1], [1, 1, 1, 1], [1, 1, 0, 1], [0, 0, 1, 1]], float)
LEARNERS = ["mo-p3", "mo-p3-smart", "mo-gomea"]


def test_the_papers_dependency_matrix_distances_and_tree():
    pairs = np.triu_indices(4, 1)
    # The paper prints 0.00 and 1.00 for genes 1 and 3; its own formulas give 0.014 and 0.99.
    information = np.log(2) - TreeBuilder(4, False).learn(TABLE_1, Rng(1))[0]
    assert information[pairs] == pytest.approx([0.12, 0.014, 0, 0.22, 0, 0], abs=0.005)
    distances, sets = TreeBuilder(4, True).learn(TABLE_1, Rng(1))
    assert distances[pairs] == pytest.approx([0.88, 0.99, 1, 0.76, 1, 1], abs=0.01)
    assert (sorted(sets[:4]), sets[4:]) == ([[0], [1], [2], [3]], [[1, 2], [0, 1, 2]])


@pytest.mark.usefixtures("every_instruction_set")
@given(st.integers(0, 999), st.integers(2, 70), st.booleans())
def test_trees_match_scipys_average_linkage(seed, length, for_pyramid):
    rng = np.random.default_rng(seed)
    genotypes = (
        rng.normal(size=(3000, 4)) @ rng.normal(size=(4, length)) + rng.normal(size=(3000, length))
        > 0
    ).astype(float)
    distances, sets = TreeBuilder(length, for_pyramid).learn(genotypes, Rng(seed))
    expected = [[i] for i in range(length)]
    for a, b, *_ in linkage(squareform(distances.astype(float), checks=False), "average"):
        expected.append(sorted(expected[int(a)] + expected[int(b)]))
    assert sorted(sets) == sorted(expected[:-1])


def test_a_pyramid_drops_sets_that_always_go_together():
    genotypes = np.array([[0, 0, 1, 0], [1, 1, 0, 0], [0, 0, 1, 1], [1, 1, 0, 1]], float)
    assert TreeBuilder(4, True).learn(genotypes, Rng(1))[1] == [[3], [0, 1, 2]]
    assert TreeBuilder(4, True).learn(genotypes[:1], Rng(1))[1] == []


def test_the_first_climber_probes_each_bit_once_after_its_last_gain():
    seen = []
    problem = custom_problem(
        lambda x: (seen.append(x[0].copy()) or x.sum(axis=1, keepdims=True), [0]), Bits(30), 1
    )
    emo.solve(problem, "mo-p3", evaluations=200)
    top = next(i for i, x in enumerate(seen) if not x.any())
    probes = np.array(seen[top + 1 : top + 31])
    assert top <= 30
    assert probes[:29].sum(axis=1).tolist() == [1] * 29
    assert probes[:29].sum(axis=0).max() == 1
    assert probes[29].sum() > 1


def test_smart_weights_prefer_the_wide_gap():
    front, rng = np.array([[0, 1], [0.1, 0.9], [1, 0]]), Rng(1)
    assert np.mean([smart_weights(front, rng)[0] < 0.9 for _ in range(2000)]) == pytest.approx(
        0.75, abs=0.03
    )


def test_interleaving_and_clusters():
    assert list(islice(turns(), 11)) == [0, 0, 1, 0, 0, 1, 2, 0, 0, 1, 0]
    line = np.array([0, 0.1, 0.2, 5, 5.1, 5.2, 9.8, 9.9, 10])
    members, extremes, homes = balanced_clusters(np.column_stack([line, -100 * line]), 3, Rng(1))
    assert sorted(members[extremes == 0][0]) == [0, 1, 2, 3, 4, 5]
    assert sorted(members[extremes == 1][0]) == [3, 4, 5, 6, 7, 8]
    assert all(i in members[home] for i, home in enumerate(homes))


@pytest.mark.parametrize("solver", LEARNERS)
@pytest.mark.parametrize(
    "keys",
    [
        {"name": "trap5-invtrap5", "variables": 40},
        {"name": "maxcut", "variables": 9, "objectives": 4},
    ],
    ids=str,
)
def test_they_stop_exactly_when_the_front_is_complete(solver, keys):
    problem = emo.problem(**keys, stop_at_front=True)
    result = emo.solve(problem, solver, evaluations=10**6)
    assert sorted(result.f.tolist()) == sorted(problem.reference_front().tolist())
    assert result.evaluations == result.evaluations_to_front < 10**6
    assert (
        emo.solve(problem, solver, evaluations=result.evaluations - 1).evaluations_to_front
        == np.inf
    )


@pytest.mark.parametrize("solver", LEARNERS)
@pytest.mark.parametrize("length", [1, 3])
def test_an_exhausted_space_still_ends(solver, length):
    problem = custom_problem(lambda x: (np.zeros((1, 2)), [0]), Bits(length), 2)
    assert emo.solve(problem, solver, evaluations=3000).evaluations == 3000
    assert (
        len(emo.solve(emo.problem("lotz", variables=length), solver, evaluations=20_000).f)
        == length + 1
    )


@pytest.mark.parametrize(
    "options",
    [{"mutation": "weak"}, {"mutation": "strong"}, {"mutation": "weak", "stop_small": True}],
    ids=str,
)
def test_mutation_speeds_mo_gomea_up_on_lotz(options):
    problem = emo.problem("lotz", variables=30, stop_at_front=True)
    plain, helped = (
        emo.solve(problem, "mo-gomea", evaluations=10**6, **each).evaluations
        for each in ({}, options)
    )
    assert helped < plain / 2


def test_runs_that_miss_the_front_rank_last_and_show_a_success_rate(cli, write, tmp_path):
    text = "evaluations: 5000\nseeds: 5\nstop_at_front: true\nproblems: {name: trap5-invtrap5, variables: 50}\n"
    write(
        "s.yaml", text + "solvers: [mo-p3, nsga2-bits]\nstats: {indicators: evaluations-to-front}"
    )
    cli("run", "s.yaml")
    shown = cli("stats", "results").stdout
    assert "[5/5]" in shown
    assert "[0/5] -" in shown
    assert [row["value"] for row in read_csv(tmp_path / "results/s/stats/indicators.csv")][5:] == [
        "inf"
    ] * 5
