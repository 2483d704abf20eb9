"""What counts as better, down to one level of priority."""

import numpy as np

from emo_ext.rng import Rng
from emo_ext.types import Floats, Indices
from emo_runner.core.priority import Priority

# What each objective takes in of the others of its level, as a share of its unit.
_BLEND = 0.02
# Predictions on an earlier level that differ by less than this share of its unit tie.
_TIE = 1e-3
# A front that is nearly a point still gets this share of the values' spread for its unit.
_LEAST_SHARE_OF_SPREAD = 0.1
# Of `within`. A design that aims at its very edge misses half of the time.
_SLACK_USED = 0.95


def rankings_of(priority: Priority) -> list["Ranking"]:
    """The last one is the user's; those before it see only the first levels."""
    if priority.kind != "levels":
        return [Ranking(priority)]
    earlier = [priority.up_to(depth).strict_at_last() for depth in range(1, len(priority.groups))]
    return [*map(Ranking, earlier), Ranking(priority)]


class Ranking:
    """Methods take all objectives, minimised."""

    def __init__(self, priority: Priority) -> None:
        self._priority, self._ranker = priority, priority.ranker()
        self.columns = np.array([column for group in priority.groups for column in group])
        self._signs = np.array(priority.signs)
        self._amounts, self._shares = priority.seen_slack()
        exact = (self._amounts == 0) & (self._shares == 0) & (priority.view.steps == 0)
        edges = np.cumsum([0, *map(len, priority.groups)]).tolist()
        levels = [] if priority.kind == "chains" else list(map(slice, edges, edges[1:]))
        self._blended = [each for each in levels if exact[each].all()]
        self._before_last = np.arange(len(exact)) < (edges[-2] if levels else 0)
        self.has_earlier_levels = bool(self._before_last.any())
        self._origin: Floats = np.zeros(len(self._signs))
        self._units: Floats = np.zeros(len(self._signs))

    def measure(self, f: Floats, spread: Floats) -> None:
        """Take the ranges of the front of f for units, or some of `spread` where it is a point."""
        if not self._units.any():
            self._rescale(f.min(axis=0), spread)
        front = f[self.front(self.seen(f), None)]
        self._rescale(
            front.min(axis=0), np.maximum(np.ptp(front, axis=0), _LEAST_SHARE_OF_SPREAD * spread)
        )

    def _rescale(self, origin: Floats, units: Floats) -> None:
        self._origin, self._units = origin, units
        if self.has_earlier_levels:  # predictions never tie exactly
            least = _TIE * units[self.columns] * self._before_last
            self._ranker.set_slack(
                np.maximum(_SLACK_USED * self._amounts, least), _SLACK_USED * self._shares
            )

    def scaled(self, f: Floats) -> Floats:
        scaled = ((f - self._origin) / self._units)[..., self.columns]
        return np.ascontiguousarray(scaled.clip(-1e50, 1e50))

    def seen(self, f: Floats) -> Floats:
        """For ranking. Each objective takes in a little of the others of its level, or a slight
        error in a prediction would keep a poor design undominated."""
        seen = self._priority.view(f * self._signs)
        for level in self._blended:
            columns = self.columns[level]
            origin, units = self._origin[columns], self._units[columns]
            seen[:, level] += (
                _BLEND * units * ((seen[:, level] - origin) / units).sum(axis=1)[:, None]
            )
        return seen

    def front(self, seen: Floats, violation: Floats | None) -> Indices:
        return self._ranker.cut(seen, violation, 1)[1]

    def extremes(self, f: Floats, violation: Floats) -> Indices:
        """The best feasible row in each objective, whatever it loses in the others. There are none
        if earlier levels rule out most rows."""
        feasible = np.flatnonzero(violation == 0)
        if self.has_earlier_levels or not len(feasible):
            return feasible[:0]
        return feasible[f[feasible][:, self.columns].argmin(axis=0)]

    def best(self, seen: Floats, violation: Floats, count: int, rng: Rng) -> Indices:
        return self._ranker.select(seen, violation, count, rng)[0]
