"""The exact distribution of a rank sum, with ties.

Of N runs, n form the sample. If the solvers do not differ, every choice of n runs is as likely as
any other. Runs that tie share a mid-rank, which may end in a half, so all ranks here are doubled.
"""

import math
from functools import lru_cache

import numpy as np

from emo_ext.types import Floats, Indices

# Cells of the table times its updates. Two samples of 51 need at most 4.1e7, however they tie.
_MOST_WORK = 5e7
# The number of subsets of more runs than this overflows a double.
_MOST_COUNTED_RUNS = 1000


def tails(ranks: Floats, size: int) -> tuple[float, float] | None:
    """The one-sided p-values of the first `size` mid-ranks: the chances of a sum as low as theirs,
    and of one as high. None if counting would take too long."""
    doubled = np.rint(2 * ranks).astype(np.intp)
    distribution = _distribution(tuple(np.sort(doubled).tolist()), size)
    if distribution is None:
        return None
    sums, chances = distribution
    observed = doubled[:size].sum()
    return float(chances[sums <= observed].sum()), float(chances[sums >= observed].sum())


@lru_cache(maxsize=64)
def _distribution(ranks: tuple[int, ...], size: int) -> tuple[Indices, Floats] | None:
    """Every possible sum of `size` of the ascending ranks, and its chance.

    The largest group of ties is left out of the counting, since only the number of its members in
    the sample matters. So large samples stay exact when most of their scores are equal.
    """
    values, counts = np.unique(ranks, return_counts=True)
    commonest = values[counts.argmax()]
    others = np.array([rank for rank in ranks if rank != commonest], np.intp)
    if not len(others):
        return np.array([size * commonest]), np.ones(1)
    lowest = others[0]
    unit = max(int(np.gcd.reduce(others - lowest)), 1)
    steps = (others - lowest) // unit
    most = min(size, len(others))
    width = int(steps[-most:].sum()) + 1
    if len(others) > _MOST_COUNTED_RUNS or len(others) * most * width > _MOST_WORK:
        return None

    fewest = max(size - int(counts.max()), 0)
    ways = _subset_counts(steps, fewest, most, width)
    taken = np.arange(fewest, most + 1)
    shares = [_hypergeometric(k, len(others), size, len(ranks)) for k in taken.tolist()]
    chances = ways / ways.sum(axis=1, keepdims=True) * np.array(shares)[:, None]
    least_sums = taken * lowest + (size - taken) * commonest
    sums = least_sums[:, None] + unit * np.arange(width)
    possible = ways > 0
    distinct, places = np.unique(sums[possible], return_inverse=True)
    return distinct, np.bincount(places, chances[possible]).astype(float)


def _subset_counts(steps: Indices, fewest: int, most: int, width: int) -> Floats:
    """How many subsets of the ascending steps have each sum: a row per size, `fewest` to `most`."""
    ways = np.zeros((most + 1, width))
    ways[0, 0] = 1
    reach = 1
    for done, step in enumerate(steps.tolist()):
        # Smaller subsets could no longer grow to `fewest`, and larger ones do not exist yet.
        first = max(fewest - (len(steps) - done), 0)
        last = min(done + 1, most)
        reach = min(reach + step, width)
        ways[first + 1 : last + 1, step:reach] += ways[first:last, : reach - step].copy()
    return ways[fewest:]


def _hypergeometric(taken: int, marked: int, size: int, total: int) -> float:
    """The chance that a sample of `size` out of `total` runs holds `taken` of the marked ones."""
    ways = math.comb(size, taken) * math.comb(total - size, marked - taken)
    return ways / math.comb(total, marked)
