"""What a solver works with during one run."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from emo_ext.evaluator import Evaluator
from emo_ext.population import Population
from emo_ext.rng import Rng
from emo_ext.selection.mating import tournament
from emo_ext.selection.ranking import Ranker
from emo_ext.types import Floats, Indices
from emo_ext.variation.base import Variation
from emo_ext.variation.real import RealVariation, SerialVariation
from emo_runner.core.parameters import Operators
from emo_runner.core.priority import View
from emo_runner.core.problem import Problem, as_floats
from emo_runner.core.space import Reals
from emo_runner.errors import RunError
from emo_runner.solvers.checkpoints import Checkpoints
from emo_runner.solvers.logs import Logs
from emo_runner.solvers.settling import Settling

if TYPE_CHECKING:
    from emo_runner.models.evaluations import Evaluations
    from emo_runner.models.pipeline import RunContext
    from emo_runner.solvers.swapping import Breeding

# Only `surrogate` takes up earlier designs, and it chooses no more than these.
_MOST_EARLIER = 1000


class Search:
    """A problem, a budget and a generator. No method can pass the budget."""

    def __init__(
        self,
        problem: Problem,
        evaluator: Evaluator,
        rng: Rng,
        size: int,
        objectives: int,
        view: View,
        operators: Operators,
        context: "RunContext",
    ) -> None:
        self.seed, self.workspace = context.seed, context.workspace
        self.time_limit = context.time_limit
        self.problem, self.rng, self.size, self.objectives = problem, rng, size, objectives
        # How many parents give `size` children.
        self.parents = size + size % 2
        self.evaluator, self.operators = evaluator, operators
        self.priority, self.view = problem.priority, view
        # Evaluated solutions for `random_population` to begin with; and the first that it gave.
        self.known: Population | None = None
        self.first: Population | None = None
        # What `surrogate` found first. It is added to the result, and the solver may narrow it.
        self.best_of_start: Population | None = None
        # The loop is ended once this says so, and begun again at that many generations.
        self.interrupts: Callable[[Population], bool] | None = None
        self.interrupted, self.generations_before = False, 0
        # Sets the scale from the next evaluated solutions, and gives them in that scale.
        self.sets_scale: Callable[[Population], Population] | None = None
        # What the loop keeps for then, beside its result. Populations in it are scaled anew.
        self.carried: tuple[Any, ...] = ()
        # The differences that the solver could not resolve, by objective; its result is chosen so.
        self.margins: Floats | None = None
        self.coarse = False
        # The operator parameters that a plug-in has used, through `offspring` or a part.
        self.keys_read: set[str] = set()
        # If an operator is swapped: what makes the children. And the user's functions, by key.
        self.breeding: Breeding | None = None
        self.functions: dict[str, Callable[..., Any]] = {}
        # The points of the initial designs, and the rows among them that did not fail.
        self.initial_points: Floats = np.empty((0, len(problem.lower)))
        self.initial_answered: Indices = np.empty(0, np.intp)
        # Is `surrogate` choosing the first designs for the solver?
        self.is_starting = False
        # Has the run shown signs of noise?
        self.seems_noisy = False
        # For a model of the user's: what keeps the run's books.
        self.books: Evaluations | None = None
        # How many more evaluations may be begun, though a noisy model's repeats may yet need some.
        self.room_before_repeats: Callable[[], int] = lambda: evaluator.limit
        # With `patience`: what tells when the run has settled.
        self.settling: Settling | None = None
        self.checkpoints, self.logs = Checkpoints(evaluator, []), Logs()
        # Has the solver asked for the budget?
        self.is_paced = False
        # What the user should be told.
        self.notes: list[str] = []

    def resize(self, size: int) -> None:
        """For a plug-in. A larger population needs more parents."""
        self.size, self.parents = size, max(self.parents, size + size % 2)

    @cached_property
    def variation(self) -> Variation:
        return self.problem.model.space.variation(self.operators)

    @cached_property
    def real_variation(self) -> RealVariation:
        """For the operators that only reals have. They treat a stepped variable as any other."""
        if isinstance(self.variation, RealVariation):
            return self.variation
        return Reals(self.problem.lower, self.problem.upper).variation(self.operators)

    @cached_property
    def serial_variation(self) -> RealVariation:
        """The same operators, but quicker if children are bred one at a time."""
        space = Reals(self.problem.lower, self.problem.upper)
        return space.variation(self.operators, SerialVariation)

    @property
    def budget(self) -> int:
        """For a solver that paces itself. Its result says so, since it had to ask."""
        self.is_paced = True
        return self.evaluator.budget

    @property
    def progress(self) -> float:
        """The share of the budget that is used."""
        return self.evaluator.used / self.budget

    def running(
        self, population: Population, result_so_far: Callable[[], Population] | None = None
    ) -> bool:
        """Is there budget left? The population is noted for convergence plots, or else
        `result_so_far` for a solver that would return more than its population."""
        going_on = self.evaluator.running()
        if going_on:
            self.checkpoints.note(population, result_so_far)
        if going_on and self.settling and self._has_settled(self.settling, population):
            self.notes.append(self.settling.note)
            self.evaluator.stop()
            return False
        if going_on and self.interrupts:
            self.interrupted = self.interrupted or self.interrupts(population)
        return going_on and not self.interrupted

    def _has_settled(self, settling: Settling, population: Population) -> bool:
        used = self.evaluator.used
        return settling.is_due(used) and settling.has_settled(
            self.evaluator.result(population), used
        )

    def earlier_designs(self) -> list[Floats]:
        """What this run or its lineage has paid for, in order from the next evaluation on."""
        record = self.books.record if self.books else None
        return record.earlier_designs(self.evaluator.used, _MOST_EARLIER) if record else []

    def evaluate(self, x: ArrayLike) -> Population:
        """Evaluate rows of x. Failed ones, and those beyond the budget, are left out."""
        points = self.problem.admitted(as_floats(x, "x"))
        return self.in_scale(self.evaluator.evaluate_points(points))

    def in_scale(self, evaluated: Population) -> Population:
        """The same solutions, which set the scale if that waits for a loop's first ones."""
        if not (self.sets_scale and len(evaluated)):
            return evaluated
        sets_scale, self.sets_scale = self.sets_scale, None
        return sets_scale(evaluated)

    def constraints(self, population: Population) -> Floats:
        """A column for each that the problem tells apart, at most 0 where it holds; and last the
        violation. A solution that was turned away unevaluated breaks those that it lacks."""
        details = self.evaluator.reported(population)[1][:, len(self.problem.model.outputs) :]
        if np.isnan(details).any():
            details = np.where(
                np.isnan(details), 1e150 * (population.violation > 0)[:, None], details
            )
        return np.column_stack([details, population.violation]).clip(-1e150, 1e150)

    def nothing_works(self) -> RunError:
        cause = self.evaluator.trouble or "the values were NaN or infinite"
        if self.size == 1:
            count = self.evaluator.failed
            hint = "mend the model, or give a design that works under `initial`"
            return RunError(f"all of the first {count:,} evaluations failed; {hint}:\n{cause}")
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
        """`size` solutions: the known ones, and uniform ones. Failed ones are drawn again."""
        evaluator, known = self.evaluator, self.known if self.first is None else None
        if known and len(known) > self.size:
            known = known[
                Ranker([known.f.shape[1]]).select(known.f, known.violation, self.size, self.rng)[0]
            ]
        population = self.drawn(self.size - len(known or ()))
        population = known + population if known else population
        if not len(population):
            if self.first and evaluator.used >= evaluator.limit:
                return population  # the budget is spent
            raise self.nothing_works()
        while len(population) < self.size and evaluator.used < evaluator.limit:
            population += self.drawn(self.size - len(population))
        population = self.in_scale(population[np.arange(self.size) % len(population)])
        self.first = self.first or population
        return population

    def drawn(self, count: int) -> Population:
        """Uniform solutions; fewer if some fail."""
        return self.evaluator.evaluate_points(self.variation.random(count, self.rng))

    def offspring(self, population: Population, parents: ArrayLike) -> Population:
        """Up to `size` evaluated children; parent r of 2n mates with parent n + r."""
        parents = np.ascontiguousarray(parents, np.intp)
        count = min(self.size, len(parents) // 2 * 2)
        if self.breeding:
            return self.evaluate(self.breeding.offspring(population.x, parents, count))
        return self.evaluator.evaluate(self.variation.breed(population, parents, count, self.rng))
