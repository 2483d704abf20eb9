"""The rows of a table, a list or an earlier result, before they are checked."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from emo_runner.core.problem import Problem
from emo_runner.core.settings import Number, Settings
from emo_runner.core.trials import Trials
from emo_runner.errors import InputError, inside, suggestion
from emo_runner.files.records import NO_VALUE, TRUTHS
from emo_runner.files.source import Source
from emo_runner.files.table import Row, Table, read_table

_HISTORY = {"problem", "solver", "seed", "violation", "evaluation", "error"}
_EXPORTED = (*_HISTORY, "why")


class _Cell(Settings):
    number: Number


@dataclass(frozen=True)
class InputRow:
    """One row, by the columns' names in lower case."""

    cells: Mapping[str, Any]
    number: Callable[[str], float]
    error: Callable[[str], InputError]
    # Did `emo export --history` write it?
    is_history: bool

    def holds(self, name: str) -> bool:
        return str(self.cells.get(name, "")).strip().lower() not in NO_VALUE

    def key(self, name: str, kind: str) -> str:
        """An export adds the kind to a name that another column has."""
        if kind == "variable" and name != name.lower() and name in self.cells:
            return name
        marked = f"{name.lower()} ({kind})"
        return marked if marked in self.cells else name.lower()

    def value(self, name: str, kind: str) -> float:
        """NaN if there is none."""
        return self.number(key) if self.holds(key := self.key(name, kind)) else math.nan


def tabled(source: Source, problem: Problem, notes: list[str]) -> Iterator[InputRow]:
    variables = [name.lower() for name in problem.variables]
    if twins := _case_twins(problem.variables):
        names = " and ".join(sorted(twins)[:2])
        raise source.error(0, f"headers are read in any case, so rename one of {names}")
    table = read_table(source, variables, {f"{name} (variable)": name for name in variables})
    known = {*variables, *map(str.lower, problem.model.value_names), *_EXPORTED}
    known |= set(map(str.lower, problem.model.constraints))
    if unused := [name for name in table.columns if not {name, name.partition(" (")[0]} & known]:
        notes.append(f"{source.name}: these columns are ignored: {', '.join(unused)}")
    problems = {row["problem"] for row in table.rows} if "problem" not in variables else set()
    if len(problems) > 1 and problem.label not in problems:
        message = f"mixes the problems {', '.join(sorted(problems)[:5])}; keep the rows of one"
        raise source.error(0, message)
    is_history = _HISTORY.issubset(table.columns)
    values = [name.lower() for name in problem.model.value_names]
    pending = 0
    for index, row in enumerate(table.rows):
        if index == 0 and _describes_columns(row, problem):
            notes.append(f"{source.name}: line {row.line} is taken for units or types, and skipped")
        elif len(problems) > 1 and row["problem"] != problem.label:
            continue
        elif any(row[name].lower() == "pending" for name in values):
            pending += 1
        else:
            yield _row(table, row, is_history)
    if pending:
        notes.append(f"{source.name}: {pending:,} rows that are PENDING are left out")


def _describes_columns(row: Row, problem: Problem) -> bool:
    """A row of units or types has words where a design has numbers, and starts no cell with one."""
    choices = problem.description.choices
    cells = [row[name.lower()].lower() for name in problem.variables if name not in choices]
    has_words = any(cell not in NO_VALUE for cell in cells)
    has_truths = any(cell in TRUTHS for cell in cells)
    has_numbers = any(re.match(r"[-+\u2212$€£]?[.,]?\d", cell) for cell in row.cells.values())
    return has_words and not has_truths and not has_numbers


def _row(table: Table, row: Row, is_history: bool) -> InputRow:
    return InputRow(
        row.cells,
        lambda name: table.number(row, name),
        lambda message: table.source.error(row.line, message),
        is_history,
    )


def listed(value: Any, problem: Problem) -> Iterator[InputRow]:
    value = value.to_dict("records") if hasattr(value, "to_dict") else value
    entries = [value] if isinstance(value, Mapping) else value
    if not isinstance(entries, list | tuple | np.ndarray) or getattr(entries, "ndim", 1) == 0:
        raise InputError("must be a CSV file, a workbook, a results folder or a list of designs")
    known = {name.lower() for name in (*problem.variables, *problem.model.value_names, *_EXPORTED)}
    twins = _case_twins(problem.variables)
    for index, entry in enumerate(entries):
        with inside(index):
            cells = {
                name if name in twins else name.lower(): value
                for name, value in _flattened(entry, problem)
            }
            for name in cells:
                if not {name.lower(), name.lower().rpartition(" (")[0]} & known:
                    raise InputError(f"{name} is no variable or value; {suggestion(name, known)}")
            if lacking := twins - cells.keys():
                raise InputError(f"{min(lacking)} has no value; give one")
        yield _entry(cells, f"design {index + 1}", index)


def of_trials(
    trials: Trials, choices: Mapping[str, list[str]], meets_constraints: bool, title: str
) -> Iterator[InputRow]:
    """The trials of another problem, whose bounds and options may differ. `title` names them."""
    names = trials.names
    for index in range(len(trials)):
        cells: dict[str, Any] = {"violation": 0} if meets_constraints else {}
        for kind, kind_names, block in (
            ("objective", names.objectives, trials.f),
            ("variable", names.variables, trials.x),
            ("output", names.outputs, trials.outputs),
        ):
            for name, value in zip(kind_names, block[index].tolist(), strict=True):
                cell = value
                if kind == "variable" and name in choices:
                    cell = choices[name][int(value)]
                elif value.is_integer():  # as the label of an option would be typed
                    cell = int(value)
                cells.setdefault(name.lower(), cell)  # the value may be of another kind now
                # `InputRow.key` looks for these first.
                is_cased = kind == "variable" and name != name.lower()
                cells[name if is_cased else f"{name.lower()} ({kind})"] = cell
        yield _entry(cells, f"design {index + 1} of {title}")


def _case_twins(names: list[str]) -> set[str]:
    """Those that only their case tells apart, as r and R."""
    counts = Counter(map(str.lower, names))
    return {name for name in names if counts[name.lower()] > 1}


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
        name = str(key).strip()
        if not isinstance(each, list | tuple | np.ndarray):
            yield name, each
        elif name.lower() == "x" and "x1" in names:
            yield from ((f"x{i}", item) for i, item in enumerate(each, 1))
        else:
            yield from ((f"{name}[{i}]", item) for i, item in enumerate(each))


def _entry(cells: dict[str, Any], title: str, *keys: int) -> InputRow:
    def error(message: str) -> InputError:
        return InputError(f"in {title}, {message}", *keys)

    def number(name: str) -> float:
        try:
            return _Cell.check({"number": cells[name]}).number
        except InputError as failure:
            raise error(f"{name} {failure.message}") from None

    return InputRow(cells, number, error, _HISTORY.issubset(cells))
