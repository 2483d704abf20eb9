"""A group of designs per level, each paying ever more for what it lacks on the earlier ones."""

from collections import deque
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from emo_ext.cascade.breeding import Breeder
from emo_ext.cascade.group import Group
from emo_ext.cascade.level import Level
from emo_ext.population import Population
from emo_ext.types import Floats, Indices
from emo_runner.solvers.priority.cascade.bends import LevelBends
from emo_runner.solvers.priority.cascade.pace import Pace
from emo_runner.solvers.priority.cascade.prices import Price
from emo_runner.solvers.priority.cascade.scales import Scales
from emo_runner.solvers.search import Search
from emo_runner.solvers.stages import Stage

# So much of a stage, at its end, goes by `_LATE_EVENNESS`.
_SPREADING = 0.15
# In scales: a design that gains under this share of what it loses is only weakly optimal.
_TILT = 1e-4

_MOVES = {"cross": 0.35, "shift": 0.2, "shift_few": 0.1, "copy": 0.1, "blend": 0.05, "nudge": 0.2}
# How much selection goes by an even spread, and not by convergence: little for most of the run...
_EARLY_EVENNESS = 0.2
# ...and more at its end, which shapes the result. A run on a costly model may end at any time.
_LATE_EVENNESS = 0.5
_SCOUTS_EVENNESS = 0.3


