"""The ends of the front, which the other groups give up so that they converge quickly."""

import numpy as np

from emo_ext.bends import staircases
from emo_ext.population import Population
from emo_ext.rows import ends, in_units
from emo_ext.types import Flags, Floats, Indices
from emo_runner.core.bends import STEPS, losses_of
from emo_runner.core.penalties import penalty_levels
from emo_runner.solvers.medley.moves import Moves
from emo_runner.solvers.search import Search

# A gain below this share of the loss beside it is lost in rounding. 1e-12 must still count.
_TILT = 1e-14
# The share of the children whose parent is an objective's very best design.
_BEST_PARENT_SHARE = 0.5
# In units: the result shows a design of a tip if it lies this far from all the others.
_LEAST_DISTANCE = 0.03


class Tips:
    """For each objective, a staircase of feasible designs that leads to its best value.

    Only the sum of the other objectives counts here. So a design cannot stay by being good in just
    one of them, as dominance-resistant designs do on a whole front.
    """

    def __init__(self, search: Search, first: Population) -> None:
        self._search, self._moves = search, Moves(search)
        self.members = first[:0]
        self._waiting = [first]
        # For each objective, its rows among the members from the best on, without penalties.
        self._staircases: list[Indices] = []
        # For each objective, the least value that is a model's penalty.
        self._penalties: Floats = np.full(search.objectives, np.inf)

    def offer(self, children: Population) -> None:
        self._waiting.append(children)

    def update(self, units: Floats) -> None:
        """Take in the children that have been offered."""
        pool = sum(self._waiting, self.members)
        self._waiting = []
        if pool.violation.any():
            pool = pool[pool.violation == 0]
        if not len(pool):
            return
        y = in_units(pool.f, ends(pool.f)[0], units)
        losses = losses_of(y)
        found = staircases(y + _TILT * losses, losses, STEPS)
        kept = np.unique(np.concatenate(found))
        self.members = pool[kept]
        is_ordinary = self._is_ordinary(self.members)
        self._staircases = []
        for rows in map(kept.searchsorted, found):
            ordinary = rows[is_ordinary[rows]]
            self._staircases.append(ordinary if len(ordinary) else rows)

    def see_anew(self, units: Floats) -> None:
        """On the present scales, and with the penalties that its members now show."""
        self.members = self._search.evaluator.seen_anew(self.members)
        plain = self._search.view(self.members.objectives)
        seen_penalties = np.where(plain >= penalty_levels(plain), self.members.f, np.inf)
        self._penalties = seen_penalties.min(axis=0, initial=np.inf)
        self.update(units)

    def breed(self, count: int, core: Population, units: Floats) -> Population:
        """Children of the designs that lie beyond the core, with mates from the core too."""
        rng, f, least = self._search.rng, self.members.f, self._least_of(core)
        tips = []
        for k, rows in enumerate(self._staircases):
            beyond_core = np.count_nonzero(f[rows, k] < least[k])
            tips.append(rows[: max(beyond_core, 1)])
        lengths = np.array([len(rows) for rows in tips])
        starts = lengths.cumsum() - lengths
        chosen = rng.integers(len(tips), count)
        depths = np.maximum(rng.random(count) - _BEST_PARENT_SHARE, 0) / (1 - _BEST_PARENT_SHARE)
        places = starts[chosen] + (depths * lengths[chosen]).astype(np.intp)
        return self._moves.children(self.members + core, np.concatenate(tips)[places], units)

    def beyond(self, core: Population, units: Floats, most: int) -> Population:
        """Each objective's best design, and others that fill the gap between it and the core."""
        f, least = self.members.f, self._least_of(core)
        bests = [int(rows[0]) for rows in self._staircases]
        lacking = [row for k, row in enumerate(bests) if f[row, k] < least[k]]
        chosen = list(dict.fromkeys(lacking))[:most]
        outside = np.flatnonzero((f < least).any(axis=1) & self._is_ordinary(self.members))
        y = in_units(f[outside], least, units)

        def distances(point: Floats) -> Floats:
            return abs(y - in_units(point[None], least, units)).max(axis=1)

        gaps = np.min([distances(point) for point in np.vstack([core.f, f[chosen]])], axis=0)
        while len(chosen) < most and gaps.max(initial=0) > _LEAST_DISTANCE:
            chosen.append(int(outside[gaps.argmax()]))
            gaps = np.minimum(gaps, distances(f[chosen[-1]]))
        return self.members[np.array(chosen, np.intp)]

    def _is_ordinary(self, population: Population) -> Flags:
        return (population.violation == 0) & (population.f < self._penalties).all(axis=1)

    def _least_of(self, core: Population) -> Floats:
        """Its best true values; or the members' worst, if it has none."""
        f = core.f[self._is_ordinary(core)]
        return ends(f)[0] if len(f) else ends(self.members.f)[1]
