"""AGE-MOEA."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from emo_ext.population import Population
from emo_ext.selection.directions import reciprocal_intercepts
from emo_ext.selection.geometry import lp_norms, survival_scores
from emo_ext.selection.mating import tournament
from emo_ext.selection.ranking import Ranker
from emo_ext.types import Floats
from emo_runner.core.parameters import Operators
from emo_runner.solvers.geometry import SMALLEST_RANGE, off_diagonal, unit_vectors
from emo_runner.solvers.registry import Use, solver
from emo_runner.solvers.search import Search


def estimate_exponent(others: Floats) -> float:
    """The p of the unit sphere through the most central of the points that are not corners."""
    centre = float(others[off_diagonal(others).argmin()].mean()) if len(others) else 0
    p = math.log(others.shape[1]) / -math.log(centre) if 0 < centre < 1 else 1
    return min(p, 20) if p > 0.1 else 1


class Geometry(NamedTuple):
    # From the points of a front that are not its corners.
    exponent: Callable[[Floats], float] = estimate_exponent
    geodesic: bool = False


def score_front(y: Floats, geometry: Geometry) -> tuple[Floats, Floats, float]:
    """The scores, the factors that normalise and the exponent of a front moved to the origin."""
    n, m = y.shape
    factors = 1 / np.maximum(y.max(axis=0), SMALLEST_RANGE)
    if n < m:
        return np.zeros(n), factors, 1
    axes = unit_vectors(np.eye(m) + 1e-6)
    along = y * (axes[0, 0] - axes[0, 1]) + y.sum(axis=1, keepdims=True) * axes[0, 1]
    offsets = (y * y).sum(axis=1, keepdims=True) - along * along
    corners = np.arange(m) if n == m else np.unique(offsets.argmin(axis=0))
    plane = reciprocal_intercepts(y[corners]) if len(corners) == m else None
    if plane is not None and (plane > 0).all() and plane.max() < 1 / SMALLEST_RANGE:
        factors = plane
    points = (y * factors).clip(0, 1e100)
    p = geometry.exponent(np.delete(points, corners, axis=0))
    return survival_scores(points, corners, p, geometry.geodesic), factors, p


def _survive(
    ranker: Ranker, candidates: Population, size: int, geometry: Geometry
) -> tuple[Population, Floats]:
    f = candidates.f.round(6)
    fronts = ranker.fronts(f, candidates.violation)
    first = fronts == 0
    y, scores = f - f[first].min(axis=0), np.empty(len(f))
    scores[first], factors, p = score_front(y[first], geometry)
    scores[~first] = 1 / lp_norms(y[~first] * factors, p)
    chosen = np.lexsort((-scores, fronts))[:size]
    return candidates[chosen], np.column_stack([fronts, -scores])[chosen]


def evolve(search: Search, geometry: Geometry) -> Population:
    ranker = Ranker([search.objectives])
    population, keys = _survive(ranker, search.random_population(), search.size, geometry)
    while search.running(population):
        children = search.offspring(population, tournament(keys, search.parents, search.rng))
        population, keys = _survive(ranker, population + children, search.size, geometry)
    return population


@solver(
    "age-moea",
    "NSGA-II with a survival score in the front's estimated Lp geometry",
    paper="Panichella 2019",
    notes="The exponent is at most 20. Later fronts are moved to the ideal point before they are "
    "scaled, as in the paper; PlatEMO scales first.",
    population="pairwise",
    min_objectives=2,
    use=Use.MANY,
    scales="slight",
)
def age_moea(search: Search, parameters: Operators) -> Population:
    return evolve(search, Geometry())
