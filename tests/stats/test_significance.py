import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from emo_runner.stats.comparison import Rules, compare
from emo_runner.stats.scores import Sample, Scores
from emo_runner.stats.significance import a12, friedman, holm, signed_rank


def column(values):
    return np.array(values, float)[:, None]


def compared(test="rank-sum", maximize=False, **values):
    samples = {
        name: Sample(list(range(len(rows))), np.array(rows, float).reshape(len(rows), -1))
        for name, rows in values.items()
    }
    scores = Scores("p", "score", samples, maximize)
    return compare([scores], list(values), Rules(next(iter(values)), test)).problems[0]


@given(st.integers(0, 9999), st.sampled_from([6, 8, 21, 60]), st.sampled_from([5, 10**9]))
def test_a12_and_the_signed_rank_test_match_scipy(seed, n, values):
    a, b = np.random.default_rng(seed).integers(values, size=(2, n)).astype(float)
    assert a12(a, b) == pytest.approx((a[:, None] < b).mean() + (a[:, None] == b).mean() / 2)
    # With ties SciPy only approximates beyond 13 pairs.
    margin = 0.08 if values == 5 and n > 13 else None
    expected = stats.wilcoxon(a, b).pvalue
    assert signed_rank(column(a), column(b)).p == pytest.approx(expected, abs=margin)


@pytest.mark.parametrize("test", ["rank-sum", "signed-rank"])
@pytest.mark.parametrize("value", [0.5, math.inf])
def test_identical_samples_give_p_of_1(test, value):
    problem = compared(test, a=[value] * 8, b=[value] * 8)
    verdict = problem.verdicts["b"]
    assert (verdict.p, verdict.a12, verdict.mark) == (1, 0.5, "=")
    assert (problem.ranking.test.chi2, problem.ranking.test.p_iman_davenport) == (0, 1)


@pytest.mark.parametrize("test", ["rank-sum", "signed-rank"])
def test_marks_follow_the_direction_and_the_first_significant_level(test):
    low, high = np.arange(9.0), np.arange(9.0) + 20
    assert compared(test, a=high, b=low).verdicts["b"].mark == "+"
    assert compared(test, maximize=True, a=high, b=low).verdicts["b"].mark == "-"
    assert compared(test, a=high, b=[math.inf] * 9).verdicts["b"].mark == "-"
    verdicts = compared(test, a=np.c_[low, high], b=np.c_[low, low], c=np.c_[high, low]).verdicts
    assert [(each.level, each.mark, each.a12) for each in verdicts.values()] == [
        (2, "+", 1),
        (1, "-", 0),
    ]


def test_too_few_runs_cannot_be_significant_even_with_ties():
    verdict = compared(a=[1, 1, 1], b=[2, 2, 2]).verdicts["b"]
    assert (verdict.mark, verdict.decidable) == ("=", False)


def test_holm():
    assert holm([0.04, 0.01, 0.03, 0.5]) == pytest.approx([0.09, 0.04, 0.09, 0.5])


@pytest.mark.parametrize(
    ("ranks", "expected", "z", "adjusted"),
    [
        (
            [1.28, 1.91, 4.04, 4.14, 4.73, 4.90, 7.02, 7.98],
            [300.761667, 4.1598e-61, 299.305859, 6.8213e-142],
            [1.285982, 5.633826, 5.837951, 7.042283, 7.389294, 11.716726, 13.676318],
            [0.198449, 3.5251e-8, 1.5854e-8, 7.5646e-12, 7.3805e-13, 6.2783e-31, 9.8445e-42],
        ),
        (
            [1, 2.42, 4.18, 5.1, 5.1, 5.1, 5.1, 8],
            [253.073333, 6.1431e-51, 127.937891, 1.2383e-91],
            [2.898563, 6.491148, *[8.369090] * 4, 14.288690],
            [0.003749, 1.7037e-10, *[3.4839e-16] * 4, 1.8018e-45],
        ),
        (
            [1, 2.70, 3.62, 4.26, 4.48, 5.52, 6.42, 8],
            [277.493333, 3.8451e-56, 187.529974, 3.7312e-113],
            [3.470110, 5.348053, 6.654447, 7.103520, 9.226411, 11.063529, 14.288690],
            [0.00052025, 1.7781e-7, 8.5310e-11, 4.8647e-12, 1.3993e-19, 1.1312e-27, 1.8018e-45],
        ),
    ],
)
def test_friedman_on_the_ranks_of_lai_fiaschi_and_cococcioni(ranks, expected, z, adjusted):
    test = friedman(np.array(ranks), 50)
    assert [test.chi2, test.p, test.iman_davenport, test.p_iman_davenport] == pytest.approx(
        expected, rel=1e-4, abs=0
    )
    assert test.z[1:] == pytest.approx(z, abs=1e-6)
    assert test.p_holm[1:] == pytest.approx(adjusted, rel=1e-3, abs=0)


def test_friedman_from_scores_with_ties():
    test = compared(
        a=[1, 1, 2, 1, 2, 1], b=[2, 3, 2, 3, 1, 2], c=[3, 2, 5, 3, 4, 4], d=[4, 4, 4, 3, 5, 3]
    ).ranking.test
    assert test.ranks == pytest.approx([1.25, 2.083333, 3.166667, 3.5])
    assert [test.chi2, test.p, test.iman_davenport, test.p_iman_davenport] == pytest.approx(
        [11.45, 0.009526, 8.740458, 0.001361], abs=1e-6
    )
    assert test.p_holm[1:] == pytest.approx([0.263552, 0.020253, 0.007616], abs=1e-6)


@given(st.integers(0, 9999))
def test_friedman_and_summaries_match_scipy(seed):
    values = np.random.default_rng(seed).random((4, 9))
    problem = compared(**dict(zip("abcd", values, strict=True)))
    assert problem.ranking.test.p == pytest.approx(stats.friedmanchisquare(*values).pvalue)
    summary, a = problem.summaries["a"], values[0]
    assert np.ravel([summary.mean, summary.std, summary.median, summary.iqr]) == pytest.approx(
        [a.mean(), stats.tstd(a), np.median(a), stats.iqr(a)]
    )


def test_blocks_that_all_agree():
    test = compared(a=[1, 1, 1], b=[2, 2, 2], c=[3, 3, 3]).ranking.test
    assert (test.iman_davenport, test.p_iman_davenport) == (math.inf, 0)
