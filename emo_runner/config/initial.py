"""Reading `initial:`."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from emo_ext.types import Floats
from emo_runner.core.coding import Coding
from emo_runner.core.initial import Initial
from emo_runner.core.problem import Problem
from emo_runner.core.settings import Number, Settings
from emo_runner.core.variables import Variable, spans
from emo_runner.errors import InputError, inside, shown, suggestion
from emo_runner.files.source import Source
from emo_runner.files.table import Row, Table, read_table
from emo_runner.models.screen import broken
from emo_runner.problems.own.problem import OwnModel

# Gives the best designs of a results folder as CSV, and whether this model gave their values.
FolderReader = Callable[[Path, Problem, str], tuple[Source, bool]]

_TRUTHS = {"true": 1.0, "yes": 1.0, "on": 1.0, "false": 0.0, "no": 0.0, "off": 0.0}
_NO_VALUE = ("", "na", "n/a", "#n/a", "nan", "-", "none")
_EXPORTED = ("problem", "solver", "seed", "violation", "evaluation", "error", "why")
# Of a step, or of the sum of shares.
_NEAR = 1e-6


class _Cell(Settings):
    number: Number


@dataclass(frozen=True)
class _Design:
    """One row, by the columns' names in lower case."""

    cells: Mapping[str, Any]
    number: Callable[[str], float]
    error: Callable[[str], InputError]


def with_initial(
    problem: Problem, value: Any, folder: Path, model_key: str, read_folder: FolderReader | None
) -> tuple[Problem, list[str]]:
    """The problem starting from those designs, and notes for the user."""
    with inside("initial"):
        trusted, notes = True, list[str]()
        if not isinstance(value, str | PathLike):
            rows = list(_listed(value, problem))
        elif (folder / value).is_dir() and read_folder:
            source, trusted = read_folder(folder / value, problem, model_key)
            rows = list(_tabled(source, problem, []))
        else:
            rows = list(_tabled(Source.read(folder / value), problem, notes))
        if not rows:
            raise InputError("holds no design; add one or remove it")
        designs = np.array([_design(row, problem) for row in rows])
        designs = problem.designs(problem.points(designs))
        values, complete = _values(rows, problem)
    first = np.sort(np.unique(designs, axis=0, return_index=True)[1])
    # Of a repeated design, a row with values is worth more than one without.
    for row in np.flatnonzero(complete)[::-1] if len(first) < len(designs) else ():
        same = (designs == designs[row]).all(axis=1)
        values[same], complete[same] = values[row], True
    designs, values, complete = designs[first], values[first], complete[first]
    model = problem.model
    pays = isinstance(model, OwnModel) and bool(model.recipe.target)
    partly = np.isfinite(values[:, 0]) & ~complete
    if pays and partly.any() and trusted:
        needed = ", ".join(_value_names(problem))
        notes.append(f"{partly.sum()} initial designs lack one of {needed}, so they are evaluated")
    if pays and not trusted:
        notes.append("the initial designs are not known to be of this model, so they are evaluated")
    screened: Floats = np.zeros(len(designs))
    if isinstance(model, OwnModel) and model.recipe.screen:
        screened = broken(model.recipe.screen, designs)[1]
    return problem.starting_from(
        Initial(designs, values, complete & pays & trusted, screened)
    ), notes


def _value_names(problem: Problem) -> list[str]:
    model = problem.model
    return model.recipe.outputs.names if isinstance(model, OwnModel) else problem.objectives


def _tabled(source: Source, problem: Problem, notes: list[str]) -> Iterator[_Design]:
    variables = [name.lower() for name in problem.variables]
    table = read_table(source, variables, {f"{name} (variable)": name for name in variables})
    known = {*variables, *map(str.lower, _value_names(problem)), *_EXPORTED}
    if unused := [name for name in table.columns if name.partition(" (")[0] not in known]:
        notes.append(f"{source.name}: these columns are ignored: {', '.join(unused)}")
    problems = {row["problem"] for row in table.rows} if "problem" not in variables else set()
    if len(problems) > 1 and problem.label not in problems:
        message = f"mixes the problems {', '.join(sorted(problems)[:5])}; keep the rows of one"
        raise source.error(0, message)
    for row in table.rows:
        if len(problems) < 2 or row["problem"] == problem.label:
            yield _row(table, row)


def _row(table: Table, row: Row) -> _Design:
    return _Design(
        row.cells,
        lambda name: table.number(row, name),
        lambda message: table.source.error(row.line, message),
    )


