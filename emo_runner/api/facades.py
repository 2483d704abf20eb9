"""What users see of a problem and of a run in progress."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from emo_ext.population import Population
from emo_ext.types import Floats, Indices
from emo_runner import errors
from emo_runner.api import checks
from emo_runner.api.budget import UNCOUNTED, require_not_searched
from emo_runner.config.initial.design import design_of
from emo_runner.config.initial.rows import listed
from emo_runner.core import problem as core
from emo_runner.core.limits import MAX_POPULATION, MAX_POPULATION_VALUES
from emo_runner.core.parameters import CROSSOVER_KEYS, MUTATION_KEYS
from emo_runner.problems.own.settings import is_measured
from emo_runner.solvers import search as solvers

if TYPE_CHECKING:
    from numpy.random import Generator

Designs = ArrayLike | Mapping[str, Any] | Sequence[Mapping[str, Any]]


class Problem:
    """A problem, as `emo.problem` makes it.

    Arrays have a row per design. Objectives have their own signs, also the maximised ones.
    """

    def __init__(self, inside: core.Problem) -> None:
        self._inside = inside

    def __repr__(self) -> str:
        sizes = f"{len(self.variables)} variables, {len(self.objectives)} objectives"
        return f"<Problem {self.label}: {sizes}>"

    @property
    def label(self) -> str:
        """What tables and messages call the problem."""
        return self._inside.label

    @label.setter
    def label(self, label: str) -> None:
        self._inside.label = label

    @property
    def objectives(self) -> list[str]:
        """The names of the columns of a result's `f`."""
        return self._inside.objectives

    @property
    def variables(self) -> list[str]:
        """The names of the columns of a result's `x`."""
        return self._inside.variables

    @property
    def outputs(self) -> list[str]:
        """The names of the values that are kept, but not optimised."""
        return list(self._inside.description.outputs)

    @property
    def lower(self) -> Floats:
        """The lower bound of each column of `x`."""
        return self._inside.model.design_space.lower

    @property
    def upper(self) -> Floats:
        """The upper bound of each column of `x`."""
        return self._inside.model.design_space.upper

    def evaluate(self, x: Designs) -> Floats:
        """Evaluate one design or several, outside any run.

        Args:
            x: A design or a list of them. A design is a dict by name, as `decode` gives it, which
                must lie within the bounds. Or it is a row of numbers as in a result's `x`: there a
                choice is its option's index, and other values are clipped to the bounds.

        Returns:
            The objectives of the design, or a row of them for each design.

        Examples:
            >>> rod = emo.problem(variables={"d": [1, 5]}, minimize={"mass": "d**2", "sag": "1/d"})
            >>> rod.evaluate([{"d": 2}, {"d": 4}]).tolist()
            [[4.0, 0.5], [16.0, 0.25]]
        """
        return to_evaluate(self).evaluate(self._rows(x))

    def violation(self, x: Designs) -> Floats:
        """Measure how far designs are from meeting the constraints.

        Args:
            x: As for `evaluate`.

        Returns:
            For each design, the sum of what it exceeds its constraints by; 0 if it is feasible.

        Examples:
            >>> keys = {"variables": {"d": [1, 5]}, "minimize": {"mass": "d**2"}}
            >>> emo.problem(**keys, constraints=["d >= 3"]).violation([{"d": 2}, {"d": 4}]).tolist()
            [1.0, 0.0]
        """
        return to_evaluate(self).violation(self._rows(x))

    def _rows(self, x: Any) -> ArrayLike:
        """The designs as rows of numbers."""
        if not _is_by_name(x, self.variables):
            return core.as_floats(x, "x")
        with errors.inside("x"):
            rows = np.array([design_of(each, self._inside) for each in listed(x, self._inside)])
        return rows[0] if isinstance(x, Mapping) else rows

    def decode(self, x: ArrayLike) -> list[dict[str, Any]]:
        """Turn rows of numbers into designs by name.

        Args:
            x: A row per design, as in a result's `x`.

        Returns:
            A dict for each row, with a choice's option in place of its index.

        Examples:
            >>> variables = {"d": [1, 5], "alloy": {"choice": ["steel", "brass"]}}
            >>> emo.problem(variables=variables, minimize={"mass": "d**2"}).decode([[2.5, 1]])
            [{'d': 2.5, 'alloy': 'brass'}]
        """
        return self._inside.decode(x)

    def reference_front(self, points: int = core.FRONT_POINTS) -> Floats | None:
        """Sample the Pareto front, or the optimal set under the problem's priorities.

        Args:
            points: About how many points are wanted.

        Returns:
            A row of objectives per point, or None if no front is known.

        Examples:
            >>> emo.problem("zdt1").reference_front(2).tolist()
            [[0.0, 1.0], [1.0, 0.0]]
        """
        return self._inside.reference_front(points)


def _is_by_name(x: Any, variables: list[str]) -> bool:
    """Is it a dict, a list of dicts, or a data frame whose columns name variables?"""
    if isinstance(x, list | tuple):
        return any(isinstance(each, Mapping) for each in x)
    return isinstance(x, Mapping) or any(name in variables for name in getattr(x, "columns", ()))


class _Searched(Problem):
    """As a solver has it: in logarithms, counts of steps, and shares that need not add up.
    Only the search evaluates it."""

    @property
    def lower(self) -> Floats:
        return self._inside.lower

    @property
    def upper(self) -> Floats:
        return self._inside.upper

    def decode(self, x: ArrayLike) -> list[dict[str, Any]]:
        return super().decode(self._designs(x))

    def _designs(self, x: ArrayLike) -> Floats:
        points = core.as_floats(x, "x")
        designs = self._inside.designs(self._inside.admitted(np.atleast_2d(points)))
        return designs.reshape(points.shape)


