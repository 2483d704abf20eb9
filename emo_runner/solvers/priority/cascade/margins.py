"""The two endings of a run. Each gives designs, and the differences that it could not resolve."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from emo_ext.cascade.settling import Settler
from emo_ext.cascade.thinning import thinned
from emo_ext.population import Population
from emo_ext.types import Floats
from emo_runner.core.weights import neighbourhoods
from emo_runner.solvers.priority.cascade.exploring import Cascade
from emo_runner.solvers.stages import Stage

_MOVES = {"cross": 0.02, "shift": 0.15, "shift_few": 0.1, "copy": 0.38, "blend": 0.1, "nudge": 0.25}
# A margin is so many times what is measured...
_SAFETY_FACTOR = 3
# ...on this share of the designs, so that a few stragglers do not set it.
_QUANTILE = 0.9
# In scales: the least margin.
_FINEST = 1e-6
# The same from the first level that has a whole front on.
_FINEST_SETTLED = 1e-3
# The greatest margin, except where the designs still move on an earlier level.
_COARSEST = 0.01
# The front's slope at a design is measured among so many neighbours.
_NEIGHBOURS = 8
# The least slope, so that no local unit is 0.
_FLATTEST = 1e-4
# A design needs so many children to settle.
_SETTLING_GENERATIONS = 20
# Designs that an earlier stage has settled may take this share of the room, and so get ever nearer.
_SETTLED_AGAIN = 0.6


@dataclass(frozen=True)
class Ending:
    designs: Population
    # By column: the margin, and whether it is too large to be mere noise.
    margins: Floats
    coarse: NDArray[np.bool_]
    is_settled: bool


def explored(cascade: Cascade) -> Ending:
    """The margins are what the last group still lacks on the earlier levels."""
    margins, f = np.zeros(len(cascade.has_slack)), cascade.front(-1).copy()
    coarse = np.zeros(len(margins), bool)
    for level, columns in zip(cascade.levels[:-1], cascade.columns, strict=False):
        if not cascade.discrete:
            lacks = np.quantile(level.excesses(f), [1 - _QUANTILE, _QUANTILE])
            little, much = _SAFETY_FACTOR * lacks
            margins[columns] = np.clip(much, _FINEST, _COARSEST)
            # Noise leaves some designs nearly exact. If none is, they are still trading the level.
            coarse[columns] = much > 1e-3 or little > max(much / 4, _FINEST)
    return Ending(cascade.candidates(), _unscaled(cascade, margins), coarse, is_settled=False)


def settled(cascade: Cascade, stage: Stage, wide: slice, earlier: Population | None) -> Ending:
    """No finite front exposes every design that is just off it, so each is moved onto it.

    `wide` is the first such level. The margins are how far the designs moved in the second half.
    """
    search, scales, breeder = cascade.search, cascade.scales.overall, cascade.breeder
    sizes = [each.size for each in cascade.levels]
    has_slack = [bool(cascade.has_slack[columns].any()) for columns in cascade.columns]
    designs = _to_settle(cascade, room_to_settle(stage), wide, earlier)
    local = np.tile(scales, (len(designs), 1))
    local[:, wide] *= _slopes(designs.f[:, wide] / scales[wide])
    settler = Settler(designs, sizes, has_slack, local, price=1e3, reach=0.01)
    slots, metric = settler.slots, np.zeros(len(scales))
    metric[wide] = 1 / scales[wide]
    breeder.set_mix(_MOVES, foreign=0.1, decades=4)
    halfway, at_halfway = (stage.progress + 1) / 2, slots.f.copy()
    while stage.left > 0 and search.running(slots):
        if stage.progress <= halfway:
            at_halfway = slots.f.copy()
        settler.offer(search.evaluator.evaluate(breeder.of_each(slots, metric)))
    moved = np.quantile(abs(slots.f - at_halfway), _QUANTILE, axis=0) / scales
    finest = np.where(np.arange(len(scales)) < wide.start, _FINEST, _FINEST_SETTLED)
    margins = np.maximum(_SAFETY_FACTOR * moved, finest)
    # A wider margin on the last level would keep designs that are clearly worse than others.
    last_level = cascade.columns[-1]
    margins[last_level] = margins[last_level].clip(max=_COARSEST)
    return Ending(slots, _unscaled(cascade, margins), _SAFETY_FACTOR * moved > 0.1, is_settled=True)


def _unscaled(cascade: Cascade, margins: Floats) -> Floats:
    """An objective with `within` has the user's margin, and so gets none of the solver's."""
    return margins * cascade.scales.overall * ~cascade.has_slack


def still_standing(cascade: Cascade, ending: Ending) -> Ending | None:
    """Without the designs that the earlier fronts have since left behind; None if most are."""
    is_behind = _are_behind(cascade, ending.designs, ending.margins)
    if is_behind.sum() > len(is_behind) / 2:
        return None
    return replace(ending, designs=ending.designs[~is_behind])


def fitting_in(
    cascade: Cascade, others: Population, chosen: Population, margins: Floats
) -> Population:
    """Those of the others that may stand beside settled designs. One that beats such a design on
    the last level most likely does so by lying just off an earlier front."""
    others, last_level = cascade.search.evaluator.seen_anew(others), cascade.columns[-1]
    fits = ~_are_behind(cascade, others, margins)
    for row in np.flatnonzero(fits):
        gains = chosen.f[:, last_level] - others.f[row, last_level]
        beaten = (gains >= 0).all(axis=1) & (gains > margins[last_level]).any(axis=1)
        fits[row] = not beaten.any()
    return others[fits]


def _are_behind(cascade: Cascade, designs: Population, margins: Floats) -> NDArray[np.bool_]:
    """In their violation, or by more than the margins on an earlier level."""
    in_scales = margins / cascade.scales.overall
    is_behind = designs.violation > cascade.groups[0].members.violation.min()
    for level, columns in zip(cascade.levels[:-1], cascade.columns, strict=False):
        is_behind |= level.excesses(designs.f.copy()) > in_scales[columns].max()
    return is_behind


def room_to_settle(stage: Stage) -> int:
    """How many designs the rest of the stage can settle."""
    return stage.left // _SETTLING_GENERATIONS


def _to_settle(cascade: Cascade, room: int, wide: slice, earlier: Population | None) -> Population:
    if not earlier:
        return _affordable(cascade, cascade.candidates(), room, wide)
    earlier = cascade.search.evaluator.seen_anew(earlier)
    again = _affordable(cascade, earlier, int(_SETTLED_AGAIN * room), wide)
    return again + _affordable(cascade, cascade.candidates(), room - len(again), wide)


def _affordable(cascade: Cascade, designs: Population, room: int, wide: slice) -> Population:
    """The designs; or, if they are too many, the ends of that level and an even spread."""
    if len(designs) <= room:
        return designs
    tips = np.unique(designs.f[:, wide].argmin(axis=0))[: room // 2]
    scaled = (designs.f - designs.f.min(axis=0)) / cascade.scales.overall
    return designs[np.union1d(tips, thinned(scaled.clip(max=1e100), room - len(tips), 1))]


def _slopes(f: Floats) -> Floats:
    """For each design, how much each objective varies among its neighbours, over the most that any
    does. In common units, designs would slide far along the flat parts of a front."""
    f = f - f.min(axis=0)
    widths = np.ptp(f[neighbourhoods(f, _NEIGHBOURS, exact=True)], axis=1) + 1e-300
    return (widths / widths.max(axis=1, keepdims=True)).clip(_FLATTEST)
