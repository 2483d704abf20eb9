"""Keeping a few far points from setting the scale of an objective."""

import numpy as np

from emo_ext.types import Floats

# Strays are at most this share of the distinct values; more are a part of the front.
_MOST_STRAYS = 0.05
# A gap of so many times the range of all better values leaves them under a tenth of the scale.
_GAP = 10
# If half of the better values lie within this share of their range, the front is sharply bent,
# and wide gaps are natural at its end.
_BENT = 0.02


def without_strays(values: Floats) -> Floats:
    """In each minimised column, strays become the worst of the ordinary values."""
    return np.minimum(values, [_worst_ordinary(column) for column in values.T])


def _worst_ordinary(column: Floats) -> float:
    distinct = np.unique(column)
    if not len(distinct):
        return np.inf
    first = len(distinct) - 1 - int(_MOST_STRAYS * len(distinct))
    candidates = distinct[first:]
    ranges = candidates[:-1] - distinct[0]
    before_gap = np.diff(candidates) > _GAP * ranges
    before_gap &= np.median(distinct) - distinct[0] > _BENT * ranges
    return float(candidates[before_gap.argmax() if before_gap.any() else -1])
