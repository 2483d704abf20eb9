"""The kernels of LSEA and its baselines, and of the classics, against plain definitions."""

import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import naive
from emo_ext.decomposition.adaptive_norm import AdaptiveNorm
from emo_ext.decomposition.elites import Elites
from emo_ext.decomposition.scalarising import Tchebycheff
from emo_ext.distances import farthest_points, squared_distances
from emo_ext.neural_gas import NeuralGas
from emo_ext.rng import Rng
from emo_ext.rows import unit_vectors
from emo_ext.selection.contributions import SteadyState
from emo_ext.selection.density import raw_fitness, truncation_order
from emo_ext.selection.directions import Directions
from emo_ext.selection.geometry import survival_scores
from emo_ext.selection.penalties import angle_penalised, smallest_angles
from emo_ext.selection.targets import classify
from emo_ext.variation.real import RealVariation
from emo_runner.core.weights import lattice
from emo_runner.solvers.decomposition.moead_cwv import bend
from emo_runner.solvers.dominance.age_moea import Geometry, score_front
from emo_runner.solvers.dominance.dea_gng import penalties
from support import evaluator_for, point_sets

seeds = st.integers(0, 9999)


def on_sphere(seed, n, m=3):
    return unit_vectors(np.random.default_rng(seed).random((n, m)))


@given(point_sets(rows=(1, 25)))
def test_spea2_strength_and_truncation(f):
    dominates, apart = naive.dominance(f), cdist(f, f, "sqeuclidean")
    assert raw_fitness(f).tolist() == (dominates.sum(axis=1) @ dominates).tolist()
    assert np.array_equal(squared_distances(f, f), apart)
    left, expected = list(range(len(f))), []
    while left:
        expected.append(min(left, key=lambda i: sorted(apart[i, left])))
        left.remove(expected[-1])
    assert truncation_order(f, len(f)).tolist() == expected


@given(seeds)
def test_farthest_points(seed):
    pool = on_sphere(seed, 40)
    chosen = [0]
    for _ in range(10):
        chosen.append(cdist(pool, pool[chosen]).min(axis=1).argmax())
    assert farthest_points(pool, pool[:1], 10).tolist() == chosen[1:]


@pytest.mark.usefixtures("every_instruction_set")
@given(seeds, st.floats(0.3, 8))
def test_age_scores(seed, p):
    points = on_sphere(seed, 20)
    apart = (abs(points[:, None] - points) ** p).sum(axis=2) ** (1 / p) / (
        (points**p).sum(axis=1) ** (1 / p)
    )[:, None]
    expected = {3: np.inf, 7: np.inf}
    while len(expected) < 19:
        sums = {
            i: np.sort(apart[i, list(expected)])[:2].sum() for i in range(20) if i not in expected
        }
        expected[max(sums, key=sums.get)] = max(sums.values())
    assert survival_scores(points, np.array([3, 7]), p) == pytest.approx(
        [expected.get(i, 0) for i in range(20)]
    )


@pytest.mark.parametrize("p", [0.5, 1, 2])
def test_age_finds_the_exponent_of_a_front(p):
    front = (lattice(91, 3).round(5)) ** (1 / p) * [1, 10, 100]
    assert score_front(front, np.zeros(front.shape[1]), Geometry(), len(front))[2] == pytest.approx(
        p, rel=1e-3
    )


@given(seeds)
def test_rvea_selection(seed):
    weights, y = lattice(10, 3), np.random.default_rng(seed).random((30, 3))
    angles = np.arccos(1 - cdist(y, weights, "cosine"))
    gaps = np.sort(np.arccos(1 - cdist(weights, weights, "cosine")))[:, 1]
    line = angles.argmin(axis=1)
    cost = (1 + 2 * angles.min(axis=1) / gaps[line]) * np.linalg.norm(y, axis=1)
    expected = [np.where(line == each, cost, np.inf).argmin() for each in np.unique(line)]
    directions = Directions(weights)
    assert (
        angle_penalised(directions, smallest_angles(directions), y, np.zeros(30), 2).tolist()
        == expected
    )


