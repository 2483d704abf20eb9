"""MOEA/D-OMDEA, reconstructed from its abstract."""

import math

import numpy as np
from pydantic import Field

from emo_ext.population import Population
from emo_ext.selection.directions import Directions
from emo_ext.selection.ranking import Ranker
from emo_ext.types import Floats, Indices
from emo_ext.variation.shrinking import shrinking_children
from emo_runner.core.parameters import Parameters as Common
from emo_runner.core.settings import Integer, Probability
from emo_runner.core.weights import lattice
from emo_runner.solvers.geometry import blended
from emo_runner.solvers.registry import Use, solver
from emo_runner.solvers.search import Search


class Parameters(Common):
    alpha1: Probability = Field(0.25, description="blend of the objectives within a subpopulation")
    alpha2: Probability = Field(0.1, description="blend of the objectives in the archive")
    tau: Probability = Field(0.7, description="chance of mating within the subpopulation")
    regions: Integer | None = Field(
        None, ge=2, description="by default 30, or 50 with over 3 objectives"
    )
    mutation_probability: Probability | None = Field(
        None, description="chance per variable; by default 1 / variables"
    )


def _allocate(search: Search, regions: Indices, u: Floats, shape: tuple[int, int]) -> Indices:
    """Each region's best by NSGA-II's survival, filled up by uniform draws."""
    # With the region as a first priority level, one sort ranks every region on its own.
    order, keys = Ranker([1, u.shape[1]]).select(
        np.column_stack([regions, u]), None, len(u), search.rng
    )
    order = order[np.lexsort(keys.T[::-1])]
    places = np.arange(len(order)) - np.searchsorted(regions[order], regions[order])
    members = search.rng.integers(len(u), math.prod(shape)).reshape(shape)
    fits = places < shape[1]
    members[regions[order][fits], places[fits]] = order[fits]
    return members.ravel()


@solver(
    "moead-omdea",
    "subpopulations with relaxed dominance, and an archive (a reconstruction)",
    paper="Wang, Li, Li and Zhang 2023",
    notes="Only the abstract and the parameter values were available; their roles are our guess.",
    parameters=Parameters,
    variables=("real",),
    constraints=False,
    min_objectives=2,
    use=Use.RESISTANT,
    scalarising_function="none: it selects by dominance within each region",
)
def moead_omdea(search: Search, parameters: Parameters) -> Population:
    m, problem, rng = search.objectives, search.problem, search.rng
    region_count = parameters.regions or (30 if m <= 3 else 50)
    directions = Directions(lattice(min(region_count, search.size), m))
    share = math.ceil(search.size / directions.count)
    rate = parameters.mutation_probability
    if rate is None:
        rate = 1 / len(problem.lower)
    ranker, ideal = Ranker([m]), np.full(m, np.inf)
    population = children = search.random_population()
    archive = population = population[np.empty(0, np.intp)]
    while True:
        archive += children
        chosen, keys = ranker.select(blended(archive.f, parameters.alpha2), None, search.size, rng)
        archive = archive[chosen[keys[:, 0] == 0]]
        if not search.running(archive):
            return archive

        everyone = population + children
        ideal = np.minimum(ideal, everyone.f.min(axis=0))
        regions = directions.attach(everyone.f - ideal)[0]
        u = blended(everyone.f, parameters.alpha1)
        population = everyone[_allocate(search, regions, u, (directions.count, share))]

        n = len(population)
        within = population.x[np.arange(n) // share * share + rng.integers(share, n)]
        mates_within = rng.random(n)[:, None] < parameters.tau
        mates = np.where(mates_within, within, archive.x[rng.integers(len(archive), n)])
        x = shrinking_children(
            population.x, mates, problem.lower, problem.upper, search.progress, rate, rng
        )
        children = search.evaluate(x)
