"""Showing a solver its objectives on scales that make a bent front straight (see core/bends.py)."""

import numpy as np
from pydantic import Field

from emo_ext.population import Population
from emo_ext.types import Flags, Floats, Indices
from emo_runner.core.bends import USUAL_EVIDENCE, Bends, Evidence, find_bends, staircases_of
from emo_runner.core.parameters import Parameters
from emo_runner.core.penalties import penalised
from emo_runner.solvers.geometry import first_front
from emo_runner.solvers.poles import PoleFinder
from emo_runner.solvers.search import Search

# Before so many evaluations the front says little.
_FIRST_LOOK = 100
# The evaluations grow by this factor between two looks at the front.
_LOOK_EVERY = 1.2
# New scales are worth the upheaval if they move some design by this share of an objective's range.
_WORTH_A_CHANGE = 0.1
# Penalties count for no scale, unless they take more than this share of the designs. A graded one
# does that, and a logarithmic scale then keeps it from taking the rest.
_FEW_PENALISED = 0.1

_POLE = (
    "{exploding} grows without limit as {gaining} nears its best, so the front was ended before "
    "that pole; to end it elsewhere, narrow the variables' bounds or add a constraint"
)


class Straightening(Parameters):
    """For published solvers, which straighten nothing unless they are told to, as `auto` does."""

    straighten: bool = Field(
        False, description="put objectives that span many decades on logarithmic scales"
    )


class BendFollower:
    """Scales that follow a front as it is found, but change seldom."""

    def __init__(self, allowed: Flags, evidence: Evidence = USUAL_EVIDENCE) -> None:
        self._allowed, self._evidence = allowed, evidence
        self.bends = self._last_found = Bends.none(len(allowed))

    def follow(self, front: Floats) -> bool:
        """Have the scales changed?"""
        found = find_bends(front, self._allowed, self.bends, self._evidence)
        # The front of a young run is rough, so a bend must show twice in a row. So must its end.
        is_confirmed = found.bent.any() == self._last_found.bent.any()
        self._last_found = found
        moves = abs(found.on_unit_scale(front) - self.bends.on_unit_scale(front))
        if not is_confirmed or moves.max() < _WORTH_A_CHANGE:
            return False
        self.bends = found
        return True


class Straightener:
    """It sets the evaluator's scales, from the designs that a solver shows it now and then."""

    def __init__(
        self, search: Search, columns: Indices | None = None, evidence: Evidence = USUAL_EVIDENCE
    ) -> None:
        """It looks at the trade-off among these columns of the solver's view; by default all."""
        self._search = search
        self._columns = np.arange(len(search.view.columns)) if columns is None else columns
        # `within` is stated in an objective's own units, so such an objective must keep them.
        has_slack = search.priority.seen_slack().sum(axis=0)[self._columns] > 0
        self._follower = BendFollower(~has_slack, evidence)
        self._pole_finder = PoleFinder(search, self._columns)
        self._floors = np.full(len(self._columns), -np.inf)
        self._next_look: float = _FIRST_LOOK

    @property
    def bends(self) -> Bends:
        return self._follower.bends

    @property
    def is_due(self) -> bool:
        return len(self._columns) > 1 and self._search.evaluator.used >= self._next_look

    def review(self, population: Population) -> bool:
        """Have the scales changed? Then the solver must pass all it holds through `seen_anew`."""
        self._next_look = _LOOK_EVERY * self._search.evaluator.used
        population = population[population.violation == 0]
        is_penalised = penalised(self._plain(population))
        if is_penalised.sum() <= _FEW_PENALISED * len(population):
            population = population[~is_penalised]
        if not len(population):
            return False
        population = population[first_front(self._plain(population))]
        has_new_floor = self._stop_at_poles(population)
        has_new_bends = self._follower.follow(self._plain(population))
        if not has_new_floor and not has_new_bends:
            return False
        evaluator, bends = self._search.evaluator, self.bends
        evaluator.straighten(self._columns, bends.pivots, bends.widths, self._floors)
        return True

    def _plain(self, population: Population) -> Floats:
        """Its objectives, minimised but not straightened."""
        f = self._search.view(population.objectives)[:, self._columns]
        return np.maximum(f, self._floors)

    def _stop_at_poles(self, population: Population) -> bool:
        search, front = self._search, self._plain(population)
        names = [search.problem.objectives[i] for i in search.view.columns[self._columns]]
        has_found = False
        for gaining, rows in enumerate(staircases_of(front, self.bends)[0]):
            pole = self._pole_finder.at_end_of(population[rows], gaining, front.min(axis=0))
            if pole is None:
                continue
            self._floors[gaining] = pole.floor
            has_found = True
            note = _POLE.format(exploding=names[pole.exploding], gaining=names[gaining])
            if note not in search.notes:
                search.notes.append(note)
        return has_found
