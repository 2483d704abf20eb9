"""SPEA2."""

import math

import numpy as np

from emo_ext.distances import squared_distances
from emo_ext.population import Population
from emo_ext.selection.density import raw_fitness, truncation_order
from emo_ext.selection.mating import tournament
from emo_ext.types import Floats
from emo_runner.core.parameters import Operators
from emo_runner.solvers.registry import solver
from emo_runner.solvers.search import Search


def _survive(candidates: Population, size: int) -> tuple[Population, Floats]:
    f, violation = candidates.f.copy(), candidates.violation
    apart, neighbour = squared_distances(f, f), math.isqrt(len(f))
    fitness = 1 / (np.sqrt(np.partition(apart, neighbour, axis=1)[:, neighbour]) + 2)
    feasible = violation == 0
    fitness[feasible] += raw_fitness(f[feasible])

    best = np.flatnonzero(feasible & (fitness < 1))
    if len(best) > size:
        chosen = np.delete(best, truncation_order(apart[best][:, best], len(best) - size))
    else:
        chosen = np.lexsort((fitness, violation))[:size]
    return candidates[chosen], np.column_stack([violation, fitness])[chosen]


@solver(
    "spea2",
    "fitness from the strength of dominators, with truncation by nearest neighbours",
    paper="Zitzler, Laumanns and Thiele 2001",
    population="pairwise",
)
def spea2(search: Search, parameters: Operators) -> Population:
    population, keys = _survive(search.random_population(), search.size)
    while search.running(population):
        children = search.offspring(population, tournament(keys, search.parents, search.rng))
        population, keys = _survive(population + children, search.size)
    return population
