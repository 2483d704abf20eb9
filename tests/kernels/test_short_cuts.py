"""Each quick route gives what the slow and obvious one does, on every instruction set."""

import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import emo_runner as emo
from emo_ext import rows
from emo_ext.callback import Callback
from emo_ext.decomposition.scalarising import AugmentedTchebycheff, Pbi, Tchebycheff, WeightedSum
from emo_ext.distances import squared_distances
from emo_ext.evaluator import Evaluator
from emo_ext.neural_gas import NeuralGas, edge_lengths
from emo_ext.rng import Rng
from emo_ext.selection.density import neighbour_distances, truncation_order
from emo_ext.selection.directions import Directions
from emo_ext.selection.fronts import joined_front
from emo_ext.selection.geometry import survival_scores
from emo_ext.selection.ordering import least_in_rows, sorted_rows
from emo_ext.selection.ranking import Ranker
from emo_ext.selection.volumes import exclusive_volumes
from emo_runner.core.weights import lattice
from emo_runner.solvers.geometry import distinct_front
from support import evaluator_for, point_sets

pytestmark = pytest.mark.usefixtures("every_instruction_set")

SEEDS = st.integers(0, 2**32)
AWKWARD = [0.0, -0.0, 5e-324, -5e-324, 1e308, -1e308, np.inf, -np.inf, 1.0, -1.0]


def near_a_plane(count, objectives, values, seed=1):
    f = np.random.default_rng(seed).integers(values, size=(count, objectives)).astype(float)
    f[:, 0] = f[:, 0] // 8 - f[:, 1:].sum(axis=1)
    return f


@given(st.integers(0, 1300), st.sampled_from([2, 300, 2**50]), SEEDS)
def test_sorting_is_stable_down_to_the_last_bit(count, values, seed):
    rng = np.random.default_rng(seed)
    column = 1 + rng.integers(values, size=count) * 2.0**-52
    column = np.where(rng.random(count) < 0.2, rng.choice(AWKWARD, count), column)
    assert sorted_rows(column[:, None]).tolist() == column.argsort(kind="stable").tolist()


@given(point_sets(columns=(1, 600), rows=(1, 4)), st.floats(0, 1))
def test_the_least_of_each_row(table, share):
    count = 1 + int(share * (table.shape[1] - 1))
    assert np.array_equal(least_in_rows(table, count), table.argsort(1, kind="stable")[:, :count])


@given(st.integers(1, 70), st.sampled_from([1, 3, 7, 8, 10, 17, 129, 300]), SEEDS)
def test_steps_on_rows_are_numpys(count, width, seed):
    f = np.random.default_rng(seed).normal(size=(count, width))
    low, high = f.min(axis=0), f.max(axis=0)
    centred = f - f.mean(axis=1, keepdims=True)
    assert np.array_equal(rows.ends(f), [low, high])
    assert np.array_equal(rows.scaled(f, low, high), (f - low) / np.maximum(high - low, 1e-12))
    assert np.array_equal(rows.moved(f, low, high), (f - low) * high)
    assert np.array_equal(rows.rounded(f, 4), f.round(4))
    assert rows.off_diagonal(f) == pytest.approx((centred * centred).sum(axis=1), rel=1e-14)
    assert rows.unit_vectors(f) == pytest.approx(f / np.linalg.norm(f, axis=1)[:, None], rel=1e-14)


@given(st.integers(1, 70), st.integers(1, 11), SEEDS)
def test_ends_and_scales_of_awkward_values(count, width, seed):
    f = np.random.default_rng(seed).choice(AWKWARD, size=(count, 2 * width))[:, ::2]
    assert rows.ends(f).tobytes() == (np.array([f.min(axis=0), f.max(axis=0)]) + 0.0).tobytes()
    assert np.array_equal(rows.scaled(f, np.zeros(width), np.ones(width)), f.clip(-1e100, 1e100))


