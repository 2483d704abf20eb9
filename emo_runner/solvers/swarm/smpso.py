"""SMPSO."""

import numpy as np

from emo_ext.population import Population
from emo_ext.rows import dominates
from emo_ext.selection.crowding import archived
from emo_ext.selection.mating import tournament
from emo_ext.types import Floats
from emo_ext.variation.differential import settled
from emo_runner.core.parameters import Mutation
from emo_runner.solvers.registry import solver
from emo_runner.solvers.search import Search

# As in jMetalPy: the share of its velocity that a particle keeps.
_INERTIA = 0.1
# Also from there: one particle in so many is mutated.
_MUTATED_EVERY = 6


def _velocities(search: Search, former: Floats, to_own: Floats, to_leader: Floats) -> Floats:
    r1, r2, c1, c2 = search.rng.random(4 * len(former)).reshape(4, -1, 1)
    c1, c2 = c1 + 1.5, c2 + 1.5
    phi = np.maximum(c1 + c2, 4)
    constriction = np.where(phi > 4, 2 / (2 - phi - np.sqrt(phi * (phi - 4))), 1)
    limit = (search.problem.upper - search.problem.lower) / 2
    pull = constriction * (_INERTIA * former + c1 * r1 * to_own + c2 * r2 * to_leader)
    return np.minimum(np.maximum(pull, -limit), limit)


def _with_better(search: Search, bests: Population, moved: Population) -> Population:
    places, rows = search.evaluator.answered(), np.arange(len(bests))
    held, violation = bests.violation[places], moved.violation
    stays = np.where(held == violation, dominates(bests.f[places], moved.f), held < violation)
    rows[places[~stays]] = len(bests) + np.flatnonzero(~stays)
    return (bests + moved)[rows]


def _leaders(search: Search, offered: Population, members: int) -> tuple[Population, Floats]:
    rows, crowding = archived(offered.f.copy(), offered.violation, members, search.size)
    return offered[rows], crowding


@solver(
    "smpso",
    "a particle swarm with constricted velocities, led by an archive",
    paper="Nebro, Durillo, García-Nieto, Coello Coello, Luna and Alba 2009",
    notes="It follows jMetalPy, where the constriction is negative and a velocity turns round at a "
    "bound. PlatEMO differs in these and more, so do not mix their figures.",
    parameters=Mutation,
    variables=("real",),
    population="pairwise",
    scales="free",
)
def smpso(search: Search, parameters: Mutation) -> Population:
    bests, problem = search.random_population(), search.problem
    x, velocities = bests.x.copy(), 0 * bests.x
    leaders, crowding = _leaders(search, bests, 0)
    while search.running(leaders):
        guides = leaders.x[tournament(-crowding[:, None], len(x), search.rng)]
        velocities = _velocities(search, velocities, bests.x - x, guides - x)
        x = x + velocities
        velocities = np.where((x < problem.lower) | (x > problem.upper), -velocities, velocities)
        x = settled(search.real_variation, x, _MUTATED_EVERY, search.rng)
        moved = search.evaluator.evaluate_points(x)
        x[search.evaluator.answered()] = moved.x  # an equality may have moved them
        bests = _with_better(search, bests, moved)
        leaders, crowding = _leaders(search, leaders + moved, len(leaders))
    return leaders
