"""Breeding by a mix of moves, in which those that have lately paid get more turns."""

import numpy as np

from emo_ext.cascade.breeding import NAMES, Breeder
from emo_ext.population import Population
from emo_ext.types import Floats, Indices
from emo_runner.solvers.search import Search

_WEIGHTS = {"cross": 3, "shift": 2, "nudge": 2, "stride": 2, "leap": 2, "redraw": 2}
_PRIOR = np.array([_WEIGHTS.get(name, 1) for name in NAMES]) / 16
# The share of turns that goes by the prior alone.
_FIXED = 0.2
# A gain is remembered for about so many children.
_MEMORY = 1000
# The mix is renewed after so many children.
_PERIOD = 50


class Moves:
    def __init__(self, search: Search) -> None:
        space = search.problem.model.space
        self._breeder = Breeder(
            search.variation, space.lower, space.upper, space.grains(), search.rng
        )
        self._gains: Floats = np.zeros(len(NAMES))
        self._uses: Floats = np.zeros(len(NAMES))
        self._due = 0

    def children(self, pool: Population, parents: Indices, units: Floats) -> Population:
        if self._due <= 0:
            self._due = _PERIOD
            earned = _PRIOR * self._gains / (self._uses + 5)
            earned_shares = earned / earned.sum() if earned.any() else _PRIOR
            mix = _FIXED * _PRIOR + (1 - _FIXED) * earned_shares
            self._breeder.set_mix(dict(zip(NAMES, mix, strict=True)), foreign=0.2, decades=4)
        self._due -= len(parents)
        children, self._made_by = self._breeder.of_parents(pool, parents, 1 / units)
        return children

    def credit(self, places: Indices, gains: Floats) -> None:
        """For these of the last children. Each generation has the same say, whatever it gained."""
        moves, gains = self._made_by[places], np.sqrt(np.minimum(gains, 1))
        decay = max(1 - len(moves) / _MEMORY, 0.1)
        mean_gain = max(gains.sum() / len(gains), 1e-100)
        self._gains = decay * self._gains + np.bincount(moves, gains, len(NAMES)) / mean_gain
        self._uses = decay * self._uses + np.bincount(moves, minlength=len(NAMES))
