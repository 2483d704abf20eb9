"""What is known of the model so far."""

import numpy as np

from emo_ext.distances import nearest_both_ways
from emo_ext.population import Population
from emo_ext.types import Floats
from emo_runner.solvers.search import Search
from emo_runner.solvers.surrogate.domain import Domain

_MOST_EXTRA = 1000


class History:
    """A row per design that worked: `f` holds all objectives, minimised, and `g` the constraints
    that only the model can tell, with a column for each side of a band. `failures` holds the
    features of the designs that did not."""

    def __init__(self, search: Search, domain: Domain) -> None:
        self._search, self._domain, self._model = search, domain, search.problem.model
        self._signs = np.array(search.priority.signs)
        self._summed = self._model.constrained and not self._model.constraints
        self.features = self.failures = self.tried = np.empty((0, len(domain.steps)))
        self.f = np.empty((0, len(self._signs)))
        sides = self._model.sides
        limits = sum(len(sides[place]) if place in sides else 1 for place in self._model.measured)
        self.g = np.empty((0, limits + self._summed))
        self.feasible = np.empty(0, bool)
        self.population = search.evaluator.evaluate_points(self.features)
        if search.known is not None:
            self._add(search.initial_points, search.known)
            self._add_those_left_out()
            # In one order, whichever of them the budget had room for.
            rows = np.lexsort(self.features.T)
            self.features, self.f, self.g = self.features[rows], self.f[rows], self.g[rows]
            self.feasible, self.tried = self.feasible[rows], self.tried[np.lexsort(self.tried.T)]

    def evaluate(self, features: Floats) -> None:
        points = self._domain.points(features)
        self._add(points, self._search.evaluator.evaluate_points(points))

    def _add(self, points: Floats, answers: Population) -> None:
        domain, asked = self._domain, self._domain.features(points)
        answered = domain.features(answers.x)
        if failed := len(points) - len(answers):
            gaps = nearest_both_ways(asked, answered)[0] if len(answers) else np.ones(failed)
            self.failures = np.vstack(
                [self.failures, asked[np.argsort(-gaps, kind="stable")[:failed]]]
            )
        domain.note(np.vstack([points, answers.x, domain.points(asked)]))
        self.tried = np.vstack([self.tried, asked])
        self.population += answers
        violation, details = self._search.evaluator.reported(answers)
        self._append(answers.x, answers.objectives, details, violation)

    def _add_those_left_out(self) -> None:
        """Initial designs with values, for which the budget had no room, still teach."""
        problem = self._search.problem
        assert problem.initial
        points = problem.points(problem.initial.designs)
        rows = self._domain.untried(features := self._domain.features(points))
        rows = rows[problem.initial.given[rows]][:_MOST_EXTRA]
        values, m = problem.initial.values[rows], len(self._signs)
        width = len(self._model.outputs) + max(self._model.measured, default=-1) + 1
        details = np.full((len(rows), width), np.nan)
        given = min(values.shape[1] - m - 1, details.shape[1])
        details[:, :given] = values[:, m : m + given]
        self._domain.note(np.vstack([points, self._domain.points(features)]))
        self.tried = np.vstack([self.tried, features[rows]])
        violation = values[:, -1] + problem.initial.screened[rows]
        self._append(points[rows], values[:, :m], details, violation)

    def _append(
        self, points: Floats, objectives: Floats, details: Floats, violation: Floats
    ) -> None:
        features = self._domain.features(points)
        g = violation[:, None] if self._summed else self._limits(points, objectives, details)
        rows = np.isfinite(objectives).all(axis=1)  # an initial design may break a formula
        self.features = np.vstack([self.features, features[rows]])
        self.f = np.vstack([self.f, (objectives[rows] * self._signs).clip(-1e150, 1e150)])
        self.g = np.vstack([self.g, g[rows]])
        self.feasible = np.append(self.feasible, violation[rows] == 0)

    def _limits(self, points: Floats, objectives: Floats, details: Floats) -> Floats:
        """The columns of `g`. A Gaussian process would learn the kink of a whole band badly."""
        model = self._model
        designs = self._search.problem.designs(points)
        answers = np.hstack([objectives, details])
        columns: list[Floats] = [np.empty((len(points), 0))]
        for place in model.measured:
            if place in model.sides:
                columns += [side(designs, answers) for side in model.sides[place]]
            else:
                columns.append(details[:, len(model.outputs) + place])
        return np.column_stack(columns)
