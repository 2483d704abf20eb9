"""MaOEA/IGD."""

import math

import numpy as np
from pydantic import Field

from emo_ext.population import Population
from emo_ext.rows import rounded
from emo_ext.selection.density import truncation_order
from emo_ext.selection.mating import tournament
from emo_ext.selection.ordering import distinct_rows
from emo_ext.selection.targets import assign, classify
from emo_ext.types import Floats
from emo_runner.core.parameters import Operators
from emo_runner.core.settings import Integer
from emo_runner.core.weights import lattice
from emo_runner.solvers.registry import Use, solver
from emo_runner.solvers.search import Search


class Parameters(Operators):
    nadir_generations: Integer = Field(
        100, ge=1, description="length of the search for the nadir point"
    )


def _axis_costs(f: Floats) -> Floats:
    """Column j is small for solutions near axis j."""
    squares = f * f
    return np.abs(f) + 100 * (squares.sum(axis=1, keepdims=True) - squares)


def _seek_axes(search: Search, parameters: Parameters) -> Population:
    operators = parameters.model_copy(update={"crossover_probability": 0.9})
    variation, evaluator = search.problem.model.space.variation(operators), search.evaluator
    population, share = search.random_population(), math.ceil(search.size / search.objectives)
    budget = parameters.nadir_generations * search.size
    while evaluator.used < budget and search.running(population):
        parents = search.rng.integers(len(population), search.parents)
        children = variation.breed(population, parents, search.size, search.rng)
        population += evaluator.evaluate(children)
        nearest_first = np.argsort(_axis_costs(population.f), axis=0, kind="stable")
        population = population[np.unique(nearest_first[:share])]
    return population


@solver(
    "maoea-igd",
    "estimates the nadir point, then assigns solutions to targets on the plane through it",
    paper="Sun, Yen and Yi 2019",
    notes="As in PlatEMO, assignment is greedy and the first phase crosses with probability 0.9. "
    "A budget within that phase gives only solutions near the axes.",
    parameters=Parameters,
    constraints=False,
    population="lattice",
    min_objectives=2,
    use=Use.MANY,
)
def maoea_igd(search: Search, parameters: Parameters) -> Population:
    near_axes = _seek_axes(search, parameters)
    if search.interrupted:
        return near_axes
    f, size = near_axes.f, search.size
    ideal, nadir = f.min(axis=0), f[_axis_costs(f).argmin(axis=0)].diagonal()
    targets = ideal + lattice(size, search.objectives) * (np.where(nadir < 1e-6, 1, nadir) - ideal)
    thinning = truncation_order(np.ascontiguousarray(targets), size)

    population = search.evaluate(search.variation.random(size, search.rng))
    if search.known:
        population += search.known
    if not len(population):
        population = near_axes
    classes, distances = classify(population.f, targets)
    while True:
        rows = distinct_rows(rounded(population.f, 4))
        if len(rows) > size:
            critical = np.sort(classes[rows])[size - 1]
            kept = rows[classes[rows] < critical]
            taken = assign(
                distances, rows[classes[rows] == critical], np.sort(thinning[len(kept) :])
            )
            rows = np.concatenate((kept, taken))
        population, classes, distances = population[rows], classes[rows], distances.take(rows, 0)
        if not search.running(population):
            return population

        parents = tournament(np.column_stack([classes, distances.min(axis=1)]), size, search.rng)
        children = search.evaluator.evaluate(
            search.variation.breed(population, parents, size // 2, search.rng)
        )
        new_classes, new_distances = classify(children.f, targets)
        population += children
        classes = np.concatenate((classes, new_classes))
        distances = np.vstack((distances, new_distances))