def inside_of(problem: Problem) -> core.Problem:
    return problem._inside  # noqa: SLF001


def to_evaluate(problem: Problem) -> core.Problem:
    """Its inside, unless a run is under way whose budget would miss the evaluations."""
    if isinstance(problem, _Searched):
        raise errors.RunError(UNCOUNTED)
    require_not_searched(inside_of(problem))
    if is_measured(inside_of(problem)):
        raise errors.InputError(
            f"{problem.label} has no model; give its objectives as `name: formula` pairs, add "
            "`python` or `command`, or evaluate its designs yourself with emo.Campaign"
        )
    return inside_of(problem)


class Search:
    """What a solver of your own gets: the problem, the budget and the random generator of one run.

    No method can exceed the budget. In the examples, `search` belongs to a run on ZDT1 with four
    variables, a population of 10 and a budget of 200.

    Attributes:
        problem: The problem, with the bounds `lower` and `upper`. Only the search evaluates it.
        objectives: The number of columns in a population's `f`.
    """

    def __init__(self, inside: solvers.Search) -> None:
        self._inside = inside
        self.problem: Problem = _Searched(inside.problem)
        self.objectives = inside.objectives
        self.rng = inside.rng

    @property
    def size(self) -> int:
        """The size of the population. A solver may change it."""
        return self._inside.size

    @size.setter
    def size(self, size: int) -> None:
        self._inside.resize(checks.whole(size, "search.size", 1, MAX_POPULATION))

    @property
    def parents(self) -> int:
        """How many parents `tournament` chooses."""
        return self._inside.parents

    @parents.setter
    def parents(self, parents: int) -> None:
        self._inside.parents = checks.whole(parents, "search.parents", 1, MAX_POPULATION_VALUES)

    @property
    def progress(self) -> float:
        """The share of the budget that is used."""
        return self._inside.progress

    @property
    def generator(self) -> "Generator":
        """NumPy's generator, seeded by the run."""
        return self._inside.generator

    @property
    def carried(self) -> tuple[Any, ...]:
        """What the solver left here before `normalize` called it again; at first it is empty.
        The populations in it are scaled anew."""
        return self._inside.carried

    @carried.setter
    def carried(self, values: tuple[Any, ...]) -> None:
        if not isinstance(values, tuple):
            raise errors.InputError("must be a tuple, as in (archive,)", "search.carried")
        self._inside.carried = values

    def running(self, population: Population) -> bool:
        """Say whether the run goes on. Call it once a generation.

        Args:
            population: The present solutions, which are noted for the convergence plots.

        Returns:
            Whether any budget is left.

        Examples:
            >>> population = search.random_population()
            >>> while search.running(population):
            ...     population = search.evaluate(search.generator.random((10, 4)))
            >>> search.progress
            1.0
        """
        return self._inside.running(checks.population(population, "search.running(population)"))

    def log(self, **values: float) -> None:
        """Note numbers of the solver's own, such as a step size, usually once a generation.

        Args:
            **values: Each becomes an entry of the result's `logs`, and a plot in the report.

        Examples:
            >>> search.log(step=0.3, archive_size=42)
        """
        for name, value in values.items():
            self._inside.logs.add(name, self._inside.evaluator.used, value)

    def random_population(self) -> Population:
        """Evaluate a first population: the `initial` designs, and random ones for the rest.

        Returns:
            `size` solutions. Those that fail are drawn again.

        Examples:
            >>> search.random_population().x.shape
            (10, 4)
        """
        return self._inside.random_population()

    def evaluate(self, x: ArrayLike) -> Population:
        """Evaluate points, each of which counts against the budget.

        Args:
            x: A row per point. It is clipped to the problem's `lower` and `upper`.

        Returns:
            Their solutions, without those that failed or lie beyond the budget.

        Examples:
            >>> search.evaluate([[0.25, 0, 0, 0]]).f.tolist()
            [[0.25, 0.5]]
        """
        return self._inside.evaluate(x)

    def survivors(self, candidates: Population) -> tuple[Population, Floats]:
        """Select as NSGA-II does, by constrained front and then by crowding distance.

        Args:
            candidates: The solutions to select from.

        Returns:
            The best `size` of them, and their keys for `tournament`.

        Examples:
            >>> candidates = search.evaluate(search.generator.random((30, 4)))
            >>> population, keys = search.survivors(candidates)
            >>> len(population), len(keys)
            (10, 10)
        """
        return self._inside.survivors(checks.population(candidates, "search.survivors(candidates)"))

    def tournament(self, keys: ArrayLike) -> Indices:
        """Choose parents by binary tournaments.

        Args:
            keys: A number or a row of numbers for each solution. The smaller one wins.

        Returns:
            The winners' row numbers, for `offspring`.

        Examples:
            >>> population, keys = search.survivors(search.random_population())
            >>> len(search.tournament(keys)) == search.parents
            True
        """
        return self._inside.tournament(checks.keys(keys, "search.tournament(keys)"))

    def offspring(self, population: Population, parents: ArrayLike) -> Population:
        """Breed children by crossover and mutation, and evaluate them.

        Args:
            population: The solutions to breed from.
            parents: Row numbers in it. Of 2n parents, parent r mates with parent n + r.

        Returns:
            Up to `size` children, without those that failed or lie beyond the budget.

        Examples:
            >>> population, keys = search.survivors(search.random_population())
            >>> len(search.offspring(population, search.tournament(keys)))
            10
        """
        checks.population(population, "search.offspring(population)")
        rows = checks.rows(parents, "search.offspring(parents)", len(population))
        self._inside.keys_read.update(CROSSOVER_KEYS, MUTATION_KEYS)
        return self._inside.offspring(population, rows)
