"""From one row's cells to a design that the problem allows."""

import math
from contextlib import suppress

import numpy as np

from emo_ext.types import Floats
from emo_runner.config.initial.columns import design_columns
from emo_runner.config.initial.rows import InputRow
from emo_runner.core.problem import Problem
from emo_runner.core.variables import Variable, spans
from emo_runner.core.variables.base import Cells
from emo_runner.core.variables.labels import place_among
from emo_runner.core.variables.numeric import Numeric
from emo_runner.core.variables.shares import Shares
from emo_runner.errors import InputError
from emo_runner.files.headings import resembles
from emo_runner.files.outcomes import is_blank
from emo_runner.files.records import TRUTHS


class FormerOption(InputError):
    """A word or number that a choice does not have, and that looks like no misspelling."""


def design_of(row: InputRow, problem: Problem) -> Floats:
    space, x = problem.model.design_space, _as_written(row, problem)
    for place in np.flatnonzero((x < space.lower) | (x > space.upper)):
        name, low, high = space.names[place], space.lower[place], space.upper[place]
        raise row.error(
            f"{name} is {x[place]:.15g}, outside its bounds {low:.15g} to {high:.15g}; mend the "
            "design or widen them"
        )
    for variable, span in spans(problem.model.variables):
        if not math.isnan(x[span.start]) and (fault := variable.fault(x[span])):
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
        if math.isnan(x[span.start]):
            continue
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
    """With NaN for each variable that is absent, whatever its cells hold."""
    model = problem.model
    if not model.variables:
        bounds = zip(problem.variables, model.space.lower, model.space.upper, strict=True)
        return np.array([_number(row, name, (low, high)) for name, low, high in bounds])
    x = np.concatenate([_columns(row, each, problem) for each in model.variables])
    try:
        return model.coding.without_absent(x[None])[0] if model.coding else x
    except InputError as error:
        raise row.error(error.message) from None


def _columns(row: InputRow, variable: Variable, problem: Problem) -> Floats:
    try:
        if variable.is_composite:
            return _composite(row, variable, design_columns(problem).short)
        if variable.labels:
            return np.array([_choice(row, name, variable.labels) for name in variable.columns])
        bounds = variable.low, variable.high
        return np.array([_number(row, name, bounds) for name in variable.columns])
    except InputError:
        printed = variable.printed(np.empty((0, variable.width)))
        keys = (row.key(each.name, "variable") for each in printed)
        if not variable.when or any(map(row.holds, keys)):
            raise
        return np.full(variable.width, math.nan)


def _composite(row: InputRow, variable: Variable, short: dict[str, str]) -> Floats:
    def key(name: str) -> str:
        full = row.key(name, "variable")
        return full if full in row.cells else row.key(short.get(name, name), "variable")

    def text(name: str) -> str:
        cell = row.cells.get(key(name))
        return "" if cell is None or cell != cell else str(cell).strip()  # NaN is empty too

    try:
        return variable.read(Cells(text, lambda name: row.number(key(name))))
    except InputError as error:
        raise (error if error.file or error.keys else row.error(error.message)) from None


def _number(row: InputRow, name: str, bounds: tuple[float, float]) -> float:
    key = _filled_key(row, name)
    text = str(row.cells[key]).strip()
    if bounds == (0, 1) and text.lower() in TRUTHS:
        return float(TRUTHS[text.lower()])
    return row.number(key)


def _filled_key(row: InputRow, name: str) -> str:
    key = row.key(name, "variable")
    if not str(row.cells.get(key, "")).strip():
        raise row.error(f"{name} has no value; give one")
    return key


def _choice(row: InputRow, name: str, labels: tuple[str, ...]) -> float:
    key = _filled_key(row, name)
    text = str(row.cells[key]).strip()
    try:
        return float(place_among(labels, text, key))
    except InputError as error:
        with suppress(InputError):  # its number may have a decimal comma, or a unit
            return float(place_among(labels, repr(row.number(key)), key))
        fault = row.error(error.message)
    is_word = not any(map(str.isdigit, text))
    if is_blank(text) or (is_word and any(resembles(text, label) for label in labels)):
        raise fault
    raise FormerOption(fault.message, *fault.keys, file=fault.file, line=fault.line)
