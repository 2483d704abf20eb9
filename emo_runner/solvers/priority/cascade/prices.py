"""What later levels pay, in their scales, for each scale that they lack on an earlier one.

Too low a price lets them cheat. Too high a one, and the few designs that happen to lack least
drive out all others. So it rises on a schedule, but waits for designs that are still catching up.
"""

from collections import deque

import numpy as np

from emo_ext.cascade.level import Level
from emo_ext.types import Flags, Floats

# The schedule rises geometrically between these two prices.
_FIRST_PRICE = 0.3
_LAST_PRICE = 2e4
# So high that a column acts as a constraint.
_STRICT_PRICE = 1e12

# Shares of the budget. The schedule reaches its last price here.
_RISING_UNTIL = 0.85
_REVIEW_EVERY = 0.02
# From here an exact column's price may leave the schedule...
_STRICT_ALLOWED = 0.4
# ...and from here it is strict.
_STRICT_FORCED = 0.9

# A penalty this small costs no spread.
_HARMLESS_PENALTY = 0.01
# The most that a design pays for being `_REVIEWS` reviews behind the level's front.
_LAG_PENALTY = 0.3
_REVIEWS = 5

# Designs cheat, rather than lag, if those that lack least lack this share of what most do...
_ALIKE = 0.25
# ...or if the lack has not fallen below this share of its recent greatest...
_FALLING = 0.97
# ...and is so many times what the front itself still gains.
_BEYOND_GAIN = 20
# Cheating multiplies the price by this.
_RAISE = 3


class Price:
    """Of one level. Its `exact` columns have slack or exact ties, and end up as constraints."""

    def __init__(self, level: Level, exact: Flags) -> None:
        self._level, self._exact = level, exact
        self._price, self._gain, self._next_review = _FIRST_PRICE, 0.0, 0.0
        self._fronts: deque[Floats] = deque(maxlen=_REVIEWS)
        self._lacks: deque[float] = deque(maxlen=_REVIEWS)

    def review(self, front: Floats, later: Floats, progress: float) -> None:
        """It is given the objectives of the level's front, and those of the last group."""
        little, much = self._quantiles(later, 0.1, 0.9)
        cheating = little > _ALIKE * much
        if progress >= self._next_review:
            self._next_review = progress + _REVIEW_EVERY
            self._fronts.append(front.copy())
            self._lacks.append(much)
            (self._gain,) = self._quantiles(self._fronts[0], 0.5)
            cheating |= much > max(_FALLING * max(self._lacks), _BEYOND_GAIN * self._gain)
        may_be_strict = self._exact.any() and progress > _STRICT_ALLOWED
        most = _STRICT_PRICE if may_be_strict else _scheduled(progress)
        raised = self._price * _RAISE if cheating else self._price
        wanted = max(raised, _HARMLESS_PENALTY / max(much, 1e-100))
        self._price = min(wanted, most)

    def by_column(self, progress: float) -> Floats:
        prices = np.where(self._exact, self._price, min(self._price, _scheduled(progress)))
        prices = 1 / (1 / prices + self._gain / _LAG_PENALTY)
        return np.where(self._exact, _STRICT_PRICE, prices) if progress > _STRICT_FORCED else prices

    def _quantiles(self, f: Floats, *shares: float) -> list[float]:
        excesses = np.sort(self._level.excesses(np.ascontiguousarray(f)))
        return [float(excesses[int(share * len(f))]) for share in shares]


def _scheduled(progress: float) -> float:
    return float(_FIRST_PRICE * (_LAST_PRICE / _FIRST_PRICE) ** min(progress / _RISING_UNTIL, 1))
