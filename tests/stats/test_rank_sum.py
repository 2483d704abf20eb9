"""The rank-sum test is exact, also with ties."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import emo_runner as emo
from emo_runner.stats.rank_sums import tails
from emo_runner.stats.significance import rank_sum

SCORES = st.lists(st.sampled_from([0, 1, 2, 3, 4, 5, math.inf]), min_size=1, max_size=8)


def p_value(a, b):
    return rank_sum(np.array(a, float)[:, None], np.array(b, float)[:, None]).p


@given(SCORES, SCORES)
def test_both_tails_and_the_two_sided_p_agree_with_enumeration(a, b):
    ranks = stats.rankdata(a + b)
    sums = np.array(list(itertools.combinations(ranks, len(a)))).sum(axis=1)
    observed = ranks[: len(a)].sum()
    low, high = np.mean(sums <= observed), np.mean(sums >= observed)
    assert tails(ranks, len(a)) == pytest.approx((low, high), rel=1e-12)
    assert p_value(a, b) == p_value(b, a) == pytest.approx(min(2 * min(low, high), 1), rel=1e-12)


@pytest.mark.parametrize(("n", "m"), [(9, 9), (31, 31), (51, 51), (5, 200)])
def test_without_ties_it_is_scipys_exact_test(n, m):
    rng = np.random.default_rng(n)
    for shift in (0, 0.3, 2):
        a, b = rng.random(n), rng.random(m) + shift
        expected = stats.mannwhitneyu(a, b, method="exact").pvalue
        assert p_value(a, b) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize(("n", "m"), [(31, 31), (51, 51), (51, 30)])
def test_many_tied_runs_agree_with_counting_by_groups(n, m):
    rng = np.random.default_rng(n + m)
    a, b = rng.integers(3, size=n), rng.integers(4, size=m)
    ranks = stats.rankdata(np.r_[a, b])
    values, sizes = np.unique(ranks, return_counts=True)
    ways = Counter()
    for taken in itertools.product(*(range(size + 1) for size in sizes[:-1])):
        if (rest := n - sum(taken)) >= 0:
            ways[values @ [*taken, rest]] += math.prod(map(math.comb, sizes, [*taken, rest]))
    low = sum(count for total, count in ways.items() if total <= ranks[:n].sum())
    assert p_value(a, b) == pytest.approx(2 * low / math.comb(n + m, n), rel=1e-9, abs=0)


def test_51_runs_are_counted_however_they_tie():
    for place in (0, 50, 100):
        values = np.arange(102)
        values[place + 1] = place
        assert tails(stats.rankdata(values), 51)


@pytest.mark.parametrize(("runs", "first", "second"), [(100, 4, 0), (500, 260, 230), (5000, 9, 2)])
def test_successes_among_many_runs_get_fishers_exact_p(runs, first, second):
    a, b = np.arange(runs) < first, np.arange(runs) < second
    expected = stats.fisher_exact([[first, runs - first], [second, runs - second]]).pvalue
    assert p_value(a, b) == pytest.approx(expected)


def test_large_samples_are_approximated():
    a, b = np.random.default_rng(1).random((2, 300))
    assert p_value(a, b) == pytest.approx(stats.mannwhitneyu(a, b).pvalue)


def test_tied_scores_get_no_mark(write):
    scores = {"a": [0] * 7, "b": [1, 1, 1, 1, 0, 0, 0]}
    rows = [f"p,{name},{i},igd,{x}" for name in scores for i, x in enumerate(scores[name])]
    path = write("scores.csv", "\n".join(["problem,solver,seed,indicator,value", *rows]))
    (row,) = emo.compare(path).pairwise
    assert (row["p"], row["mark"]) == (pytest.approx(10 / 143), "=")
