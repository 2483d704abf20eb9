"""Finding the huge numbers, such as 1e9, with which many models answer a design that is no good.

A penalty says "not this one" and measures nothing, so it must set no scale and never be picked.
"""

import numpy as np

from emo_ext.types import Flags, Floats

# Nobody writes a smaller number to mean "no good". A probability of 1 is a true value.
_SMALLEST_PENALTY = 999
# How many times the ordinary values a penalty is: if it is one round number above many values;
_JUMP_TO_ROUND_NUMBER = 100
# if it only starts at a round number, or the values are few, since 1,000 may be a step in a cost;
_JUMP = 1e5
# and if it is any number, since the end of a steep power law may stand far from its neighbour.
_JUMP_TO_ANY_NUMBER = 1e8
# From so many ordinary values on, their own spread shows that a jump does not belong to it.
_MANY = 8
# Values that differ by under this share count as one penalty, as in 1e9 + x.
_SAME = 1e-4


def penalised(values: Floats) -> Flags:
    """Which rows hold a penalty. All columns are minimised."""
    return np.asarray((values >= penalty_levels(values)).any(axis=1))


def penalty_levels(values: Floats) -> Floats:
    """For each minimised column, the least value that is a penalty, or infinity."""
    return np.array([_least_penalty(column) for column in values.T])


def _least_penalty(column: Floats) -> float:
    if not (column >= _SMALLEST_PENALTY).any():
        return np.inf
    distinct = np.unique(column[np.isfinite(column)])
    sizes = np.maximum.accumulate(abs(distinct))
    is_large = distinct[1:] >= _SMALLEST_PENALTY
    is_jump = (distinct[1:] / _JUMP_TO_ROUND_NUMBER >= sizes[:-1]) & (sizes[:-1] > 0)
    for count in np.flatnonzero(is_large & is_jump) + 1:
        if _are_penalties(distinct[count:], sizes[:count]):
            return float(distinct[count])
    return np.inf


def _are_penalties(above: Floats, sizes_below: Floats) -> bool:
    """Both rise. `sizes_below` holds the greatest magnitude up to each ordinary value."""
    decades = np.log10(sizes_below[sizes_below > 0])
    jump = np.log10(above[0]) - decades[-1]
    # In 1, 1e3, 1e6, 1e9 the last jump is just one more of the same.
    usual_jump = np.diff(decades[(len(decades) - 1) // 2 :]).max(initial=0)
    if jump <= 2 * usual_jump:
        return False

    starts_round = jump >= np.log10(_JUMP) and _is_round(above[0], _SAME)
    are_alike = above[-1] - above[0] <= _SAME * above[0]
    if len(sizes_below) < _MANY:
        return bool(starts_round and (are_alike or len(above) == 2))
    if starts_round or jump >= np.log10(_JUMP_TO_ANY_NUMBER):
        are_few = 3 * len(above) <= len(sizes_below)
        return bool(are_alike or are_few)
    return len(above) == 1 and _is_round(above[0], 0)


def _is_round(value: float, tolerance: float) -> bool:
    """Is it one digit and zeros, all nines, or too large to be anything but a marker?"""
    if value >= 1e30:
        return True
    rounded = float(f"{value:.0e}")
    return bool(abs(value - rounded) <= tolerance * rounded or rounded - 1 <= value <= rounded)