@pytest.mark.parametrize("objectives", [2, 3])
@pytest.mark.parametrize("seed", range(4))
def test_sms_emoa_drops_the_least_contribution(objectives, seed):
    f = on_sphere(seed, 16, objectives)
    turns = iter(f)
    evaluator = evaluator_for(
        lambda x: ([next(turns) for _ in x], np.zeros(len(x))), 1, objectives, budget=9
    )
    variation = RealVariation(np.zeros(1), np.ones(1), 1, 20, 1, 20)
    state = SteadyState(
        evaluator, evaluator.evaluate_points(np.zeros((8, 1))), variation, Rng(1), 1_000_000
    )
    state.generation()
    f = f[:9]
    shares = moocore.hv_contributions(
        f, ref=f.max(axis=0) + np.ptp(f, axis=0) * (1e9 if objectives == 2 else 0.1)
    )
    assert sorted(state.population.f.tolist()) == sorted(
        np.delete(f, shares.argmin(), axis=0).tolist()
    )


@given(point_sets(columns=(3, 3)), point_sets(columns=(3, 3), rows=(1, 5)))
def test_maoea_igd_classes(f, targets):
    relation = naive.dominance(np.vstack([f, targets]))
    expected = np.where(
        relation[: len(f), len(f) :].any(axis=1), 1, 2 + relation[len(f) :, : len(f)].any(axis=0)
    )
    by_class = {
        1: -cdist(f, targets),
        2: np.linalg.norm((f[:, None] - targets).clip(0), axis=2),
        3: cdist(f, targets),
    }
    classes, distances = classify(f, targets)
    assert classes.tolist() == expected.tolist()
    np.testing.assert_allclose(distances, [by_class[each][i] for i, each in enumerate(expected)])


@given(seeds, st.integers(5, 100))
def test_pas_exponents_and_values(seed, count):
    weights, f = lattice(10, 3) + 0.05, on_sphere(seed, count)
    norm = AdaptiveNorm(weights)
    norm.adapt(f, f.max(axis=0), np.arange(10))
    y = (f - f.min(axis=0)) / np.ptp(f, axis=0)
    values = norm.values(f, f.min(axis=0))
    for k, w in enumerate(weights):
        offsets = np.linalg.norm(y - np.outer(y @ w, w) / (w @ w), axis=1)
        p = min(
            [*range(1, 11), np.inf],
            key=lambda p: offsets[np.linalg.norm(y / w, p, axis=1).argmin()],
        )
        assert norm.exponents[k] == p
        assert values[:, k] == pytest.approx(np.linalg.norm(y / w, p, axis=1))


def test_cwv_bends_the_centre_to_p():
    assert bend(np.array([[0.25, 0.125, 0.625, 1]]), 0.5)[0] == pytest.approx([0.5, 0.25, 0.75, 1])


@given(seeds, st.integers(0, 12))
def test_lsea_archive_update(seed, held):
    f = on_sphere(seed, 30)
    scalariser = Tchebycheff(np.ones((1, 3)))
    scalariser.values(f, np.zeros(3))
    apart = (abs(f[:, None] - f) / (1 + np.maximum(f[:, None], f))).sum(axis=2)
    cost, archive, children = f.sum(axis=1), list(range(held)), list(range(held, 30))
    while len(archive) < 12:
        archive.append(
            min(children, key=lambda q: cost[q] / (apart[q, archive].min() if archive else 1))
        )
        children.remove(archive[-1])
    for q in children:
        p = min(archive, key=lambda p: apart[q, p])
        if cost[q] <= cost[p] and apart[q, p] >= np.sort(apart[p, archive])[1]:
            archive[archive.index(p)] = q
    assert Elites(scalariser, 12, 1).update(f, held).tolist() == archive


def test_the_gas_learns_separate_pieces_and_stretches_to_their_ends():
    line = np.r_[np.linspace(0, 0.3, 100), np.linspace(0.7, 1, 100)]
    signals, gas, rng = np.column_stack([line, 1 - line]), NeuralGas(2, 50), Rng(1)
    for _ in range(60):
        gas.train(signals, 20, rng)
    nodes, edges = gas.stretched(signals)
    assert len(nodes) == 20
    assert cdist(signals, nodes).min(axis=1).max() < 0.05
    assert (np.ptp(nodes[edges, 0], axis=1) < 0.1).all()
    assert np.sort(nodes[:, 0])[[0, -1]] == pytest.approx([0, 1])
    assert gas.graph()[0].min() > 0


def test_gng_penalties():
    nodes = np.array([[1, 0], [1, 1], [0.5, 0.5], [0, 1.0]])
    expected = [1 / np.tan(np.pi / 2 - 0.314), np.inf, 0, np.inf]
    assert penalties(nodes, np.array([[0, 1], [1, 2]]), 0.314) == pytest.approx(expected)