def _listed(value: Any, problem: Problem) -> Iterator[_Design]:
    value = value.to_dict("records") if hasattr(value, "to_dict") else value
    entries = [value] if isinstance(value, Mapping) else value
    if not isinstance(entries, list | tuple | np.ndarray) or getattr(entries, "ndim", 1) == 0:
        raise InputError("must be a CSV file, a results folder or a list of designs")
    known = {name.lower() for name in (*problem.variables, *_value_names(problem), *_EXPORTED)}
    for index, entry in enumerate(entries):
        with inside(index):
            cells = dict(_flattened(entry, problem))
            for name in (name for name in cells if name.partition(" (")[0] not in known):
                raise InputError(f"{name} is no variable or value; {suggestion(name, known)}")
        yield _entry(cells, index)


def _flattened(entry: Any, problem: Problem) -> Iterator[tuple[str, Any]]:
    names = problem.variables
    if not isinstance(entry, Mapping):
        if not isinstance(entry, list | tuple | np.ndarray) or len(entry) != len(names):
            raise InputError(f"must be `name: value` pairs, or a list of {len(names)} values")
        choices = problem.description.choices if isinstance(entry, np.ndarray) else {}
        entry = {  # a row of a result's x holds the numbers of its choices
            name: dict(enumerate(choices[name])).get(each, each) if name in choices else each
            for name, each in zip(names, entry, strict=True)
        }
    for key, each in entry.items():
        name = str(key).strip().lower()
        if not isinstance(each, list | tuple | np.ndarray):
            yield name, each
        elif name == "x" and "x1" in names:
            yield from ((f"x{i}", item) for i, item in enumerate(each, 1))
        else:
            yield from ((f"{name}[{i}]", item) for i, item in enumerate(each))


def _entry(cells: dict[str, Any], index: int) -> _Design:
    def error(message: str) -> InputError:
        return InputError(f"in design {index + 1}, {message}", index)

    def number(name: str) -> float:
        try:
            return _Cell.check({"number": cells[name]}).number
        except InputError as failure:
            raise error(f"{name} {failure.message}") from None

    return _Design(cells, number, error)


def _design(row: _Design, problem: Problem) -> Floats:
    model, design = problem.model, []
    space, choices = model.design_space, problem.description.choices
    for name, low, high in zip(space.names, space.lower, space.upper, strict=True):
        key = next(filter(row.cells.__contains__, [f"{name.lower()} (variable)", name.lower()]), "")
        text = str(row.cells.get(key, "")).strip()
        if not text:
            raise row.error(f"{name} has no value; give one")
        if name in choices:
            value = _choice(row, key, choices[name])
        elif (low, high) == (0, 1) and text.lower() in _TRUTHS:
            value = _TRUTHS[text.lower()]
        else:
            value = row.number(key)
        if not low <= value <= high:
            raise row.error(
                f"{name} is {text}, outside its bounds {low:.15g} to {high:.15g}; mend the design "
                "or widen them"
            )
        design.append(value)
    x = np.array(design)
    for variable, span in spans(model.variables) if isinstance(model, OwnModel) else ():
        if fault := _off_its_values(variable, x[span]):
            raise row.error(f"{variable.name} {fault}")
    try:
        space.check(x[None])
    except InputError as error:
        raise row.error(error.message) from None
    return x


def _choice(row: _Design, key: str, labels: list[str]) -> float:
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


def _off_its_values(variable: Variable, values: Floats) -> str:
    if variable.shares and abs(values.sum() - 1) > _NEAR:
        return f"adds up to {values.sum():.9g}; make its shares add up to 1"
    if variable.step:
        coding = Coding([variable])
        nearest = coding.designs(coding.coordinates(values[None]))[0]
        if (off := abs(nearest - values) > _NEAR * variable.step).any():
            return (
                f"is {values[off][0]:.15g}, which is on no step of {variable.step:g}; the nearest "
                f"is {nearest[off][0]:.15g}"
            )
    return ""


def _values(rows: list[_Design], problem: Problem) -> tuple[Floats, Any]:
    """A table as the model's own would be, and the rows that lack nothing."""
    names = [name.lower() for name in (*_value_names(problem), "violation")]
    table = np.full((len(rows), len(names)), np.nan)
    for row, values in zip(rows, table, strict=True):
        for place, name in enumerate(names):
            key = next(filter(row.cells.__contains__, [f"{name} (objective)", name]), "")
            if str(row.cells.get(key, "")).strip().lower() not in _NO_VALUE:
                values[place] = row.number(key)
    model = problem.model
    constraints = len(model.recipe.outputs.constraints) if isinstance(model, OwnModel) else 0
    start = len(names) - 1 - constraints
    summed = np.maximum(table[:, start:-1], 0).sum(axis=1)
    # A violation above 0 may be of formulas, so it cannot stand in for the model's constraints.
    table[:, -1] = np.where(np.isnan(summed) & (table[:, -1] == 0), 0, summed)
    return table, np.isfinite(table[:, :start]).all(axis=1) & np.isfinite(table[:, -1])
