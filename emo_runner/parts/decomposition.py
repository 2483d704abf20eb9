"""Weights, scalarising functions and MOEA/D's sweep."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from emo_ext.decomposition.sweep import Breeder, DifferentialBreeder, PythonBreeder
from emo_ext.population import Population, joined
from emo_ext.types import Floats, Indices
from emo_runner.api import checks
from emo_runner.api.facades import Search
from emo_runner.core import weights as lattices
from emo_runner.core.limits import MAX_LATTICE, MAX_OBJECTIVES
from emo_runner.core.parameters import CROSSOVER_KEYS, MUTATION_KEYS
from emo_runner.parts.searches import inside_of, inside_on_reals
from emo_runner.solvers.decomposition.parts import Decomposition, new_sweep
from emo_runner.solvers.decomposition.scalarising import NAMES, as_multipliers, new_scalariser
from emo_runner.solvers.swapping import checked_children

# As for the key `theta`.
_LARGEST_THETA = 1e6


def lattice(size: int, objectives: int) -> Floats:
    """Make evenly spread weights (Das and Dennis), in two layers where one would be too coarse.

    Args:
        size: The most that are wanted.
        objectives: How many values each has; at least 2.

    Returns:
        The largest lattice that fits, with 1e-6 in place of 0.

    Examples:
        >>> parts.lattice(100, 3).shape
        (91, 3)
    """
    objectives = checks.whole(objectives, "lattice(objectives)", 2, MAX_OBJECTIVES)
    size = checks.whole(size, "lattice(size)", objectives, MAX_LATTICE)
    return lattices.lattice(size, objectives).copy()


def neighbourhoods(weights: ArrayLike, size: int) -> Indices:
    """Find the nearest weights to each, itself among them.

    Args:
        weights: A row for each subproblem.
        size: How many make a neighbourhood.

    Returns:
        A row of row numbers for each weight, itself first and then the nearest.

    Examples:
        >>> parts.neighbourhoods([[0, 1], [0.25, 0.75], [1, 0]], 2).tolist()
        [[0, 1], [1, 0], [2, 1]]
    """
    rows = checks.weights(weights, "neighbourhoods(weights)")
    size = checks.whole(size, "neighbourhoods(size)", 1, len(rows))
    return _neighbourhoods(rows, size)


def _neighbourhoods(rows: Floats, size: int) -> Indices:
    # Distances are rounded to break ties, which suits weights of about 1.
    nearest = lattices.neighbourhoods(rows / rows.max(), size)
    # Equal weights tie with a row itself, and might crowd it out.
    for row in np.flatnonzero(nearest[:, 0] != np.arange(len(rows))):
        others = nearest[row][nearest[row] != row]
        nearest[row] = [row, *others[: size - 1]]
    return nearest


def scalarise(
    f: ArrayLike,
    weights: ArrayLike,
    ideal: ArrayLike,
    scalarising: str = "tchebycheff",
    *,
    theta: float = 5.0,
) -> Floats:
    """Value every point for every weight. Lower is better.

    Args:
        f: The objectives.
        weights: A row w for each subproblem.
        ideal: The ideal point z.
        scalarising: "tchebycheff" is max w |f - z|, "modified-tchebycheff" is max |f - z| / w, and
            "weighted-sum" is sum w f. "pbi" is the length of f - z along w, plus theta times its
            distance from that line.
        theta: PBI's penalty.

    Returns:
        A table with a row per point and a column per weight.

    Examples:
        >>> parts.scalarise([[2, 4]], [[0.5, 0.5], [1, 0]], ideal=[0, 0]).tolist()
        [[2.0, 2.0]]
    """
    points = checks.matrix(f, "scalarise(f)")
    rows = checks.weights(weights, "scalarise(weights)", points.shape[1])
    origin = checks.point(ideal, "scalarise(ideal)", points.shape[1])
    names = [name for name in NAMES if name != "normalised-tchebycheff"]  # it needs a population
    name = checks.choice(scalarising, "scalarise(scalarising)", names)
    theta = checks.number(theta, "scalarise(theta)", 0, _LARGEST_THETA)
    return new_scalariser(name, rows, theta).values(points, origin)


class Sweep:
    """MOEA/D's population, with a solution for each weight. Feasible beats infeasible.

    It sets `search.size` to the number of weights, and begins with `search.random_population()`.

    Args:
        search: It evaluates the children, and gives the chance.
        weights: A row for each subproblem; at least two.
        scalarising: A name as for `scalarise`, or "normalised-tchebycheff". Or a function
            `(f, weights, ideal)` that gives the value of each row of `f` for that row of `weights`.
        theta: PBI's penalty.
        neighbours: The size of a neighbourhood; by default a tenth of the weights.
        delta: The chance that a child's pool is its neighbourhood, and not the whole population.
            Its parents come from the pool, and it is offered to the pool's members.
        replacements: The most solutions that one child replaces; by default any number.
        variation: "crossover" is the encoding's, and "de" is differential evolution; both are
            followed by mutation. Or a function `(own, first, second)` that gives a child for each
            row, from a subproblem's own variables and those of two members of its pool.
        scale: F of differential evolution.
        rate: CR of differential evolution.
        batch: Evaluate a generation's children together, as `workers` and vectorised models
            prefer. It is always so if `scalarising` or `variation` is a function.

    Examples:
        >>> sweep = parts.Sweep(search, parts.lattice(10, 2), variation="de", replacements=2)
        >>> while search.running(sweep.population):
        ...     children = sweep.generation()
        >>> sweep.population.f.shape
        (10, 2)
    """

    def __init__(
        self,
        search: Search,
        weights: ArrayLike,
        scalarising: str | Callable[..., Any] = "tchebycheff",
        *,
        theta: float = 5.0,
        neighbours: int | None = None,
        delta: float = 1.0,
        replacements: int | None = None,
        variation: str | Callable[..., Any] = "crossover",
        scale: float = 0.5,
        rate: float = 1.0,
        batch: bool = False,
    ) -> None:
        self._search = inside = inside_of(search, "Sweep(search)")
        self._weights = checks.weights(weights, "Sweep(weights)", inside.objectives).copy()
        if len(self._weights) < 2:
            raise checks.refusal("Sweep(weights)", "must have at least two rows")
        if not callable(scalarising):
            checks.choice(scalarising, "Sweep(scalarising)", NAMES)
        theta = checks.number(theta, "Sweep(theta)", 0, _LARGEST_THETA)
        delta = checks.number(delta, "Sweep(delta)", 0, 1)
        if neighbours is not None:
            neighbours = checks.whole(neighbours, "Sweep(neighbours)", 2, MAX_LATTICE)
        if replacements is not None:
            replacements = checks.whole(replacements, "Sweep(replacements)", 1, MAX_LATTICE)
        batch = checks.flag(batch, "Sweep(batch)")
        breeder = _breeder(search, variation, scale, rate)

        inside.resize(len(self._weights))
        self._scalarising, self._is_batched = scalarising, batch
        self._neighbours = Decomposition(neighbours=neighbours).neighbourhood_size(inside.size)
        self._sweep = new_sweep(
            inside,
            _neighbourhoods(self._weights, self._neighbours),
            new_scalariser(scalarising, self._weights, theta),
            breeder,
            neighbourhood_probability=delta,
            replacements=replacements or 0,
        )

    @property
    def population(self) -> Population:
        """A copy of the solutions, in the order of the weights."""
        return joined([self._sweep.population])

    @property
    def weights(self) -> Floats:
        """A copy of the weights."""
        return self._weights.copy()

    @property
    def ideal(self) -> Floats:
        """The least of each objective among the feasible solutions that it has met. Until there is
        one, the least in the population."""
        ideal = self._sweep.scalariser.ideal_point
        return ideal if ideal[0] < np.inf else self._sweep.population.f.min(axis=0)

    def generation(self, subproblems: ArrayLike | None = None) -> Population:
        """Breed, evaluate and offer a child for each subproblem, while the budget lasts.

        Args:
            subproblems: The numbers of those that get a turn, perhaps several; by default all.

        Returns:
            The children, without those that failed.

        Examples:
            >>> sweep = parts.Sweep(search, parts.lattice(10, 2))
            >>> len(sweep.generation()), len(sweep.generation([0, 9]))
            (10, 2)
        """
        turns = None
        if subproblems is not None:
            turns = checks.rows(subproblems, "Sweep.generation(subproblems)", len(self._weights))
        if self._is_batched:
            return self._sweep.generation_at_once(turns)
        return self._sweep.generation(turns)

    def set_weights(self, weights: ArrayLike, candidates: Population | None = None) -> None:
        """Change the weights, and find their neighbourhoods anew.

        Args:
            weights: As many as before.
            candidates: If any of these are feasible, each subproblem takes the best of those in
                place of its solution. Otherwise it keeps its solution.

        Examples:
            >>> sweep = parts.Sweep(search, parts.lattice(10, 2))
            >>> sweep.set_weights(sweep.weights**2)
            >>> sweep.weights[-1].round(3).tolist()
            [1.0, 0.0]
        """
        rows = checks.weights(weights, "Sweep.set_weights(weights)", self._search.objectives)
        if len(rows) != len(self._weights):
            message = f"must have {len(self._weights)} rows as before, not {len(rows)}"
            raise checks.refusal("Sweep.set_weights(weights)", message)
        if candidates is not None:
            checks.population(candidates, "Sweep.set_weights(candidates)")
            candidates = self._search.evaluator.seen_anew(candidates[candidates.violation == 0])
        self._weights, scalariser = rows.copy(), self._sweep.scalariser
        scalariser.set_weights(as_multipliers(self._scalarising, rows))
        self._sweep.set_neighbours(_neighbourhoods(rows, self._neighbours))
        if candidates:
            f = candidates.f.copy()
            ideal = np.minimum(scalariser.ideal_point, f.min(axis=0))
            scalariser.values(f[:0], ideal)  # this only sets its ideal point
            self._sweep.set_population(candidates[scalariser.best_rows(f)])


def _breeder(search: Search, variation: Any, scale: float, rate: float) -> Breeder:
    inside = inside_of(search, "Sweep(search)")
    scale = checks.number(scale, "Sweep(scale)", 0, 2)
    rate = checks.number(rate, "Sweep(rate)", 0, 1)

    def children(own: Floats, first: Floats, second: Floats) -> Floats:
        return checked_children(inside, "variation", variation(own, first, second), own.shape)

    if callable(variation):
        return PythonBreeder(inside.variation, children)
    inside.keys_read.update(MUTATION_KEYS)
    if checks.choice(variation, "Sweep(variation)", ("crossover", "de")) == "de":
        inside_on_reals(search, "Sweep(variation)")
        return DifferentialBreeder(inside.serial_variation, scale, rate)
    inside.keys_read.update(CROSSOVER_KEYS)
    return Breeder(inside.variation)
