"""Finding the row that a result belongs in."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from emo_ext.types import Floats
from emo_runner.config.initial.measurements import read_measurements
from emo_runner.config.initial.rows import listed
from emo_runner.core.problem import Problem
from emo_runner.core.reach import exact_points
from emo_runner.core.trials import State
from emo_runner.core.variables import spans
from emo_runner.errors import InputError, inside
from emo_runner.files.outcomes import Outcome
from emo_runner.lab.cells import result_cells, results_of, settings_of
from emo_runner.lab.table import LabTable

# Of a continuous variable's range: people round, and an oven misses its setting, by about this.
_SAME_SETTING = 0.01


def tell(table: LabTable, design: Mapping[str, Any], values: Mapping[str, Any] | None) -> None:
    problem = table.problem
    x = _design(problem, design)
    with inside("values"):
        results = results_of(problem, values)
    (settings,) = settings_of(problem, x[None])
    # An objective may be a variable too.
    needed = [name.lower() for name in results if name not in settings]
    waiting = {
        row.place: index
        for index, row in enumerate(table.rows)
        if row.outcome in (Outcome.MEASURED, Outcome.PENDING)
        and not (all if values is None else any)(map(row.holds, needed))
    }
    trials = table.measurements([table.rows[index] for index in waiting.values()]).trials
    if values is None:  # a finished row that lacks an output has not failed
        trials = trials[trials.state == State.PENDING]
    gaps = _gaps(problem, trials.x, x)
    if not (gaps <= _SAME_SETTING).any():
        table.add([results | settings])
        return
    index = waiting[int(trials.id[gaps.argmin()])]
    row = table.rows[index]
    gaps_only = {name: cell for name, cell in results.items() if not row.holds(name.lower())}
    table.fill(index, gaps_only | settings if gaps.min() else gaps_only)


def add_past(table: LabTable) -> None:
    """The rows of the problem's `initial`. Those without values are pending."""
    problem = table.problem
    if not problem.past:
        return
    lessons, starts, names = problem.past.lessons, problem.past.starts, problem.model.measured_names
    rows = []
    for settings, values, state in zip(
        settings_of(problem, lessons.x), lessons.values(names), lessons.state, strict=True
    ):
        outcome = Outcome.FAILED if state == State.FAILED else Outcome.MEASURED
        rows.append(result_cells(problem, values, outcome) | settings)
    table.add([*rows, *settings_of(problem, starts.x[~problem.model.has_values(starts)])])


def _design(problem: Problem, design: Mapping[str, Any]) -> Floats:
    """It may lie beyond the bounds or off the steps."""
    if not hasattr(design, "items"):
        raise InputError("must be a dict by the variables' names, as `ask` gives it", "design")
    try:
        (row,) = listed([dict(design.items())], problem)
        return read_measurements([replace(row, error=InputError)], problem).trials.x[0]
    except InputError as error:
        raise InputError(error.message, "design") from None


def _gaps(problem: Problem, designs: Floats, design: Floats) -> Floats:
    """For each of the designs, the widest gap to that one, as a share of a variable's range."""
    points = exact_points(problem, np.vstack([design, designs]))
    gaps = abs(points[1:] - points[0]) / np.maximum(problem.upper - problem.lower, 1e-300)
    for variable, span in spans(problem.model.variables):
        if not variable.continuous:
            gaps[:, span] = np.where(abs(points[1:, span] - points[0, span]) < 0.5, 0, np.inf)
    return np.asarray(gaps.max(axis=1))
