"""Finding the ends of a front that do not exist.

Between x and 1 / x, for x from 0 to 1, no design has the least x: a smaller one always costs more.
A search that follows such a *pole* would spend itself on values like 1e40. A true end that is taken
for a pole would be lost, though, so each suspicion is put to the test with a few evaluations.
"""

from typing import NamedTuple

import numpy as np

from emo_ext.population import Population
from emo_ext.types import Floats, Indices
from emo_runner.solvers.search import Search

# The front is ended this share of a variable's range before a pole.
_MARGIN = 1e-3
# Within that margin, an objective grows at least so many times.
_EXPLOSION = 30
# Between ten margins and one it grows at least so many times, which a mere step does not.
_STEADY_GROWTH = 2
# An explosion is suspect if it buys less than this share of the gaining objective's range.
_NEGLIGIBLE_GAIN = 3e-3
# A design that is all but on a bound keeps this share of the best design's distance from it.
_ALL_BUT = 1e-12


class Pole(NamedTuple):
    # The value at which the gaining objective is to stop, and the objective that explodes.
    floor: float
    exploding: int


class PoleFinder:
    def __init__(self, search: Search, columns: Indices) -> None:
        """The objectives are these columns of the solver's view."""
        self._search, self._columns = search, columns
        self._lower, self._upper = search.problem.lower, search.problem.upper
        self._margins = _MARGIN * (self._upper - self._lower)
        self._is_real = search.problem.model.space.grains() == 0
        # For each objective, the height that was last tested. It must double to be tested again.
        self._tested = np.zeros(len(columns))

    def at_end_of(self, staircase: Population, gaining: int, ideal: Floats) -> Pole | None:
        """The staircase starts with the best design in the gaining objective."""
        heights = self._objectives(staircase) - ideal
        gains_little = heights[:, gaining] < _NEGLIGIBLE_GAIN * heights[-1, gaining]
        has_exploded = (heights[0] > _EXPLOSION * heights[gains_little]).any(axis=0)
        has_exploded &= heights[0] > 2 * self._tested
        if not has_exploded.any():
            return None
        exploding, best = int(has_exploded.argmax()), staircase.x[0]
        self._tested[exploding] = heights[0, exploding]
        away = self._one_margin(best, towards=staircase.x[-1])
        if not away.any() or not (near := self._tried(best + away)):
            return None

        near_height = self._objectives(near)[0, exploding] - ideal[exploding]
        if heights[0, exploding] < _EXPLOSION * near_height:
            return None
        if not (far := self._tried(best + 10 * away)):
            return None
        far_height = self._objectives(far)[0, exploding] - ideal[exploding]
        is_a_step = near_height <= _STEADY_GROWTH * abs(far_height)
        if is_a_step or self._has_an_end(staircase[:1], away, gaining):
            return None
        return Pole(float(self._objectives(near)[0, gaining]), exploding)

    def _one_margin(self, best: Floats, towards: Floats) -> Floats:
        """A move of the real variables. One that sits on a bound has a true end there."""
        is_free = self._is_real & (self._lower < best) & (best < self._upper)
        move = np.where(is_free, towards - best, 0)
        length = (abs(move[is_free]) / self._margins[is_free]).max(initial=0)
        return move / length if length else move

    def _has_an_end(self, best: Population, away: Floats, gaining: int) -> bool:
        """Does a bound, a constraint or the gaining objective's own optimum come first?"""
        x = best.x[0]
        ahead = (x - away).clip(self._lower, self._upper)
        is_at_bound = ahead != x - away
        if not is_at_bound.any():
            return bool(self._evaluated(ahead).violation.any())
        on_bound = np.where(is_at_bound, ahead, x)
        if self._evaluated(on_bound):
            return True
        gap = np.maximum(_ALL_BUT * abs(x - on_bound), 4 * np.spacing(abs(on_bound)))
        nearest = self._tried(on_bound + np.sign(x - on_bound) * gap)
        if not nearest:
            return True
        still_gains = self._objectives(nearest)[0, gaining] <= self._objectives(best)[0, gaining]
        return not still_gains

    def _evaluated(self, x: Floats) -> Population:
        """That design; or none, if it fails."""
        return self._search.evaluator.evaluate_points(x.clip(self._lower, self._upper)[None])

    def _tried(self, x: Floats) -> Population:
        """That design; or none, if it fails or is infeasible."""
        answer = self._evaluated(x)
        return answer[answer.violation == 0]

    def _objectives(self, population: Population) -> Floats:
        return self._search.view(population.objectives)[:, self._columns]
