"""A small population that grows, with other groups beside it for most of the run."""

import numpy as np

from emo_ext.evaluator import HOPELESS
from emo_ext.population import Population
from emo_ext.surrogate.elementary import exp
from emo_runner.core.parameters import Operators
from emo_runner.core.variables.spaces import keeping_counts
from emo_runner.solvers.medley.groups import Group, Scouts
from emo_runner.solvers.medley.result import SmallFront, with_tips
from emo_runner.solvers.medley.tips import Tips
from emo_runner.solvers.registry import solver
from emo_runner.solvers.search import Search
from emo_runner.solvers.straightening import Straightener

# Shares of the budget. Before this one, a front is too rough to show whether it is bent.
_STRAIGHTEN_FROM = 0.05
# From here the other groups must come ever nearer to feasible...
_TIGHTEN_FROM = 0.4
# ...and here they go.
_ALONE_FROM = 0.8
# The core grows to the size of the result between these two.
_GROW_FROM = 0.7
_GROW_UNTIL = 0.97
# The natural logarithm of the factor by which the other groups' tolerance falls: 1e-4.
_LOG_TOLERANCE_FALL = -9.2
# The population is small enough for about so many generations.
_GENERATIONS = 200
# How much each objective takes in of the others: enough at first to drive out dominance-resistant
# designs, and little at the end, so that the core reaches far along the front.
_EARLY_TILT = 0.05
_LATE_TILT = 0.005
# Shares of the children: of the group that ignores the constraints, of the scouts, of the tips.
_HELPERS_SHARE = 0.3
_SCOUTS_SHARE = 0.35
_TIPS_SHARE = 0.06
# To save time, the tips have their turn only once in up to so many generations...
_LONGEST_PAUSE = 4
# ...as long as that leaves them so many turns.
_TURNS_OF_TIPS = 50


class Medley:
    """The core holds the best front. All groups breed by themselves, and see all children."""

    def __init__(self, search: Search) -> None:
        self._search = search
        first = _first_population(search)
        self._size = self._working_size = _working_size(search)
        self.core = Group(search, first, 0)
        # The other groups, with their shares of the children.
        self._others: dict[Group, float] = {}
        self._scouts: Scouts | None = None
        if search.problem.model.constrained:
            self._others[Group(search, first, HOPELESS)] = _HELPERS_SHARE
        if search.objectives > 1:
            self._scouts = Scouts(search, first, HOPELESS, self._working_size)
            self._others[self._scouts] = _SCOUTS_SHARE
        self._tips, self._small_front = Tips(search, first), SmallFront(search, first)
        self._straightener = Straightener(search)
        self._generation = 0
        self._admit(first[:0])

    def next_generation(self) -> None:
        self._generation += 1
        self._follow_schedule()
        children = self._children((self._working_size + self._size) // 2)
        self._small_front.admit(children)
        self._tips.offer(children)
        self._admit(children)
        if self._straightener.is_due and _STRAIGHTEN_FROM < self._search.progress < _GROW_UNTIL:
            self._review_scales()

    def result(self) -> Population:
        core = self.core
        if whole := self._small_front.whole():
            return whole + core.members[: max(len(core.members) - len(whole), 0)]
        self._tips.update(core.units)
        self._tips.see_anew(core.units)
        return with_tips(core.members, core.units, self._tips, self._search.size)

    def _follow_schedule(self) -> None:
        search, progress = self._search, self._search.progress
        self._working_size = _working_size(search)
        grown = min(max((progress - _GROW_FROM) / (_GROW_UNTIL - _GROW_FROM), 0), 1)
        self._size = int(self._working_size + grown * (search.size - self._working_size))
        if progress >= _ALONE_FROM:
            self._others = {}
        if progress > _TIGHTEN_FROM and search.problem.model.constrained:
            fall = _LOG_TOLERANCE_FALL * (progress - _TIGHTEN_FROM) / (_ALONE_FROM - _TIGHTEN_FROM)
            for group in self._others:
                group.tighten(float(exp(fall)))

    def _children(self, count: int) -> Population:
        """The core has those that the others leave."""
        core, evaluator = self.core, self._search.evaluator
        of_tips = self._count_of_tips(count)
        counts = {group: int(share * (count - of_tips)) for group, share in self._others.items()}
        counts = {core: count - of_tips - sum(counts.values()), **counts}
        born = [group.breed(each) for group, each in counts.items()]
        if of_tips:
            born.append(self._tips.breed(of_tips, core.members, core.units))
        children = evaluator.evaluate(sum(born[1:], born[0]))

        places, start = evaluator.answered(), 0
        for group, each in counts.items():
            rows = np.arange(*places.searchsorted((start, start + each)))
            if len(rows):
                group.credit(children[rows], places[rows] - start)
            start += each
        return children

    def _count_of_tips(self, count: int) -> int:
        """Their children in this generation. It brings them up to date if it is their turn."""
        search = self._search
        generations = search.evaluator.budget // self._working_size
        pause = min(max(generations // _TURNS_OF_TIPS, 1), _LONGEST_PAUSE)
        if self._generation % pause:
            return 0
        self._tips.update(self.core.units)
        if search.objectives == 1 or not len(self._tips.members):
            return 0
        return min(int(_TIPS_SHARE * pause * count + search.rng.random(1)[0]), count // 2)

    def _admit(self, children: Population) -> None:
        tilt = _EARLY_TILT if self._search.progress < _GROW_FROM else _LATE_TILT
        self.core.admit(children, self._size, tilt)
        for group in self._others:
            group.admit(children, self._working_size, tilt)
        if self._scouts and self._others:
            # Without the constraints, a front may be many times as wide as with them.
            constrained = self._search.problem.model.constrained
            for group in self._others if constrained else (self.core, *self._others):
                group.units = np.maximum(group.units, self._scouts.typical)

    def _review_scales(self) -> None:
        self._tips.update(self.core.units)
        has_changed = self._straightener.review(self.core.members + self._tips.members)
        if has_changed:
            for group in (self.core, *self._others):
                group.see_anew()
        self._tips.see_anew(self.core.units)
        if has_changed:
            self._admit(self._tips.members)


def _working_size(search: Search) -> int:
    """Small enough for many generations."""
    affordable = search.evaluator.budget / _GENERATIONS * min(0.5 + search.progress, 1)
    return min(int(max(24 + 4 * search.objectives, affordable)), search.size)


def _first_population(search: Search) -> Population:
    result_size = search.size
    search.size = max(_working_size(search), len(search.known or ()))
    first = search.random_population()
    search.size = result_size
    return first


@solver(
    "medley",
    "learns which of nine moves pay, and keeps scouts in all directions; rarely far from the best",
    notes="Our own method, and what `auto` mostly chooses. `population` is the size of the result; "
    "most of the run uses fewer.",
    population="pairwise",
    scales="free",
    revision=2,
)
def medley(search: Search, parameters: Operators) -> Population:
    model = search.problem.model
    if model.bit_counts:
        search.variation = keeping_counts(model.variables, model.bit_counts, parameters)
    run = Medley(search)
    while search.running(run.core.members):
        run.next_generation()
    return run.result()
