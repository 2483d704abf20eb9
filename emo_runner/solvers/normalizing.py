"""`normalize` for any solver: it sees objectives that run from 0 to 1 on the front found so far.

A solver holds values of its own, such as an ideal point, so the scale stays fixed while its loop
runs. Once the front has moved, the loop is ended and begun again from its population.
"""

from collections.abc import Callable

import numpy as np

from emo_ext.population import Population
from emo_ext.rows import cliffs
from emo_ext.types import Floats
from emo_runner.core.penalties import penalty_levels
from emo_runner.solvers.geometry import blended, first_front
from emo_runner.solvers.search import Search

# Raised when a change alters results on users' own objectives, so that stored runs are redone.
SCALING_REVISION = 1

# The evaluations grow by this factor between two looks at the front. The budget has no say, so that
# a larger one continues the same run.
_LOOK_EVERY = 1.1
# The front has moved if a range changed by this factor...
_FACTOR = 1.3
# ...or a best value by this share of its range.
_SHIFT = 0.1
# So that a point that gains a trifle in one objective at a huge loss in another sets no range.
_BLEND = 0.01
_NARROWEST = 1e-12
# Values count up to this size, also in ranges, so that nothing overflows.
_FARTHEST = 1e150
# So many solutions are drawn where a loop begins with no population to take the ranges from.
_DRAWN_FOR_A_RANGE = 4


class _Scale:
    """Its own values are in the objectives' units."""

    def __init__(self, search: Search, population: Population) -> None:
        self._search, self._looked = search, search.evaluator.used
        # For each objective, the value from which on it holds a penalty.
        self._penalties: Floats = np.full(population.f.shape[1], np.inf)
        self._note_penalties(population)
        f = self._below_cliffs(population.f)
        self.origin: Floats = np.zeros(f.shape[1])
        self.range: Floats = np.ones(f.shape[1])
        # Each objective's best point so far, without which a narrow population would only narrow.
        self._corners = f[:0]
        self._next = f.min(axis=0), _ranges_or_former(np.ptp(f, axis=0), f.min(axis=0), self.range)

    def _note_penalties(self, population: Population) -> bool:
        """Does it show a new one? Half of it is noted, to cover all values of 1e9 + x."""
        if self._search.problem.known.is_benchmark:
            return False
        levels = penalty_levels(self._search.view(population.objectives))
        is_new = bool((levels < self._penalties).any())
        if is_new:
            self._penalties = np.minimum(levels / 2, self._penalties)
        return is_new

    def _in_ranges(self, population: Population) -> tuple[Floats, Floats]:
        """The objectives in ranges, without penalties; and the values from which they count.

        A user's count from 0, since they may shrink so far that an earlier origin swallows them.
        """
        if self._search.problem.known.is_benchmark:
            return population.f, self.origin
        plain = self._search.view(population.objectives)
        ordinary = plain[(plain < self._penalties).all(axis=1)]
        farthest = _FARTHEST * np.minimum(self.range, 1)
        return ordinary.clip(-farthest, farthest) / self.range, np.zeros(len(self.origin))

    def _below_cliffs(self, f: Floats) -> Floats:
        """A range that reached over a jump would flatten all real differences."""
        if self._search.problem.known.is_benchmark:
            return f
        reaches = [cliffs(np.unique(column)[:, None])[0] for column in f.T]
        ordinary = (f - f.min(axis=0) <= reaches).all(axis=1)
        return f[ordinary] if ordinary.any() else f

    def applied_to(self, population: Population) -> Population:
        self.origin, self.range = self._next
        for column in np.flatnonzero(np.isfinite(self._penalties)).tolist():
            self._search.evaluator.press_in(column)
        return self._search.evaluator.rescale(self.origin, 1 / self.range, population)

    def has_moved(self, population: Population) -> bool:
        used = self._search.evaluator.used
        if used < _LOOK_EVERY * self._looked or not self._search.first:
            return False
        self._looked = used
        has_new_penalty = self._note_penalties(population)
        f, zero = self._in_ranges(population[population.violation == 0])
        if not len(f):
            return has_new_penalty
        f = self._below_cliffs(np.vstack([(self._corners - zero) / self.range, f]))
        relaxed = blended(f, _BLEND)
        front = f[first_front(relaxed)]
        self._corners = f[relaxed.argmin(axis=0)] * self.range + zero
        low = front.min(axis=0)
        # While one point beats all others, only the population tells the objectives' sizes.
        widths = np.ptp(front if len(np.unique(front, axis=0)) > 1 else f, axis=0)
        origin = low * self.range + zero
        self._next = origin, _ranges_or_former(widths * self.range, origin, self.range)
        change = self._next[1] / self.range
        shift = low - (self.origin - zero) / self.range
        has_changed = (change > _FACTOR) | (change < 1 / _FACTOR) | (abs(shift) > _SHIFT)
        return has_new_penalty or bool(has_changed.any())


def _ranges_or_former(widths: Floats, origin: Floats, former: Floats) -> Floats:
    """A range that is lost in rounding is none."""
    return np.where(widths > np.maximum(_NARROWEST * abs(origin), 1e-290), widths, former)


def begin_in_scale(search: Search) -> None:
    """For a loop that scales by its own front, and would go by the units until it has one."""
    sample = search.drawn(_DRAWN_FOR_A_RANGE)
    if search.known:
        sample = search.known + sample
    if len(sample):
        search.known = _Scale(search, sample).applied_to(sample)


def normalized(search: Search, loop: Callable[[], Population], foreign: bool) -> Population:
    """A `foreign` loop, such as a plug-in's, may have its own way to begin. That is left to it
    where `normalize` is the default, and the first solutions that it evaluates set the scale."""
    scale: _Scale | None = None

    def set_scale(first: Population) -> Population:
        nonlocal scale
        sample = first if len(first) > 1 else first + search.drawn(_DRAWN_FOR_A_RANGE)
        scale = _Scale(search, sample)
        if search.objectives > 1:  # one objective's range only shrinks, and weighs against none
            search.interrupts = scale.has_moved
        return scale.applied_to(first)

    if foreign and not search.problem.known.is_benchmark:
        search.sets_scale = set_scale
        population = loop()
        if not (scale and search.interrupted):
            return population
        return _in_stages(search, loop, scale, population)
    population = search.random_population()
    scale = _Scale(search, population)
    search.interrupts = scale.has_moved
    return _in_stages(search, loop, scale, population)


def _in_stages(
    search: Search, loop: Callable[[], Population], scale: _Scale, population: Population
) -> Population:
    while True:
        population = scale.applied_to(population)
        search.carried = tuple(
            scale.applied_to(each) if isinstance(each, Population) else each
            for each in search.carried
        )
        search.known = population[np.arange(max(search.size, len(population))) % len(population)]
        search.first, search.interrupted = None, False
        population = loop()
        if not search.interrupted:
            return population
        search.generations_before = search.evaluator.used // search.size - 1
