"""The optimiser behind `surrogate`. It proposes designs and is told how they came out.

Whoever evaluates the designs owns the loop:

    optimizer = Surrogate(problem, Rng(seed))
    while ...:
        designs = optimizer.propose(4, pending).designs
        optimizer.observe(trials)
"""

from typing import NamedTuple

import numpy as np

from emo_ext.rng import Rng
from emo_ext.types import Floats
from emo_runner.core.problem import Problem
from emo_runner.core.trials import State, Trials
from emo_runner.solvers.surrogate.domain import Domain
from emo_runner.solvers.surrogate.planning import Planner
from emo_runner.solvers.surrogate.training_data import TrainingData

# So many designs are spread evenly before anything is fitted. Like all else it does not depend on
# the budget, so that a larger one continues a run.
FIRST_DESIGNS = 12
# A fit's time grows with the cube of the number of designs.
_MOST_UNSEEN = 1000


class Proposal(NamedTuple):
    designs: Floats
    # The same in solvers' coordinates, with the digits that the designs have rounded off.
    points: Floats


class Placement(NamedTuple):
    """Where a run put its trials, in solvers' coordinates and to the last digit."""

    asked: Floats
    # A run moves each point onto the problem's equalities, and makes its shares add up.
    evaluated: Floats


class Surrogate:
    """It never calls the problem's model. The same calls and seed give the same designs."""

    def __init__(self, problem: Problem, rng: Rng) -> None:
        self._problem = problem
        self._domain = Domain(problem, rng)
        self._data = TrainingData(problem)
        self._planner = Planner(problem, self._domain, self._data, rng)
        self._has_proposed = False

    @property
    def observed(self) -> int:
        """How many trials it has observed, in any state."""
        return len(self._data.tried)

    @property
    def done(self) -> int:
        return len(self._data.f)

    @property
    def failed(self) -> int:
        return len(self._data.failures)

    @property
    def is_exhaustive(self) -> bool:
        """Does a short proposal prove that no further design meets the formulas?"""
        return self._domain.enumerable

    def propose(self, count: int, pending: Trials | None = None) -> Proposal:
        """So many designs that meet the formulas; fewer if no more are found.

        None of them has been proposed or observed before, or is among `pending`. The pending
        designs count as the first members of the batch, so the new ones complement them.
        """
        domain, data = self._domain, self._data
        if not self._has_proposed:
            data.sort()
            self._has_proposed = True
        waiting: Floats = data.tried[:0]
        if pending:
            points = self._problem.points(pending.x)
            self._exclude(points)
            waiting = domain.features(points)
        chosen: Floats = data.tried[:0]
        if self.observed >= FIRST_DESIGNS and self.done:
            chosen = self._planner.designs(count, waiting)
            domain.exclude(domain.points(chosen))
        taken = np.vstack([data.tried, waiting, chosen])
        others = domain.space_filling(count - len(chosen), taken)
        return self._proposal(np.vstack([chosen, others]))

    def nearest_miss(self) -> Proposal:
        """Of all the designs that it has looked at, the one that breaks the formulas least."""
        return self._proposal(self._domain.nearest_miss[None])

    def observe(self, trials: Trials, placement: Placement | None = None) -> None:
        """Learn from the trials that are not pending, whoever proposed them.

        Their designs have the problem's variables in order, and their values are found by name. A
        trial that is observed twice counts as two measurements.
        """
        if placement is None:
            points = self._problem.points(trials.x)
            placement = Placement(points, points)
        is_known = trials.state != State.PENDING
        asked, evaluated = placement.asked[is_known], placement.evaluated[is_known]
        self._exclude(asked)
        self._domain.exclude(evaluated)
        features = self._domain.features
        self._data.add(trials[is_known], features(asked), features(evaluated))

    def observe_unseen(self, trials: Trials) -> None:
        """Learn from the first thousand that are done and new to it. None will be proposed."""
        points = self._problem.points(trials.x)
        rows = self._domain.untried(self._domain.features(points))
        rows = rows[trials.state[rows] == State.DONE]
        self.observe(trials[rows[:_MOST_UNSEEN]])
        self._exclude(points)

    def _exclude(self, points: Floats) -> None:
        """These points, and the nearest ones that it could propose."""
        domain = self._domain
        domain.exclude(np.vstack([points, domain.points(domain.features(points))]))

    def _proposal(self, features: Floats) -> Proposal:
        points = self._domain.points(features)
        self._domain.exclude(points)
        return Proposal(self._problem.designs(points), points)
