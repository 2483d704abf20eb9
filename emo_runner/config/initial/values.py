"""What the rows say that the model gives, and what the user should know of that."""

import math
from collections.abc import Iterator

import numpy as np

from emo_ext.types import Flags, Floats
from emo_runner.config.initial.rows import Cells
from emo_runner.core.problem import Problem


def values_of(rows: list[Cells], problem: Problem) -> tuple[Floats, Flags]:
    """A table as the model's own would be, and the rows that lack nothing."""
    names, constraints = problem.model.value_names, problem.model.answered_constraints
    m = len(problem.objectives)
    start = len(names) - len(constraints)
    kinds = ["objective"] * m + ["output"] * (start - m) + ["constraint"] * len(constraints)
    table = np.array(
        [[*map(row.value, names, kinds), row.value("violation", "")] for row in rows], float
    )
    excess = np.maximum(table[:, start:-1], 0)
    # A violation above 0 may be of formulas, so it cannot stand in for the model's constraints.
    # Nor can a history's 0: a constraint that has no column there was never measured.
    vouched = (table[:, -1] == 0) & ~(excess > 0).any(axis=1) & [not row.recorded for row in rows]
    table[:, -1] = np.where(vouched, 0, excess.sum(axis=1))
    return table, np.isfinite(table[:, :start]).all(axis=1) & np.isfinite(table[:, -1])


def was_turned_away(row: Cells, problem: Problem) -> bool:
    """By a formula, before it reached the model."""
    objectives = (row.value(name, "objective") for name in problem.objectives)
    return row.value("violation", "") > 0 and all(map(math.isnan, objectives))


def _lacking(problem: Problem, values: Floats) -> list[str]:
    names = problem.model.value_names
    return [name for i, name in enumerate(names) if np.isnan(values[:, i]).any()]


def on_gaps(problem: Problem, values: Floats, complete: Flags, recorded: bool) -> Iterator[str]:
    if (partly := np.isfinite(values[:, 0]) & ~complete).any():
        names, untold = _lacking(problem, values[partly]), np.isnan(values[partly, -1]).any()
        yield (
            f"{partly.sum()} initial designs lack {', '.join(names)}, so they are evaluated"
            + "; `violation: 0` can stand for the constraints" * bool(untold and not recorded)
        )


def on_trust(problem: Problem, values: Floats, disputed: int) -> Iterator[str]:
    """`values` holds the rows that stand in for the model's."""
    unseen = _lacking(problem, values)
    yield (
        f"the values of {len(values)} initial designs are taken as given, unchecked"
        + f", and `violation: 0` to mean that they meet {', '.join(unseen)}" * bool(unseen)
    )
    if disputed:
        yield f"{disputed} initial designs are given again with other values; the first ones count"
