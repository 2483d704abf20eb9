"""From rows to the trials that a problem starts from.

A trial is done if its values stand in for the model's. Otherwise it is pending, and whatever values
it has only help in choosing among the designs. After the model's own constraints come two more
columns, `MODEL_VIOLATION` and `FORMULA_VIOLATION`.
"""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from emo_ext.types import Flags, Floats, Indices
from emo_runner.config.initial.design import design_of
from emo_runner.config.initial.rows import InputRow
from emo_runner.core.problem import Model, Problem
from emo_runner.core.trials import (
    FORMULA_VIOLATION,
    MODEL_VIOLATION,
    Names,
    Provenance,
    State,
    Trials,
)
from emo_runner.errors import InputError, shown
from emo_runner.models.known_values import as_model_rows


def initial_trials(
    rows: Iterable[InputRow], problem: Problem, notes: list[str], same_model: bool | None
) -> Trials:
    """Each distinct design once. What the user should know is added to `notes`.

    For the rows of a results folder, `same_model` says whether this model gave their values. It is
    None for the user's own rows, which are taken on trust.
    """
    model = problem.model
    designs, values, is_history = _read(rows, problem, notes)
    designs = problem.designs(problem.points(designs))
    _fill_in_violation(values, model, is_history)
    for name, formula in model.formula_objectives.items():
        used = values[:, [model.value_names.index(each) for each in formula.uses]]
        values[:, model.objectives.index(name)] = formula.compute(designs, used)
    is_complete = _complete(values, model)
    kept, disputed = _distinct(designs, values, is_complete)
    designs, values, is_complete = designs[kept], values[kept], is_complete[kept]

    # Formulas and built-in problems are always computed.
    is_done = np.zeros(len(designs), bool)
    if model.runs_users_code:
        if same_model is False:
            notes.append(
                "the initial designs are not known to be of this model, so they are evaluated"
            )
        else:
            is_done = is_complete
            notes += _on_gaps(model, values[~is_complete], is_history[0])
        if same_model is None and is_complete.any():
            notes += _on_trust(model, values[is_complete], disputed)

    of_formulas = model.formula_violation(designs, values, is_complete)
    f, outputs, constraints = np.hsplit(
        values, np.cumsum([len(model.objectives), len(model.outputs)])
    )
    constraint_names = [*model.answered_constraints, MODEL_VIOLATION, FORMULA_VIOLATION]
    return Trials.of(
        Names(problem.variables, model.objectives, model.outputs, constraint_names),
        designs,
        f,
        values[:, -1] + of_formulas,
        outputs=outputs,
        constraints=np.column_stack([constraints, of_formulas]),
        state=np.where(is_done, State.DONE, State.PENDING),
        origin=Provenance("initial"),
    )


def initial_identity(initial: Trials) -> dict[str, Any]:
    """What goes into a run's key. Stored runs are found by it, so its layout never changes."""
    return {
        "designs": initial.x,
        "values": as_model_rows(initial),
        "given": initial.state == State.DONE,
        "screened": initial.values([FORMULA_VIOLATION])[:, 0],
    }


def _read(
    rows: Iterable[InputRow], problem: Problem, notes: list[str]
) -> tuple[Floats, Floats, Flags]:
    """The designs, their values followed by the stated violation, and which are of a history.

    Nobody chose a history's rows, so a useless one is left out in place of being an error.
    """
    model = problem.model
    columns = [
        *((name, "objective") for name in model.objectives),
        *((name, "output") for name in model.outputs),
        *((name, "constraint") for name in model.answered_constraints),
        ("violation", ""),
    ]
    designs, values, is_history, faults = [], [], [], []
    for row in rows:
        try:
            if row.is_history and row.holds("error"):
                raise row.error(f"its error is {shown(row.cells['error'])}")
            design = design_of(row, problem)
        except InputError as fault:
            if not row.is_history:
                raise
            faults.append(fault)
            continue
        if not (row.is_history and _was_turned_away(row, problem)):
            designs.append(design)
            values.append([row.value(name, kind) for name, kind in columns])
            is_history.append(row.is_history)
    if faults and not designs:
        faults[0].message += "; no other row of this history can be used either"
        raise faults[0]
    if not designs:
        raise InputError("holds no design; add one or remove it")
    if faults:
        notes.append(f"{len(faults):,} rows of the history are left out, first {faults[0]}")
    return np.array(designs), np.array(values, float), np.array(is_history)


def _was_turned_away(row: InputRow, problem: Problem) -> bool:
    objectives = (row.value(name, "objective") for name in problem.objectives)
    return row.value("violation", "") > 0 and all(map(math.isnan, objectives))


def _fill_in_violation(values: Floats, model: Model, is_history: Flags) -> None:
    """Replace the stated violation with that of the model's constraints, or NaN if it is unknown.

    A stated 0 stands for the constraints that a row lacks. A greater value cannot, since it may be
    of formulas. Nor can a history's 0: a constraint that has no column there was never measured.
    """
    first_constraint = len(model.objectives) + len(model.outputs)
    excess = np.maximum(values[:, first_constraint:-1], 0)
    is_said_to_hold = (values[:, -1] == 0) & ~(excess > 0).any(axis=1) & ~is_history
    values[:, -1] = np.where(is_said_to_hold, 0, excess.sum(axis=1))


def _complete(values: Floats, model: Model) -> Flags:
    """The rows that have all objectives and outputs, and the violation."""
    needed = [*range(len(model.objectives) + len(model.outputs)), -1]
    return np.asarray(np.isfinite(values[:, needed]).all(axis=1))


def _distinct(designs: Floats, values: Floats, is_complete: Flags) -> tuple[Indices, int]:
    """Each design's first row with all values, or else its first; and how many designs have rows
    that disagree."""
    _, first_rows, design_of_row = np.unique(
        designs, axis=0, return_index=True, return_inverse=True
    )
    complete_rows = np.flatnonzero(is_complete)
    their_designs = design_of_row.ravel()[complete_rows]
    with_values, places = np.unique(their_designs, return_index=True)
    kept = first_rows.copy()
    kept[with_values] = complete_rows[places]
    differs = (abs(values[complete_rows] - values[kept[their_designs]]) > 0).any(axis=1)
    return kept[first_rows.argsort()], len(np.unique(their_designs[differs]))


def _lacking(model: Model, values: Floats) -> str:
    names = [name for i, name in enumerate(model.value_names) if np.isnan(values[:, i]).any()]
    return ", ".join(name for name in names if name not in model.formula_objectives)


def _on_gaps(model: Model, incomplete: Floats, is_history: bool) -> list[str]:
    partial = incomplete[np.isfinite(incomplete[:, 0])]
    if not len(partial):
        return []
    note = f"{len(partial)} initial designs lack {_lacking(model, partial)}, so they are evaluated"
    if np.isnan(partial[:, -1]).any() and not is_history:
        note += "; `violation: 0` can stand for the constraints"
    return [note]


def _on_trust(model: Model, complete: Floats, disputed: int) -> list[str]:
    notes = [f"the values of {len(complete)} initial designs are taken as given, unchecked"]
    if unstated := _lacking(model, complete):
        notes[0] += f", and `violation: 0` to mean that they meet {unstated}"
    if disputed:
        notes.append(
            f"{disputed} initial designs are given again with other values; the first ones count"
        )
    return notes
