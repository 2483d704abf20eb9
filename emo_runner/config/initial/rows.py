"""The rows of a table, a list or an earlier result, before they are checked."""

import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from emo_runner.config.initial.columns import cells_of, cells_of_array, design_columns
from emo_runner.core.problem import Problem
from emo_runner.core.reach import OUT_OF_REACH
from emo_runner.core.settings import Number, Settings
from emo_runner.core.texts import code_of_output, text_of
from emo_runner.core.trials import Trials
from emo_runner.errors import InputError, inside, shown, suggestion
from emo_runner.files.headings import resembles
from emo_runner.files.numerals import is_number
from emo_runner.files.outcomes import Outcome, is_blank, may_be_status, outcome_of
from emo_runner.files.sheet import Entry, Sheet, read_sheet
from emo_runner.files.source import Source

_HISTORY = {"problem", "solver", "seed", "violation", "evaluation", "error"}
_EXPORTED = (*_HISTORY, "why", "samples")
# An export adds the kind to a name that another column has.
_KIND = re.compile(r" \((variable|objective|output|constraint)\)$")
_MOST_COLUMNS_NAMED = 6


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
    # Its line in a table, or its number in a list.
    place: int
    outcome: Outcome = Outcome.MEASURED
    reason: str = ""
    # The columns of outputs that hold text; None if each cell must tell for itself.
    words: Collection[str] | None = None

    def holds(self, name: str) -> bool:
        return not is_blank(str(self.cells.get(name, "")).strip())

    def key(self, name: str, kind: str) -> str:
        """An export adds the kind to a name that another column has."""
        if kind == "variable" and name != name.lower() and name in self.cells:
            return name
        marked = f"{name.lower()} ({kind})"
        return marked if marked in self.cells else name.lower()

    def value(self, name: str, kind: str) -> float:
        """NaN if there is none."""
        return self.number(key) if self.holds(key := self.key(name, kind)) else math.nan

    def value_or_text(self, name: str) -> float:
        """Of an output that may be text, which it gives as its code."""
        cell = self.cells.get(self.key(name, "output"))
        if self.words is None:
            is_word = isinstance(cell, str) and not is_number(cell) and cell.lower() != "nan"
        else:
            is_word = name.lower() in self.words
        return code_of_output(str(cell)) if cell and is_word else self.value(name, "output")


def tabled(source: Source, problem: Problem, notes: list[str]) -> Iterator[InputRow]:
    """How its columns were understood is added to `notes`."""
    sheet = sheet_for(source, problem)
    if not any(sheet.entries()):
        raise source.error(sheet.table.layout.header_line, "has a header but no rows")
    notes += on_columns(sheet, problem)
    problems = set[str]()
    if "problem" in sheet.headings and "problem" not in map(str.lower, problem.variables):
        problems = {entry["problem"] for entry in sheet.entries()}
    if len(problems) > 1 and problem.label not in problems:
        message = f"mixes the problems {', '.join(sorted(problems)[:5])}; keep the rows of one"
        raise source.error(0, message)
    is_history = _HISTORY.issubset(sheet.headings)
    for entry in sheet.entries():
        if len(problems) < 2 or entry["problem"] == problem.label:
            yield row_of(sheet, entry, is_history)


def sheet_for(source: Source, problem: Problem) -> Sheet:
    """It may have no rows."""
    if twins := _case_twins(problem.variables):
        names = " and ".join(sorted(twins)[:2])
        raise source.error(0, f"headers are read in any case, so rename one of {names}")
    textual = problem.model.textual
    sheet = _with_a_header(source, problem, textual)
    if (with_words := _with_words(sheet, textual)) != textual:
        sheet = _with_a_header(source, problem, with_words)
    if problem.model.runs_users_code:
        _refuse_near_misses(sheet, problem)
        _refuse_unknown_statuses(sheet, problem)
    return sheet


def _with_a_header(source: Source, problem: Problem, texts: Collection[str]) -> Sheet:
    """If no column is required, any of the optional ones shows which row is the header."""
    columns, faults = design_columns(problem), []
    values, words = problem.model.measured_names, {*columns.words, *texts}
    for required in [columns.required] if columns.required else [[n] for n in columns.optional]:
        try:
            return read_sheet(source, required, values, words, columns.optional)
        except InputError as error:
            faults.append(error)
    raise next((each for each in faults if "has no column" not in each.message), faults[0])


def _with_words(sheet: Sheet, outputs: Collection[str]) -> set[str]:
    """Those whose columns hold text. Among numbers a word is a mistake, or tells of a failure."""
    rows: dict[str, dict[str, Entry]] = {name: {} for name in outputs}
    for entry in sheet.entries() if outputs else ():
        for name, by_cell in rows.items():
            by_cell.setdefault(entry[name.lower()], entry)
    found = set()
    for name, by_cell in rows.items():
        numbers, words = 0, []
        for cell, entry in by_cell.items():
            try:
                numbers += not math.isnan(sheet.value(entry, name))
            except InputError:
                words.append(outcome_of(cell))
        # Without any number, a word such as "diverged" is the output itself.
        is_text = words.count(None) >= numbers if numbers else set(words) - {Outcome.PENDING}
        if is_text:
            found.add(name)
    return found


def _unused_columns(sheet: Sheet, problem: Problem) -> list[str]:
    model = problem.model
    errors = (f"{name}_se" for name in model.value_names)
    names = (
        *design_columns(problem).names,
        *model.value_names,
        *model.constraints,
        *_EXPORTED,
        *errors,
    )
    known = {*map(str.lower, names), *sheet.status_columns}
    return [text for name, text in sheet.headings.items() if _KIND.sub("", name) not in known]


