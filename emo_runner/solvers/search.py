"""What a solver works with during one run."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from emo_ext.evaluator import Evaluator
from emo_ext.population import Population
from emo_ext.rng import Rng
from emo_ext.selection.mating import tournament
from emo_ext.selection.ranking import Ranker
from emo_ext.types import Floats, Indices
from emo_ext.variation.base import Variation
from emo_runner.core.parameters import Operators
from emo_runner.core.problem import Problem, as_floats
from emo_runner.errors import RunError


class Search:
    """A problem, a budget and a generator. No method can pass the budget."""

    def __init__(
        self,
        problem: Problem,
        evaluator: Evaluator,
        rng: Rng,
        size: int,
        objectives: int,
        operators: Operators,
    ) -> None:
        self.problem, self.rng, self.size, self.objectives = problem, rng, size, objectives
        # How many parents give `size` children.
        self.parents = size + size % 2
        self.evaluator, self._operators = evaluator, operators
        self.priority = problem.priority

    @cached_property
    def variation(self) -> Variation:
        return self.problem.model.space.variation(self._operators)

    @property
    def progress(self) -> float:
        """The share of the budget that is used."""
        return self.evaluator.used / self.evaluator.budget

    def running(self, population: Population) -> bool:
        """Is there budget left? The population is noted for convergence plots."""
        return self.evaluator.running(population)

    def evaluate(self, x: ArrayLike) -> Population:
        """Evaluate rows of x. Failed ones, and those beyond the budget, are left out."""
        return self.evaluator.evaluate_points(self.problem.admitted(as_floats(x, "x")))

    def nothing_works(self) -> RunError:
        cause = self.evaluator.trouble or "the values were NaN or infinite"
        return RunError(f"every evaluation of the first population failed:\n{cause}")

    @cached_property
    def generator(self) -> "np.random.Generator":
        """NumPy's generator, seeded by the run."""
        return np.random.default_rng(self.rng.integers(2**62, 4))

    @cached_property
    def _ranker(self) -> Ranker:
        return Ranker([self.objectives])

    def survivors(self, candidates: Population) -> tuple[Population, Floats]:
        """The best `size` by constrained front and crowding, and their keys for `tournament`."""
        chosen, keys = self._ranker.select(candidates.f, candidates.violation, self.size, self.rng)
        return candidates[chosen], keys

    def tournament(self, keys: ArrayLike) -> Indices:
        """Parents for `offspring`: of two drawn, the one with the smaller key or row of keys."""
        values = as_floats(keys, "keys")
        return tournament(values.reshape(len(values), -1), self.parents, self.rng)

    def random_population(self) -> Population:
        """`size` uniform solutions. Failed ones are drawn again."""
        evaluator = self.evaluator
        population = evaluator.evaluate_points(self.variation.random(self.size, self.rng))
        if not len(population):
            raise self.nothing_works()
        while len(population) < self.size and evaluator.used < evaluator.limit:
            missing = self.variation.random(self.size - len(population), self.rng)
            population += evaluator.evaluate_points(missing)
        return population[np.arange(self.size) % len(population)]

    def offspring(self, population: Population, parents: ArrayLike) -> Population:
        """Up to `size` evaluated children; parent r of 2n mates with parent n + r."""
        parents = np.ascontiguousarray(parents, np.intp)
        count = min(self.size, len(parents) // 2 * 2)
        return self.evaluator.evaluate(self.variation.breed(population, parents, count, self.rng))
