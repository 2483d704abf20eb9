"""Without `normalize`, objectives that are all small are shown to the solver in a smaller unit.

Published solvers have absolute constants that suit objectives of a size near 1 or more. AGE-MOEA
rounds to six decimals, for example. One factor for all objectives keeps their proportions, and a
power of 2 rounds nothing.
"""

import math

import numpy as np

from emo_ext.population import Population
from emo_runner.solvers.geometry import first_front
from emo_runner.solvers.search import Search

# The coarsest constant is moead-gen's delta of 0.01, and a front must be well above it in size.
_SMALLEST_ORDINARY = 0.1
# The factor must stay finite. A run with values as small as this is refused anyway.
_SMALLEST_MAGNIFIED = 1e-290


def magnify_if_small(search: Search) -> None:
    """Let the loop's first population choose the factor."""

    def set_scale(first: Population) -> Population:
        size = _typical_size(first)
        if not _SMALLEST_MAGNIFIED < size < _SMALLEST_ORDINARY:
            return first
        columns = first.f.shape[1]
        factor = math.ldexp(1, -math.frexp(size)[1])
        magnified = search.evaluator.rescale(np.zeros(columns), np.full(columns, factor), first)
        if search.known:
            search.known = search.evaluator.seen_anew(search.known)
        return magnified

    search.sets_scale = set_scale


def _typical_size(population: Population) -> float:
    """On its front, where penalties and far-off designs have little say; 0 if nothing tells it."""
    is_evaluated = np.isfinite(population.objectives[:, 0])
    f = population.f[is_evaluated & population.f.any(axis=1)]
    if not len(f):
        return 0
    sizes = np.sort(abs(f[first_front(f)]).max(axis=1))
    return float(sizes[(len(sizes) - 1) // 2])
