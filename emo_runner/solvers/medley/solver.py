"""A small population that grows, with other groups beside it for most of the run."""

import numpy as np

from emo_ext.evaluator import HOPELESS
from emo_ext.population import Population
from emo_ext.surrogate.elementary import exp
from emo_runner.core.parameters import Operators
from emo_runner.solvers.medley.groups import Group, Scouts
from emo_runner.solvers.registry import solver
from emo_runner.solvers.search import Search

# Shares of the budget: the other groups' tolerance falls between the first two, and then they go;
# the population grows to its full size between the others.
_TIGHTEN, _ALONE, _GROW, _GROWN = 0.4, 0.8, 0.7, 0.97
# The natural logarithm of the factor by which that tolerance falls.
_FALL = -9.2
_GENERATIONS, _EARLY_TILT, _LATE_TILT = 200, 0.05, 0.005
# Shares of the children.
_OF_HELPERS, _OF_SCOUTS = 0.3, 0.35


def _working_size(search: Search) -> int:
    """Small enough for many generations."""
    affordable = search.evaluator.budget / _GENERATIONS * min(0.5 + search.progress, 1)
    return min(int(max(24 + 4 * search.objectives, affordable)), search.size)


def _first_population(search: Search) -> Population:
    size, search.size = search.size, max(_working_size(search), len(search.known or ()))
    first, search.size = search.random_population(), size
    return first


def _children(search: Search, shares: dict[Group, float], count: int) -> Population:
    """The first group has what the others leave."""
    counts = [int(share * count) for share in shares.values()]
    counts[0] = count - sum(counts[1:])
    born = [group.breed(each) for group, each in zip(shares, counts, strict=True)]
    children = search.evaluator.evaluate(sum(born[1:], born[0]))
    places, start = search.evaluator.answered(), 0
    for group, each in zip(shares, counts, strict=True):
        rows = np.arange(*places.searchsorted((start, start + each)))
        if len(rows):
            group.credit(children[rows], places[rows] - start)
        start += each
    return children


@solver(
    "medley",
    "learns which of nine moves pay, and keeps scouts in all directions; rarely far from the best",
    notes="Our own method, and what `auto` mostly chooses. `population` is the size of the result; "
    "most of the run uses fewer.",
    population="pairwise",
    scales="free",
    recent=True,
)
def medley(search: Search, parameters: Operators) -> Population:
    first, working = _first_population(search), _working_size(search)
    best, scouts = Group(search, first, 0), None
    others: dict[Group, float] = {}
    if search.problem.model.constrained:
        others[Group(search, first, HOPELESS)] = _OF_HELPERS
    if search.objectives > 1:
        others[scouts := Scouts(search, first, HOPELESS, working)] = _OF_SCOUTS
    children, size = first[:0], working
    while True:
        tilt = _EARLY_TILT if search.progress < _GROW else _LATE_TILT
        for group in (best, *others):
            group.admit(children, size if group is best else working, tilt)
        if scouts and others:
            # Without the constraints, a front may be many times as wide as with them.
            for group in others if search.problem.model.constrained else (best, *others):
                group.units = np.maximum(group.units, scouts.typical)
        if not search.running(best.members):
            return best.members
        progress, working = search.progress, _working_size(search)
        grown = min(max((progress - _GROW) / (_GROWN - _GROW), 0), 1)
        size, others = (
            int(working + grown * (search.size - working)),
            others if progress < _ALONE else {},
        )
        for group in others if progress > _TIGHTEN and search.problem.model.constrained else ():
            group.tighten(float(exp(_FALL * (progress - _TIGHTEN) / (_ALONE - _TIGHTEN))))
        children = _children(search, {best: 0, **others}, (working + size) // 2)
