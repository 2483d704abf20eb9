"""Explore, settle if an earlier level has a whole front, and choose."""

import numpy as np

from emo_ext.population import Population
from emo_runner.core.parameters import Operators
from emo_runner.solvers.priority.cascade.choosing import result_of
from emo_runner.solvers.priority.cascade.exploring import Cascade
from emo_runner.solvers.priority.cascade.margins import (
    Ending,
    explored,
    fitting_in,
    room_to_settle,
    settled,
    still_standing,
)
from emo_runner.solvers.priority.cascade.pace import SCOUTING
from emo_runner.solvers.registry import Use, solver
from emo_runner.solvers.search import Search
from emo_runner.solvers.stages import Stage, endless_stages
from emo_runner.solvers.surrogate.start import Starting

# In scales: a front that is narrower counts as a point.
_WIDE = 0.02
# Fewer designs than this are not worth settling.
_FEWEST_SETTLED = 10
# On a costly model stages end close together, since only a whole one gives newly settled designs...
_STAGE_ENDS = (10, 15, 20, 30, 50, 75)
# ...but each has at least so many generations, since a shorter one settles too few.
_STAGE_GENERATIONS = 20
# Once a stage has settled designs, exploring gains less, and gets only this share of the next.
_EXPLORING_AGAIN = 0.3


class Parameters(Operators, Starting):
    pass


@solver(
    "pl-cascade",
    "a group of designs per level; finds the whole optimal set, also where a level ties",
    notes="Our own method. Without `within`, differences too small for the run to resolve count as "
    "ties.",
    parameters=Parameters,
    priority="levels",
    revision=2,
    use=Use.LEVELS,
    scales="free",
    population="pairwise",
)
def pl_cascade(search: Search, parameters: Parameters) -> Population:
    cascade = Cascade(search)
    ending = _in_stages(cascade) if cascade.pace.is_costly else _run(cascade, Stage(search))
    chosen = result_of(search, ending)
    if ending.is_settled and search.best_of_start:
        search.best_of_start = fitting_in(cascade, search.best_of_start, chosen, ending.margins)
    by_objective = search.priority.view.columns.argsort()
    if ending.margins.any():
        search.margins = cascade.bends.in_plain_units(ending.margins)[by_objective]
    search.coarse = bool((ending.coarse & ~cascade.has_slack).any())
    return chosen


def _run(cascade: Cascade, stage: Stage, best_settled: Population | None = None) -> Ending:
    cascade.run(stage, until=_EXPLORING_AGAIN if best_settled else SCOUTING)
    wide = _level_to_settle(cascade, stage)
    if wide and cascade.search.evaluator.running():
        return settled(cascade, stage, wide, best_settled)
    cascade.run(stage)
    return explored(cascade)


def _in_stages(cascade: Cascade) -> Ending:
    """If the budget ends within a stage, what the one before has settled is the result."""
    search = cascade.search
    earlier = best_settled = None
    for stage in endless_stages(search, _STAGE_ENDS, _STAGE_GENERATIONS * search.size):
        new_starts = cascade.new_starts
        ending = _run(cascade, stage, best_settled)
        if ending.is_settled:
            cascade.take_in(ending.designs)
        if stage.left > 0:
            break
        if not search.evaluator.running():
            return ending
        earlier = ending if ending.is_settled else None
        best_settled = result_of(search, ending) if ending.is_settled else None
    # After a new start, the earlier designs and margins are on other scales.
    if earlier and cascade.new_starts == new_starts:
        return still_standing(cascade, earlier) or explored(cascade)
    return explored(cascade)


def _level_to_settle(cascade: Cascade, stage: Stage) -> slice | None:
    if cascade.discrete or room_to_settle(stage) < _FEWEST_SETTLED:
        return None
    for level, columns in enumerate(cascade.columns[:-1]):
        widths = np.ptp(cascade.front(level), axis=0) / cascade.scales.overall
        if (widths[columns] > _WIDE).any() and not cascade.has_slack[columns].any():
            return columns
    return None