@pytest.mark.parametrize("count", [255, 257, 700, 4500])
@pytest.mark.parametrize(("objectives", "values"), [(3, 9), (3, 10**6), (6, 9)])
def test_fronts_of_any_size_whole_or_in_part(count, objectives, values):
    f, ranker = near_a_plane(count, objectives, values), Ranker([objectives])
    expected = moocore.pareto_rank(f)
    expected -= expected.min()
    assert np.array_equal(ranker.fronts(f), expected)
    for wanted in (1, count // 2):
        last = np.sort(expected)[wanted - 1]
        assert np.array_equal(ranker.fronts(f, None, wanted), np.minimum(expected, last + 1))


@given(point_sets(columns=(1, 6), rows=(1, 200)), st.floats(0, 1))
def test_joining_two_fronts(f, share):
    f[:, 0] -= 0.9 * f[:, 1:].sum(axis=1)
    old, new = map(distinct_front, np.split(f, [int(share * len(f))]))
    assert np.array_equal(joined_front(old, new), distinct_front(np.vstack([old, new])))


@pytest.mark.parametrize("decades", [1, 30, 300])
@pytest.mark.parametrize("offset", [0, -1e3])
def test_values_that_span_many_decades_are_compared_exactly(decades, offset):
    f = 10 ** np.random.default_rng(1).uniform(-decades, decades, (5000, 6)) + offset
    f[::7] *= -1
    assert np.array_equal(emo.rank(f), moocore.pareto_rank(f))
    old, new = map(distinct_front, np.split(f, [4000]))
    assert np.array_equal(joined_front(old, new), distinct_front(np.vstack([old, new])))


@pytest.mark.parametrize(("objectives", "values"), [(3, 40), (3, 10**6), (5, 10**6)])
@pytest.mark.parametrize("order", ["random", "sorted", "improving"])
def test_a_large_archive_matches_moocore(objectives, values, order):
    f = near_a_plane(6000, objectives, values)
    keys = {"random": np.arange(len(f)), "sorted": f[:, 1], "improving": -f.sum(axis=1)}
    f = f[keys[order].argsort(kind="stable")] * 10.0 ** np.arange(objectives)
    evaluator = evaluator_for(lambda x: (f, np.zeros(len(f))), 1, objectives)
    evaluator.keep_archive(1)
    archive = evaluator.result(evaluator.evaluate_points(np.arange(len(f), dtype=float)[:, None]))
    firsts = np.unique(f, axis=0, return_index=True)[1]
    assert sorted(archive.x[:, 0]) == sorted(firsts[moocore.is_nondominated(f[firsts])])


@given(point_sets(columns=(3, 3), rows=(1, 60)))
def test_a_contribution_is_the_volume_lost_without_the_point(f):
    f[:, 0] -= f[:, 1:].sum(axis=1)
    front = f[emo.rank(f) == 0]
    y = (front - front.min(axis=0)) / np.maximum(np.ptp(front, axis=0), 1e-9)

    def volume(points):
        return moocore.hypervolume(points, ref=[1.1] * 3) if len(points) else 0

    lost = [volume(y) - volume(np.delete(y, i, axis=0)) for i in range(len(y))]
    assert exclusive_volumes(front) == pytest.approx(lost, abs=1e-12)


@given(st.sampled_from([2, 3, 10]), st.sampled_from([1e-120, 1, 1e120]), SEEDS)
def test_close_calls_between_lines_are_decided_in_full_precision(objectives, scale, seed):
    rng, units = np.random.default_rng(seed), rows.unit_vectors(lattice(70, objectives))
    first = rng.integers(len(units), size=50)
    second = squared_distances(units[first], units).argsort(axis=1)[:, 1]
    between = units[first] + units[second] * (1 + rng.choice([-1e-9, 1e-9, 0.3], (50, 1)))
    products = np.abs(between @ units.T)
    found = Directions(units).attach(between * scale * rng.choice([-1, 1], (50, 1)))[0]
    assert (products[np.arange(50), found] >= products.max(axis=1) - 1e-14).all()


@pytest.mark.parametrize(
    "make",
    [Tchebycheff, WeightedSum, lambda w: Pbi(w, 5), lambda w: AugmentedTchebycheff(w, 0.1, 0.01)],
)
@given(point_sets(columns=(2, 6)), st.sampled_from([1e-200, 1e-25, 1, 1e140]), SEEDS)
def test_bounds_rule_out_no_winner(make, f, scale, seed):
    f = (f + np.random.default_rng(seed).integers(3, size=f.shape) * 1e-15) * scale
    scalariser = make(lattice(30, f.shape[1]))
    values = scalariser.values(f, f.min(axis=0))
    assert scalariser.best_rows(f).tolist() == values.argmin(axis=0).tolist()


def test_the_gas_tells_apart_what_single_precision_cannot():
    rng = np.random.default_rng(1)
    signals = 0.5 + 1e-9 * rng.random((200, 3))
    gas = NeuralGas(3, 20)
    for seed in range(60):
        gas.train(signals, 20, Rng(seed))
    nodes, edges = gas.graph()
    assert len(nodes) > 15
    assert (np.ptp(nodes, axis=0) > 4e-10).all()
    assert edge_lengths(nodes, edges) == pytest.approx(
        np.linalg.norm(nodes[edges[:, 0]] - nodes[edges[:, 1]], axis=1), abs=0
    )


def test_a_connected_gas_is_stretched_to_the_box_of_all_signals():
    signals, gas = np.random.default_rng(1).uniform(0.2, 0.9, (203, 5)), NeuralGas(5, 20)
    for seed in range(5):
        gas.train(signals, 10, Rng(seed))
    nodes = gas.graph()[0]
    shares = (nodes - nodes.min(axis=0)) / np.ptp(nodes, axis=0)
    expected = signals.min(axis=0) + shares * np.ptp(signals, axis=0)
    assert gas.stretched(signals)[0] == pytest.approx(expected)


@pytest.mark.parametrize("value", [np.nan, np.inf, -1e7])
def test_the_gas_refuses_signals_far_from_the_unit_cube(value):
    signals = np.random.default_rng(1).random((40, 3))
    signals[7, 1] = value
    with pytest.raises(ValueError, match=r"finite|unit cube"):
        NeuralGas(3, 20).train(signals, 10, Rng(1))


def test_sets_too_large_for_a_table_of_distances():
    f = np.random.default_rng(1).random((1100, 3))
    apart = squared_distances(f, f)
    assert neighbour_distances(f, np.arange(7), 33) == pytest.approx(
        np.sqrt(np.sort(apart[:7])[:, 33])
    )
    left = np.arange(len(f))
    for gone in truncation_order(f, 4):
        nearest = np.sort(apart[np.ix_(left, left)])[:, :5]
        assert gone == left[np.lexsort(nearest.T[::-1])[0]]
        left = left[left != gone]


@given(point_sets(columns=(2, 4), rows=(5, 40)), st.integers(1, 3), st.integers(3, 30))
def test_scoring_stops_only_after_the_wanted_best(f, corners, wanted):
    scores = (survival_scores(f + 1, np.arange(corners), 1.5, False, n) for n in (wanted, len(f)))
    some, every = ((-each).argsort(kind="stable")[:wanted].tolist() for each in scores)
    assert some == every


@given(st.lists(st.integers(0, 2), min_size=1, max_size=4), SEEDS)
def test_an_evaluation_with_any_value_that_is_not_finite_fails(columns, seed):
    rng = np.random.default_rng(seed)
    values = rng.random((100, 4))
    values = np.where(values < 0.1, rng.choice([*AWKWARD, np.nan], values.shape), values)
    f, violation = values[:, :3], abs(values[:, 3])
    signs = rng.choice([-1.0, 1.0], len(columns))
    view = np.array(columns), signs, np.zeros(len(columns))
    evaluator = Evaluator(Callback(lambda _: (f, violation), 1, 3), 100, Rng(1), *view)
    population = evaluator.evaluate_points(np.zeros((100, 1)))
    is_sound = np.isfinite(values).all(axis=1)
    assert (evaluator.used, evaluator.failed) == (100, 100 - is_sound.sum())
    assert np.array_equal(population.f, (f[is_sound][:, columns] * signs).clip(-1e150, 1e150))
