"""From one row's cells to a design that the problem allows."""

import math

import numpy as np

from emo_ext.types import Floats
from emo_runner.config.initial.rows import InputRow
from emo_runner.core.problem import Problem
from emo_runner.core.variables import Variable, spans
from emo_runner.core.variables.numeric import Numeric
from emo_runner.core.variables.shares import Shares
from emo_runner.errors import InputError, shown, suggestion
from emo_runner.files.records import TRUTHS


def design_of(row: InputRow, problem: Problem) -> Floats:
    space, x = problem.model.design_space, _as_written(row, problem)
    for place in np.flatnonzero(~((space.lower <= x) & (x <= space.upper))):
        name, low, high = space.names[place], space.lower[place], space.upper[place]
        raise row.error(
            f"{name} is {x[place]:.15g}, outside its bounds {low:.15g} to {high:.15g}; mend the "
            "design or widen them"
        )
    for variable, span in spans(problem.model.variables):
        if fault := variable.fault(x[span]):
            raise row.error(f"{variable.name} {fault}")
    try:
        space.check(x[None])
    except InputError as error:
        raise row.error(error.message) from None
    return x


def measured_design_of(row: InputRow, problem: Problem) -> Floats | None:
    """Its numbers may be beyond the bounds or off the steps, and its shares rounded. None if
    anything else is wrong with it."""
    if not problem.model.variables:
        return None
    x = _as_written(row, problem)
    for variable, span in spans(problem.model.variables):
        if isinstance(variable, Shares):
            shares = variable.unrounded(x[span])
            if shares is None:
                return None
            x[span] = shares
        elif not (isinstance(variable, Numeric) or _is_allowed(variable, x[span])):
            return None
    return x


def _is_allowed(variable: Variable, columns: Floats) -> bool:
    try:
        variable.check(columns[None])
    except InputError:
        return False
    is_inside = ((variable.low <= columns) & (columns <= variable.high)).all()
    return bool(is_inside) and not variable.fault(columns)


def _as_written(row: InputRow, problem: Problem) -> Floats:
    space, choices, design = problem.model.design_space, problem.description.choices, []
    for name, low, high in zip(space.names, space.lower, space.upper, strict=True):
        key = row.key(name, "variable")
        text = str(row.cells.get(key, "")).strip()
        if not text:
            raise row.error(f"{name} has no value; give one")
        if name in choices:
            design.append(_choice(row, key, choices[name]))
        elif (low, high) == (0, 1) and text.lower() in TRUTHS:
            design.append(float(TRUTHS[text.lower()]))
        else:
            design.append(row.number(key))
    return np.array(design, float)


def _choice(row: InputRow, key: str, labels: list[str]) -> float:
    text = str(row.cells[key]).strip()
    for same in (str.__eq__, lambda a, b: a.casefold() == b.casefold()):
        if len(found := [i for i, label in enumerate(labels) if same(label, text)]) == 1:
            return found[0]
    try:  # a spreadsheet writes 1.10 as 1.1
        number = row.number(key)
        found = [i for i, label in enumerate(labels) if _as_number(label) == number]
    except InputError:
        found = []
    if len(found) != 1:
        raise row.error(f"{key} cannot be {shown(text)}; {suggestion(text, labels)}")
    return found[0]


def _as_number(label: str) -> float:
    try:
        return float(label)
    except ValueError:
        return math.nan
