import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import emo_runner as emo
import naive
from emo_ext import gross
from emo_ext.decomposition.chains import GrossTchebycheff
from emo_ext.rng import Rng
from emo_ext.selection.chains import ChainRanker
from emo_ext.selection.sharing import count_ranks, nearby_mates, niche_counts, sharing_radius
from emo_runner.solvers.priority.chang_weighting import level_weights
from support import point_sets

TABLE_2 = np.array([[22, 11, 11, 10], [22, 11, 13, 10], [22, 10, 18, 10], [20, 9, 18, 12]], float)


def rows(*numbers):
    return np.array(numbers, float)


@pytest.mark.parametrize(
    ("operation", "arguments", "expected"),
    [
        (gross.multiply, ([1, 2, 3], [4, 5, 6]), [4, 13, 28]),
        (gross.absolute, ([0, -2, 5],), [0, 2, -5]),
        (gross.absolute, ([3, -1],), [3, -1]),
        (gross.divide, ([5, 2], [7, 2]), [5 / 7, 4 / 49]),
        (gross.divide, ([0, 1], [2, 2]), [0, 0.5]),
        (gross.divide, ([0, 1, 3], [0, 2, 4]), [0.5, 0.5, -1]),
        (gross.divide, ([-10, 0, 0, 16, 0, 0, 42], [5, 0, 0, 7, 0, 0, 0]), [-2, 0, 0, 6, 0, 0, 0]),
        (gross.root, ([4, 4, 1],), [2, 1, 0]),
        (gross.root, ([0, 0, 9],), [0, 3, 0]),
        (gross.larger, ([1, 9], [2, -9]), [2, -9]),
        (gross.larger, ([0, 1], [0, 0]), [0, 1]),
        (gross.norm, (rows([3, 1, 0], [4, -2, 1]),), [5, -1, 1.2]),
        (gross.norm, (rows([0, 3, 1], [0, 4, 2]),), [0, 5, 2.2]),
        (gross.norm, (rows([0, 5, 0], [2, 0, 0]),), [2, 0, 6.25]),
        (gross.deviation, (rows([1, 4], [2, 0], [6, 2]),), [2.645751, -0.377964]),
        (gross.deviation, (rows([0.1, 1], [0.1, 3], [0.1, 8]),), [0, 3.605551]),
    ],
)
def test_arithmetic(operation, arguments, expected):
    assert operation(*arguments) == pytest.approx(expected, abs=1e-6)


@given(*[st.lists(st.integers(-9, 9), min_size=4, max_size=4)] * 2)
def test_products_are_truncated_polynomial_products_and_can_be_undone(a, b):
    product = gross.multiply(a, b)
    assert product.tolist() == np.convolve(a, b)[:4].tolist()
    if b[0]:
        assert gross.divide(product, b) == pytest.approx(a)
        assert gross.root(gross.multiply(b, b)) == pytest.approx(gross.absolute(b))


def test_undefined_results_are_errors():
    with pytest.raises(ZeroDivisionError):
        gross.divide([1, 0], [0, 1])
    with pytest.raises(ValueError, match="root"):
        gross.root([0, 1])


@given(point_sets(columns=(6, 6)), st.permutations(range(6)), st.integers(1, 4))
def test_fronts_match_pc_dominance_on_chains_of_unequal_length(f, order, cut):
    chains = [order[:cut], order[cut:5], order[5:]]
    keys = [[tuple(point[chain]) for chain in chains] for point in f]
    dominates = [
        [a != b and all(x <= y for x, y in zip(a, b, strict=True)) for b in keys] for a in keys
    ]
    assert emo.rank(f, chains=chains).tolist() == naive.peel(np.array(dominates)).tolist()


def test_worked_examples_of_dominance():
    assert emo.rank(
        [[1, 2, 5, 3], [1, 3, 4, 2], [7, 1, 4, 9]], chains=[[0, 1], [2, 3]]
    ).tolist() == [0, 0, 1]
    points = [[1, 9], [1, 5], [2, 0]]
    assert (
        emo.rank(points, chains=[[0, 1]]).tolist()
        == emo.rank(points, levels=[[0], [1]]).tolist()
        == [1, 0, 2]
    )
    assert (
        emo.rank(points, chains=[[1, 0]]).tolist()
        == emo.rank(points, levels=[[1], [0]]).tolist()
        == [2, 1, 0]
    )


def test_crowding_on_table_2_of_the_paper():
    def crowding(f, violation=None):
        chosen, keys = ChainRanker(2, 2).select(f, violation, len(f), Rng(1))
        return -keys[np.argsort(chosen), 1:]

    assert crowding(-TABLE_2[1:]).tolist() == [[np.inf, 0], [2, 0], [np.inf, 0]]
    # The table treats all four as one front, as equal violations do. It misprints b as (1, -0.286).
    expected = [[np.inf, 0], [12 / 7, 4 / 49], [1, 3 / 14], [np.inf, 0]]
    assert crowding(TABLE_2[::-1], np.ones(4)) == pytest.approx(np.array(expected))


def test_gross_tchebycheff():
    values = GrossTchebycheff(rows([0.5, 0.5]), 2).values(
        rows([3, 1, 4, 2]), np.array([1.0, 5, 2, 0])
    )
    assert values.tolist() == [[[1, 1]]]


@pytest.mark.parametrize(
    ("chosen", "gd", "igd"),
    [
        ([2], [0, 0], [7 / 3, 1 / 3]),
        ([1, 2], [0, 0], [2 / 3, 1 / 3]),
        ([0, 3], [1, 0], [4 / 3, 1 / 3]),
    ],
)
def test_gross_distances(chosen, gd, igd):
    assert gross.mean_distance(TABLE_2[chosen], TABLE_2[1:], 2) == pytest.approx(gd)
    assert gross.mean_distance(TABLE_2[1:], TABLE_2[chosen], 2) == pytest.approx(igd)


def test_tan_ranks_and_sharing():
    f = rows([1, 5, 4, 5], [2, 1, 3, 1], [3, 0, 5, 0], [4, 9, 1, 0])
    assert count_ranks(f, np.zeros(4), 2).tolist() == [3, 1, 4, 1]
    assert sharing_radius(f[[1, 3]], 2, 4) == pytest.approx((8**0.5 + 4) / 2 / 2 / 4)
    assert niche_counts(f, 2, 2) == pytest.approx([2 - 0.5**0.5] * 2 + [1, 1])
    assert nearby_mates(f, np.arange(4), 2, 2, Rng(1))[:2].tolist() == [1, 0]


def test_chang_weights():
    expected = {0: [1, 0, 0], 0.25: [0.5, 0.5, 0], 0.5: [0, 1, 0], 1: [0, 0, 1]}
    for time, weights in expected.items():
        assert level_weights([3, 1], time).tolist() == [weights, [1, 0, 0]]
