"""Runs of CMA-ES on weighted sums of the objectives, one after another.

As in BIPOP-CMA-ES, some are local with a small population, and others global with a larger one.
"""

import numpy as np

from emo_ext.population import Population
from emo_ext.surrogate.elementary import exp, log
from emo_ext.types import Floats, Indices
from emo_runner.solvers.medley.archive import Archive
from emo_runner.solvers.medley.archive_move import TURN_WORK, Move
from emo_runner.solvers.medley.box import Box
from emo_runner.solvers.medley.cma import Cma
from emo_runner.solvers.medley.pace import Pace
from emo_runner.solvers.search import Search

# The share of runs that are local, and of the global ones that begin at a random place.
_LOCAL_SHARE = 0.4
_RANDOM_SHARE = 0.5
# The first step size of a global run, and the largest of a local one, in ranges.
_GLOBAL_STEP = 0.2
_LOCAL_STEP = 0.1
# A local run's is smaller by a random factor, up to one with this natural logarithm.
_LOG_LOCAL_SPAN = 3
# This is added to each random weight, so that no objective is ignored.
_LEAST_WEIGHT = 0.1
# A population leaves at least so many generations for each variable...
_GENERATIONS_PER_VARIABLE = 100
# ...and is at most so many times the smallest.
_LARGEST_GROWTH = 20
# A run ends once its sums move by less than this, in units...
_TOLERANCE = 1e-4
# ...or by less than this share of what it lacks to the best known sum.
_HOPELESS_SHARE = 0.3
# A run that has added less to the front has failed.
_LEAST_GAIN = 1e-5


class Restarts(Move):
    def __init__(self, search: Search, box: Box, archive: Archive, pace: Pace, batch: int) -> None:
        super().__init__(search, box, archive)
        self._pace = pace
        # CMA-ES's usual population.
        self._smallest = max(4 + int(3 * float(log(len(box)))), batch)
        self._cma: Cma | None = None
        self._is_first = True
        # How many runs in a row have failed.
        self.failures = 0

    def size(self, wanted: int) -> int:
        return self._cma.size if self._cma else self._smallest

    def work(self, count: int) -> float:
        d = len(self._box)
        return 2 * TURN_WORK + d * d * (d + count) / 2000

    def points(self, count: int) -> Floats:
        self._cma = self._cma or self._next_run()
        self._asked = self._cma.ask().clip(0, 1)
        return self._box.points(self._asked, self._parent)

    def observe(self, children: Population, answered: Indices, gains: Floats) -> None:
        cma = self._cma
        assert cma
        self._gain += float(gains.sum())
        sums, violation = np.full((2, cma.size), np.inf)
        sums[answered] = self._sums(self._search.view(children.objectives))
        violation[answered] = children.violation
        order = np.lexsort((sums, violation))
        cma.tell(self._asked[order])
        self._medians.append(float(sums[order[cma.size // 2]]))
        if cma.is_spent or self._has_stalled(cma, float(sums[order[0]])):
            self.failures = 0 if self._gain > _LEAST_GAIN else self.failures + 1
            self._cma = None

    def _sums(self, values: Floats) -> Floats:
        with np.errstate(over="ignore", invalid="ignore"):
            return ((values - self._origin) / self._units * self._weights).sum(axis=1)

    def _next_run(self) -> Cma:
        """The first is global, has equal weights, and begins at the best design for them."""
        archive, rng, d = self._archive, self._search.rng, len(self._box)
        weights = _LEAST_WEIGHT - log(1 - rng.random(len(archive.units)))
        kind, scale, place = rng.random(3)
        if self._is_first:
            weights[:] = kind = scale = place = 1
        self._is_first = False
        self._weights = weights / weights.sum()
        self._origin, self._units = archive.values[0], archive.units
        self._parent = archive.members.x[self._sums(archive.values).argmin()].copy()
        self._medians: list[float] = []
        self._gain = 0.0
        mean = self._box.places(self._parent)
        if kind < _LOCAL_SHARE:
            step_size = _LOCAL_STEP * float(exp(-_LOG_LOCAL_SPAN * scale))
            return Cma(mean, step_size, self._smallest, rng)
        left = self._pace.horizon - self._search.evaluator.used
        growth = left / (_GENERATIONS_PER_VARIABLE * d * self._smallest)
        size = self._smallest * exp(scale * log(min(max(growth, 1), _LARGEST_GROWTH)))
        if place < _RANDOM_SHARE:
            mean = 0.1 + 0.8 * rng.random(d)  # away from the bounds, where points are clipped
        return Cma(mean, _GLOBAL_STEP, int(size), rng)

    def _has_stalled(self, cma: Cma, best: float) -> bool:
        window = 10 + 10 * len(self._box) // cma.size
        if len(self._medians) <= window:
            return False
        lacking = best - float(self._sums(self._archive.values).min())
        return max(self._medians[-window:]) - best < max(_TOLERANCE, _HOPELESS_SHARE * lacking)
