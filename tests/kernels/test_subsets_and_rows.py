"""The operators on subsets, on bits with a count, and on a catalogue's rows."""

import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chisquare

from emo_ext.rng import Rng
from emo_ext.variation.mating import mated
from emo_ext.variation.neighbours import Neighbours, RowVariation
from emo_ext.variation.subset import CountedBitVariation, SubsetVariation

SEEDS = st.integers(0, 2**32)


@st.composite
def sizes(draw):
    items = draw(st.integers(1, 90))
    most = draw(st.integers(1, items))
    return items, draw(st.integers(0, most)), most


def as_sets(x):
    return [frozenset(row[row >= 0].tolist()) for row in x]


@given(sizes(), st.booleans(), SEEDS)
def test_every_child_is_a_sorted_subset_of_an_allowed_size(shape, has_features, seed):
    items, least, most = shape
    rng = Rng(seed)
    neighbours = Neighbours(rng.random(items)[:, None], [False]) if has_features else None
    variation = SubsetVariation(items, least, most, 1, neighbours)
    x = variation.random(20, rng)
    for _ in range(5):
        for row, members in zip(x, as_sets(x), strict=True):
            assert least <= len(members) <= most
            assert members <= set(range(items))
            assert row.tolist() == sorted(members) + [-1] * (most - len(members))
        x = mated(variation, x, x[::-1].copy(), rng)


@given(sizes(), SEEDS)
def test_crossover_keeps_what_parents_share_and_adds_nothing(shape, seed):
    variation, rng = SubsetVariation(*shape, 0), Rng(seed)
    mothers, fathers = variation.random(20, rng), variation.random(20, rng)
    children = mated(variation, mothers, fathers, rng)
    for a, b, child in zip(*map(as_sets, (mothers, fathers, children)), strict=True):
        assert a & b <= child <= a | b


def test_sizes_and_then_subsets_are_equally_likely():
    counts = Counter(as_sets(SubsetVariation(6, 1, 3, 0).random(9000, Rng(1))))
    expected = [3000 / math.comb(6, len(members)) for members in counts]
    assert len(counts) == 6 + 15 + 20
    assert chisquare(list(counts.values()), expected).pvalue > 0.001


def test_mutation_alone_reaches_every_subset():
    variation, rng = SubsetVariation(5, 0, 5, 1), Rng(1)
    x, seen = np.full((20, 5), -1.0), set()
    for _ in range(30):
        x = mated(variation, x, x, rng)
        seen.update(as_sets(x))
    assert len(seen) == 32


@given(sizes(), SEEDS)
def test_any_parents_have_children_with_an_allowed_count_of_bits(shape, seed):
    items, least, most = shape
    variation, rng = CountedBitVariation(items, least, most, 1 / items), Rng(seed)
    parents = 1.0 * (rng.random(11 * items).reshape(11, items) < np.linspace(0, 1, 11)[:, None])
    x = np.vstack([mated(variation, parents, parents[::-1].copy(), rng), variation.random(9, rng)])
    assert set(x.ravel()) <= {0, 1}
    assert all(least <= count <= most for count in x.sum(axis=1))


@given(st.integers(1, 600), st.integers(1, 4), SEEDS)
def test_the_nearest_row_is_that_of_a_plain_search(rows, width, seed):
    generator = np.random.default_rng(seed)
    features = np.column_stack(
        [generator.random((rows + 1, width)).round(2), generator.integers(3, size=rows + 1)]
    )
    target, features = features[0], features[1:]
    distances = ((features - target)[:, :-1] ** 2).sum(axis=1) + (features - target)[:, -1].astype(
        bool
    ) / 4
    found = Neighbours(features, [False] * width + [True]).nearest(target, Rng(seed))
    assert distances[found] == pytest.approx(distances.min())


def test_a_mutation_leads_to_another_row_that_is_mostly_alike():
    features = np.random.default_rng(1).random((5000, 3))
    variation = RowVariation(1, Neighbours(features, [False] * 3), 1)
    parents = variation.random(2000, Rng(1))
    before, after = (
        each[:, 0].astype(int) for each in (parents, mated(variation, parents, parents, Rng(2)))
    )
    assert (before != after).all()
    steps = np.linalg.norm(features[before] - features[after], axis=1)
    by_chance = np.linalg.norm(features[before] - features[after[::-1]], axis=1)
    assert np.median(steps) < np.median(by_chance) / 3


def test_rows_with_the_same_features_are_all_reached():
    variation = RowVariation(1, Neighbours(np.zeros((100, 1)), [False]), 1)
    parents = np.zeros((3000, 1))
    assert set(mated(variation, parents, parents, Rng(1))[:, 0]) == set(range(1, 100))
