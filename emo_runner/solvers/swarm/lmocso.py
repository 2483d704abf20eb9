"""LMOCSO."""

import numpy as np

from emo_ext.population import Population
from emo_ext.selection.directions import Directions
from emo_ext.selection.indicators import shifted_distances
from emo_ext.selection.penalties import angle_penalised, smallest_angles
from emo_ext.selection.ranking import Ranker
from emo_ext.types import Floats, Indices
from emo_ext.variation.differential import settled
from emo_runner.core.parameters import Mutation
from emo_runner.core.weights import lattice
from emo_runner.solvers.decomposition.parts import FAMILY
from emo_runner.solvers.geometry import stretched, unavoidable
from emo_runner.solvers.registry import Use, solver
from emo_runner.solvers.search import Search


def _compete(search: Search, population: Population, velocities: Floats) -> tuple[Floats, Floats]:
    """The positions and velocities of the losers, who have learnt, and then of the winners."""
    fitness, pairs = shifted_distances(stretched(population.f)), max(len(population) // 2, 1)
    order = search.rng.permutation(len(population))
    first, second = order[:pairs], order[-pairs:]
    winners = np.where(fitness[first] >= fitness[second], first, second)
    losers = first + second - winners
    r1, r2 = search.rng.random(2 * pairs).reshape(2, -1, 1)
    behind, ahead, former = population.x[losers], population.x[winners], velocities[losers]
    learnt = r1 * former + r2 * (ahead - behind)
    x = np.vstack([behind + learnt + r1 * (learnt - former), ahead])
    x = settled(search.real_variation, x, 1, search.rng)
    return x, np.vstack([learnt, velocities[winners]])


@solver(
    "lmocso",
    "a competitive swarm: of each pair, the loser learns from the winner",
    paper="Tian, Zheng, Zhang and Jin 2020",
    notes="The population can shrink. With constraints the best by violation also compete for a "
    "place, where PlatEMO admits only those that nothing dominates.",
    parameters=Mutation,
    variables=("real",),
    use=Use.LARGE,
    **FAMILY,
)
def lmocso(search: Search, parameters: Mutation) -> Population:
    directions = Directions(lattice(search.size, search.objectives))
    angles, ranker = smallest_angles(directions), Ranker([search.objectives])

    def survivors(candidates: Population) -> Indices:
        f, violation = candidates.f, candidates.violation
        rows = ranker.cut(f, unavoidable(violation), 1)[1]
        if violation.any():
            rows = np.union1d(rows, ranker.cut(f, violation, 1)[1])
        y, pressure = f[rows] - f[rows].min(axis=0), search.objectives * search.progress**2
        return rows[angle_penalised(directions, angles, y, violation[rows], pressure)]

    population = search.random_population()
    population = population[survivors(population)]
    velocities = np.zeros(population.x.shape)
    while search.running(population):
        x, new = _compete(search, population, velocities)
        everyone = population + search.evaluator.evaluate_points(x)
        rows = survivors(everyone)
        population = everyone[rows]
        velocities = np.vstack([velocities, new[search.evaluator.answered()]])[rows]
    return population