def _refuse_near_misses(sheet: Sheet, problem: Problem) -> None:
    """Ignoring `yeild` or `yield_g` would pay again for all that the column holds."""
    unused = {heading.lower(): heading for heading in _unused_columns(sheet, problem)}
    present = {_KIND.sub("", name) for name in sheet.headings}
    for name in problem.model.measured_names:
        if name.lower() in present:
            continue
        for heading in unused.values():
            if resembles(heading, name):
                message = (
                    f"has no column {shown(name)}; give {shown(heading)} that heading if it holds "
                    "those values, or else add an empty column"
                )
                raise sheet.source.error(sheet.table.layout.header_line, message)


def _refuse_unknown_statuses(sheet: Sheet, problem: Problem) -> None:
    """If they differ, some may say that a row's values are not to be trusted."""
    for heading in _unused_columns(sheet, problem):
        if heading.lower().endswith("status") and may_be_status(heading):
            lines = {entry[heading.lower()]: entry.line for entry in sheet.entries()}
            if len(words := [word for word in lines if not is_blank(word)]) > 1:
                message = (
                    f"{heading} is {shown(words[0])}; write done, pending, failed or abandoned, or "
                    "rename the column if it means something else"
                )
                raise sheet.source.error(lines[words[0]], message)


def on_columns(sheet: Sheet, problem: Problem, also_used: str = "") -> Iterator[str]:
    for line in sheet.describing_lines:
        yield f"row {line} is taken for units or types"
    renamed = [
        f"{heading} as {name}"
        for name in (*design_columns(problem).names, *problem.model.value_names)
        if _KIND.sub("", heading := sheet.headings.get(name.lower(), name)).lower() != name.lower()
    ]
    ignored = [each for each in _unused_columns(sheet, problem) if each.lower() != also_used]
    for what, columns in (("read", renamed), ("ignored", ignored)):
        if columns:
            more = len(columns) - _MOST_COLUMNS_NAMED
            named = ", ".join(columns[:_MOST_COLUMNS_NAMED])
            yield f"columns {what}: {named}" + (f" and {more:,} more" if more > 0 else "")


def row_of(sheet: Sheet, entry: Entry, is_history: bool) -> InputRow:
    outcome, reason = entry.outcome, entry.reason
    if is_history and entry["error"] and not entry["error"].startswith(OUT_OF_REACH):
        # Its model may have been mended since, so a failure there teaches nothing.
        outcome, reason = Outcome.ABANDONED, f"its error is {shown(entry['error'])}"
    return InputRow(
        entry.cells,
        partial(sheet.number, entry),
        partial(sheet.source.error, entry.line),
        is_history,
        entry.line,
        outcome,
        reason,
        sheet.words,
    )


def as_table(value: Any, problem: Problem) -> Source | None:
    """A data frame is read like the file that it would write, unless no file could hold it."""
    if not hasattr(value, "to_csv") or not hasattr(value, "columns"):
        return None
    # A variable with `when` may lack its list in the first rows.
    cells = value.to_numpy().flat
    has_lists = any(isinstance(cell, list | tuple | np.ndarray | Mapping) for cell in cells)
    if has_lists or _case_twins(problem.variables):
        return None
    return Source("the data frame", value.to_csv(index=False).encode())


def listed(value: Any, problem: Problem) -> Iterator[InputRow]:
    value = value.to_dict("records") if hasattr(value, "to_dict") else value
    entries = [value] if isinstance(value, Mapping) else value
    if not isinstance(entries, list | tuple | np.ndarray) or getattr(entries, "ndim", 1) == 0:
        raise InputError("must be a CSV file, a workbook, a results folder or a list of designs")
    names = (*design_columns(problem).names, *problem.model.value_names, *_EXPORTED)
    known = set(map(str.lower, names))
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
        yield _entry(cells, index + 1, f"design {index + 1}", index)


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
                if kind == "variable" and math.isnan(value):
                    cell = ""
                elif kind == "variable" and name in choices:
                    cell = choices[name][int(value)]
                elif (text := text_of(value)) is not None:
                    cell = text
                elif value.is_integer():  # as the label of an option would be typed
                    cell = int(value)
                cells.setdefault(name.lower(), cell)  # the value may be of another kind now
                # `InputRow.key` looks for these first.
                is_cased = kind == "variable" and name != name.lower()
                cells[name if is_cased else f"{name.lower()} ({kind})"] = cell
        yield _entry(cells, index + 1, f"design {index + 1} of {title}")


def _case_twins(names: list[str]) -> set[str]:
    """Those that only their case tells apart, as r and R."""
    counts = Counter(map(str.lower, names))
    return {name for name in names if counts[name.lower()] > 1}


def _flattened(entry: Any, problem: Problem) -> Iterator[tuple[str, Any]]:
    names, composites = problem.variables, design_columns(problem).composites
    if composites and isinstance(entry, list | tuple | np.ndarray) and len(entry) == len(names):
        entry = cells_of_array(problem, entry)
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
        if name.lower() in composites:
            yield from cells_of(composites[name.lower()], each)
        elif not isinstance(each, list | tuple | np.ndarray):
            yield name, each
        elif name.lower() == "x" and "x1" in names:
            yield from ((f"x{i}", item) for i, item in enumerate(each, 1))
        else:
            yield from ((f"{name}[{i}]", item) for i, item in enumerate(each))


def _entry(cells: dict[str, Any], place: int, title: str, *keys: int) -> InputRow:
    def error(message: str) -> InputError:
        return InputError(f"in {title}, {message}", *keys)

    def number(name: str) -> float:
        try:
            return _Cell.check({"number": cells[name]}).number
        except InputError as failure:
            raise error(f"{name} {failure.message}") from None

    return InputRow(cells, number, error, _HISTORY.issubset(cells), place)