class Cascade:
    """Besides a group per level there are scouts, which ignore the priorities. They keep the scales
    honest, and the variables that only later levels care for."""

    def __init__(self, search: Search) -> None:
        self.search = search
        first, space = search.random_population(), search.problem.model.space
        ends = np.cumsum([0, *map(len, search.priority.groups)]).tolist()
        self.columns = [slice(*pair) for pair in pairwise(ends)]
        amounts, shares = search.priority.seen_slack()
        grains = space.grains()
        self.has_slack = amounts + shares > 0
        # Without real variables, ties are exact.
        self.discrete = bool(grains[space.lower < space.upper].all())
        self.breeder = Breeder(search.variation, space.lower, space.upper, grains, search.rng)
        self.pace = Pace(search)
        self._random_designs = first
        self.bends = LevelBends(search, self.columns, first)
        self._generation = 0
        # How often the evaluator's scales have changed.
        self.new_starts = 0
        self._start_from(first + search.best_of_start if search.best_of_start else first)

    def _start_from(self, first: Population) -> None:
        """At the beginning, and again whenever the evaluator's scales have changed."""
        search, size, seen_anew = self.search, self.search.size, self.search.evaluator.seen_anew
        first = seen_anew(first)
        amounts, shares = search.priority.seen_slack()
        ends = [0, *(columns.stop for columns in self.columns)]
        self.scales = Scales(seen_anew(self._random_designs).f, self.columns)

        least = min(max(2 * size // 5, 4), size)
        self.levels: list[Level] = []
        self.groups: list[Group] = []
        for columns in self.columns:
            # The last level has no tilt, which would cut off the ends of the user's front.
            judges = columns.stop < ends[-1]
            level = Level(
                columns.start,
                amounts[columns],
                shares[columns],
                tilt=_TILT if judges else 0,
                ring=8 * size,
                lifetime=100,
            )
            self.groups.append(Group(first, level, self.levels, least, size, judges))
            self.levels.append(level)
        everything = Level(0, 0 * amounts, 0 * shares, tilt=0.01, ring=1, lifetime=0)
        scouts = Group(first, everything, (), least, least, False)
        self._scouts = [scouts] if len(self.columns) > 1 else []

        exact = self.has_slack | self.discrete
        self._prices = [
            Price(level, exact[columns])
            for level, columns in zip(self.levels[:-1], self.columns, strict=False)
        ]
        self._recent: deque[list[Floats]] = deque(maxlen=max(5, 500 // size))
        # For each group and then the scouts, the objectives in which its mates are to be near.
        self._counted = np.zeros((len(ends), ends[-1]))
        for row, columns in zip(self._counted, [*self.columns, slice(None)], strict=True):
            row[columns] = 1
        self._set_prices()
        self._share_out()
        self._admit(first[:0], _EARLY_EVENNESS)

    def front(self, level: int) -> Floats:
        return self.groups[level].members.f[: self.groups[level].leaders]

    def candidates(self) -> Population:
        """The last group and the earlier fronts, each design once."""
        pool = self.groups[-1].members
        for group in self.groups[:-1]:
            pool += group.members[: group.leaders]
        return pool[np.sort(np.unique(pool.x, axis=0, return_index=True)[1])]

    def run(self, stage: Stage, until: float = 1) -> None:
        search = self.search
        self.breeder.set_mix(_MOVES, foreign=0.2, decades=5)
        while stage.progress < until and search.running(self.groups[-1].members):
            self._generation += 1
            # Every fifth generation is enough, unless the run is short.
            period = min(max(self.pace.horizon // (50 * search.size), 1), 5)
            if self._generation % period == 0:
                self._review()
            born = self.breeder.of_groups(
                self.groups + self._scouts, self._metrics, self._brood.counts
            )
            is_late = self.pace.is_costly or stage.progress > until - _SPREADING
            evenness = _LATE_EVENNESS if is_late else _EARLY_EVENNESS
            self._admit(search.evaluator.evaluate(born), evenness)

    def take_in(self, settled: Population) -> None:
        """Settled designs are the best evidence of where the earlier fronts lie."""
        for group in self.groups[:-1]:
            group.admit(settled, self.scales.overall, _LATE_EVENNESS)
            group.testify(settled, 0, len(settled))
        self.groups[-1].admit(settled, self.scales.of_last_front, _LATE_EVENNESS)

    def _admit(self, children: Population, evenness: float) -> None:
        starts, scouted = self._brood.starts, self._brood.scouted
        for i, group in enumerate(self.groups[:-1]):
            group.admit(children, self.scales.overall, evenness)
            group.testify(children, starts[i + 1], starts[len(self.groups)])
        self.groups[-1].admit(children, self.scales.of_last_front, evenness)
        for scouts in self._scouts:
            seen = scouted if len(children) == starts[-1] else scouted[scouted < len(children)]
            scouts.admit(children[seen], self.scales.overall, _SCOUTS_EVENNESS)
        if self.pace.is_scouting:
            f = children.f
            self._recent.append(
                [f[starts[i] : starts[i + 1], each] for i, each in enumerate(self.columns)]
            )

    def _review(self) -> None:
        fronts = [group.members[: group.leaders] for group in self.groups]
        if self.pace.may_start_anew and self.bends.review(fronts):
            held = [group.members for group in self.groups + self._scouts]
            self.new_starts += 1
            self._start_from(sum(held[1:], held[0]))
            return
        if self.pace.is_scouting:
            members = np.concatenate([each.members.f for each in self.groups + self._scouts])
            self.scales.follow(members, list(map(np.concatenate, zip(*self._recent, strict=True))))
        else:
            self._scouts = []
        self.scales.fit_last_front(self.front(-1))
        for i, price in enumerate(self._prices):
            price.review(self.front(i), self.groups[-1].members.f, self.pace.progress)
        self._set_prices()
        self._share_out()

    def _set_prices(self) -> None:
        for level, columns, price in zip(self.levels, self.columns, self._prices, strict=False):
            level.set_units(self.scales.overall[columns], price.by_column(self.pace.progress))

    def _share_out(self) -> None:
        """A level whose front is nearly a point breeds half as much, and so do the scouts."""
        size = self.search.size
        weights = [1 if each.leaders < 0.1 * size else 2 for each in self.groups[:-1]]
        self._brood = _brood((*weights, 2), bool(self._scouts), size)
        self._metrics = self._counted[: len(self._brood.counts)] / self.scales.of_last_front


@dataclass(frozen=True)
class _Brood:
    """Which children are whose: group i has those from starts[i] to starts[i + 1]."""

    starts: list[int]
    counts: Indices
    # Those that the scouts get to see: their own, and a third of the rest.
    scouted: Indices


@lru_cache(maxsize=64)
def _brood(weights: tuple[int, ...], scouting: bool, size: int) -> _Brood:
    shares = np.cumsum([0, *weights, 1] if scouting else [0, *weights])
    starts = np.rint(shares / shares[-1] * max(size, 2 * (len(shares) - 1))).astype(np.intp)
    others = starts[len(weights)]
    return _Brood(starts.tolist(), np.diff(starts), np.r_[0:others:3, others : starts[-1]])
