"""What later levels pay, in their scales, for each scale that they lack on an earlier one.

Too low a price lets them cheat. Too high a one, and the few designs that happen to lack least
drive out all others. So it rises on a schedule, but waits for designs that are still catching up.
"""

from collections import deque

import numpy as np

from emo_ext.cascade.level import Level
from emo_ext.types import Floats

_FIRST, _LAST, _STRICT = 0.3, 2e4, 1e12
# Shares of the budget.
_RISING, _REVIEW, _STRICT_ALLOWED, _STRICT_FORCED = 0.85, 0.02, 0.4, 0.9
# The penalty that costs no spread; and the most for being a few reviews behind the level's front.
_HARMLESS, _LAG_PENALTY, _REVIEWS = 0.01, 0.3, 5
# Designs cheat, rather than lag, if they all lack about as much, or if that no longer falls and is
# far more than the front itself still gains.
_ALIKE, _FALLING, _BEYOND_GAIN, _RAISE = 0.25, 0.97, 20, 3


class Price:
    """Of one level. Its `exact` columns have slack or exact ties, and end up as constraints."""

    def __init__(self, level: Level, exact: Floats) -> None:
        self._level, self._exact = level, exact
        self._price, self._gain, self._next_review = _FIRST, 0.0, 0.0
        self._fronts: deque[Floats] = deque(maxlen=_REVIEWS)
        self._lacks: deque[float] = deque(maxlen=_REVIEWS)

    def review(self, front: Floats, later: Floats, progress: float) -> None:
        """It is given the objectives of the level's front, and those of the last group."""
        little, much = self._quantiles(later, 0.1, 0.9)
        cheating = little > _ALIKE * much
        if progress >= self._next_review:
            self._next_review = progress + _REVIEW
            self._fronts.append(front.copy())
            self._lacks.append(much)
            (self._gain,) = self._quantiles(self._fronts[0], 0.5)
            cheating |= much > max(_FALLING * max(self._lacks), _BEYOND_GAIN * self._gain)
        most = _STRICT if self._exact.any() and progress > _STRICT_ALLOWED else _scheduled(progress)
        wanted = max(self._price * (_RAISE if cheating else 1), _HARMLESS / max(much, 1e-100))
        self._price = min(wanted, most)

    def by_column(self, progress: float) -> Floats:
        prices = np.where(self._exact, self._price, min(self._price, _scheduled(progress)))
        prices = 1 / (1 / prices + self._gain / _LAG_PENALTY)
        return np.where(self._exact * (progress > _STRICT_FORCED), _STRICT, prices)

    def _quantiles(self, f: Floats, *shares: float) -> list[float]:
        excesses = np.sort(self._level.excesses(np.ascontiguousarray(f)))
        return [float(excesses[int(share * len(f))]) for share in shares]


def _scheduled(progress: float) -> float:
    return float(_FIRST * (_LAST / _FIRST) ** min(progress / _RISING, 1))
