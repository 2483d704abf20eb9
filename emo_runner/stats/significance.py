"""The tests themselves, on costs: lower is better."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emo_ext.types import Floats
from emo_runner.stats.rank_sums import tails

# The signed-rank test is exact up to so many pairs, as SciPy's is.
_MOST_COUNTED = 50
# With ties, the normal approximation needs more pairs to come close.
_MOST_COUNTED_WITH_TIES = 300


@dataclass(frozen=True)
class Outcome:
    p: float
    # Negative when the first sample tends to be the lower.
    shift: float


def dense_order(rows: Floats) -> Floats:
    """One number per row that keeps their lexicographic order and their ties."""
    if rows.shape[1] == 1:  # far quicker
        return np.unique(rows[:, 0], return_inverse=True)[1].astype(float)
    return np.unique(rows + 0.0, axis=0, return_inverse=True)[1].ravel().astype(float)


def mean_ranks(values: Floats) -> Floats:
    ordered = np.sort(values)
    return (np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right") + 1) / 2


def a12(first: Floats, second: Floats) -> float:
    """Vargha and Delaney's effect size: the chance that `first` is lower, ties counting half."""
    n = len(second)
    ranks = mean_ranks(np.concatenate([second, first]))
    return float((ranks[:n].sum() - n * (n + 1) / 2) / (n * len(first)))


def smallest_rank_sum_p(first: int, second: int) -> float:
    return min(2 / math.comb(first + second, min(first, second, 100)), 1)


def smallest_signed_rank_p(pairs: int) -> float:
    return min(2.0 ** (1 - pairs), 1)


def rank_sum(first: Floats, second: Floats) -> Outcome:
    """Two-sided: twice the smaller tail. It is exact wherever `tails` can count, even with ties."""
    order = dense_order(np.concatenate([first, second]))
    if not order.any():
        return Outcome(1.0, 0.0)
    a, b = order[: len(first)], order[len(first) :]
    smaller, larger = sorted((a, b), key=len)
    if counted := tails(mean_ranks(np.concatenate([smaller, larger])), len(smaller)):
        # Without the last digits, a p that equals alpha cannot fall below it by rounding.
        p = float(f"{min(2 * min(counted), 1):.13g}")
    else:
        from scipy.stats import mannwhitneyu

        approximate = float(mannwhitneyu(a, b, method="asymptotic").pvalue)
        p = max(approximate, smallest_rank_sum_p(len(a), len(b)))
    return Outcome(p, 0.5 - a12(a, b))


def signed_rank(first: Floats, second: Floats) -> Outcome:
    """Row i of both samples is a pair; pairs without a difference are dropped."""
    differs = (first != second).any(axis=1)
    if not differs.any():
        return Outcome(1.0, 0.0)
    with np.errstate(invalid="ignore", over="ignore"):
        gaps = np.where(first == second, 0, first - second)[differs]
    signs = np.sign(gaps[np.arange(len(gaps)), (gaps != 0).argmax(axis=1)])
    ranks = mean_ranks(dense_order(gaps * signs[:, None]))
    tied = len(set(ranks.tolist())) < len(ranks)
    if len(ranks) <= (_MOST_COUNTED_WITH_TIES if tied else _MOST_COUNTED):
        p = _counted_p(ranks, signs)
    else:
        from scipy.stats import wilcoxon

        p = float(wilcoxon(signs * ranks).pvalue)
    return Outcome(p, float(signs @ ranks))


def _counted_p(ranks: Floats, signs: Floats) -> float:
    """The share of all ways to sign the ranks whose lesser sum is as small as this one's."""
    steps = np.rint(2 * ranks).astype(int)  # tied ranks may end in a half
    lesser = min(steps[signs > 0].sum(), steps[signs < 0].sum())
    # ways[s] counts the subsets whose sum is s.
    ways = np.zeros(lesser + 1)
    ways[0] = 1
    for step in steps[steps <= lesser].tolist():
        ways[step:] += ways[:-step].copy()
    return min(float(ways.sum()) / 2.0 ** (len(ranks) - 1), 1.0)


def sign_test(wins: int, losses: int) -> float:
    """Two-sided and exact."""
    from scipy.special import bdtr

    return min(2 * float(bdtr(min(wins, losses), wins + losses, 0.5)), 1) if wins + losses else 1


def holm(p: Sequence[float]) -> list[float]:
    adjusted, highest = [0.0] * len(p), 0.0
    for place, index in enumerate(sorted(range(len(p)), key=p.__getitem__)):
        corrected = min((len(p) - place) * p[index], 1.0)
        highest = max(highest, corrected)
        adjusted[index] = highest
    return adjusted


@dataclass(frozen=True)
class Friedman:
    """Per solver: its mean rank, and z, p and Holm's p against the best (NaN for the best)."""

    blocks: int
    chi2: float
    p: float
    iman_davenport: float
    p_iman_davenport: float
    ranks: list[float]
    z: list[float]
    p_each: list[float]
    p_holm: list[float]


def friedman(ranks: Floats, blocks: int) -> Friedman:
    """From mean ranks, without a correction for ties, as in Demsar 2006."""
    from scipy.special import chdtrc, fdtrc

    k, n = len(ranks), blocks
    chi2 = 12 * n / (k * (k + 1)) * float(((ranks - (k + 1) / 2) ** 2).sum())
    room = n * (k - 1) - chi2
    f = (n - 1) * chi2 / room if room > 1e-9 * chi2 else math.inf
    best = int(ranks.argmin())
    z = ((ranks - ranks[best]) / math.sqrt(k * (k + 1) / (6 * n))).tolist()
    p = [math.erfc(value / math.sqrt(2)) for value in z]
    adjusted = holm(p[:best] + p[best + 1 :])
    adjusted.insert(best, math.nan)
    z[best] = p[best] = math.nan
    p_f = float(fdtrc(k - 1, (k - 1) * (n - 1), f))
    return Friedman(n, chi2, float(chdtrc(k - 1, chi2)), f, p_f, ranks.tolist(), z, p, adjusted)
