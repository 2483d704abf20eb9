"""All the experiments of a lab: the rows of its sheet, and the changes that are not saved yet."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from emo_ext.types import Floats, Indices
from emo_runner.config.initial.columns import design_columns
from emo_runner.config.initial.measurements import Measurements, read_measurements
from emo_runner.config.initial.rows import InputRow, on_columns, row_of, sheet_for
from emo_runner.core.problem import Problem
from emo_runner.core.variables.row import Row
from emo_runner.errors import InputError, shown
from emo_runner.files.editing.cells import CannotKeep, Cell
from emo_runner.files.editing.logbook import Logbook, Named, empty_file
from emo_runner.files.outcomes import Outcome, is_blank, outcome_of
from emo_runner.files.sheet import Sheet
from emo_runner.files.source import Source
from emo_runner.files.workbook import file_and_sheet
from emo_runner.lab.cells import (
    new_row,
    numeric_names,
    other_headings,
    result_cells,
    setting_headings,
    settings_of,
    with_cells,
)
from emo_runner.store.table_pool import other_columns
from emo_runner.store.users_file import replace_users_file

# A column with this heading says which rows were done together.
ROUND = "round"
_FIRST_ROW = 2


class LabTable:
    """`path` may name a sheet, as in lab.xlsx#June. Its file need not exist yet."""

    def __init__(self, problem: Problem, path: Path | None) -> None:
        self.problem, self.path = problem, path
        self._on_disk: Source | None = None
        self._settings, self._values = setting_headings(problem), problem.model.measured_names
        _require_distinct([*self._settings, *self._values])
        self._other_headings = other_headings(problem)
        self._logbook: Logbook | None = None
        self.rows: list[InputRow] = []
        # By their rows' places, the cells that the file lacks.
        self._unsaved: dict[int, dict[str, Cell]] = {}
        if path and os.path.exists(file := file_and_sheet(path)[0]):
            self._on_disk = Source.read(file)
            if self._on_disk.data.strip():
                self._adopt(self._open(self._on_disk, file_and_sheet(path)[1]))

    @property
    def name(self) -> str:
        return self._logbook.sheet.source.name if self._logbook else str(self.path or "the table")

    @property
    def exists(self) -> bool:
        return self._on_disk is not None

    @property
    def notes(self) -> list[str]:
        """On how its columns were understood."""
        if not self._logbook:
            return []
        return list(on_columns(self._logbook.sheet, self.problem, ROUND if self.has_rounds else ""))

    def measurements(self, rows: Sequence[InputRow] | None = None) -> Measurements:
        return read_measurements(self.rows if rows is None else rows, self.problem)

    def other_columns(self, places: Indices) -> dict[str, Floats]:
        """Such as samples' names, by their headings, with a value for each of these saved rows."""
        if not self._logbook:
            return {}
        model, sheet = self.problem.model, self._logbook.sheet
        used = (*design_columns(self.problem).names, *model.value_names, *sheet.status_columns)
        columns = other_columns(
            sheet, {*map(str.lower, used)} & {*sheet.headings}, {*places.tolist()}
        )
        ranks = places.argsort().argsort()
        return {heading: values[ranks] for heading, values in columns.items()}

    def add(self, rows: Sequence[Named], is_a_round: bool = False) -> None:
        extra = {ROUND: self._next_round()} if is_a_round and self.has_rounds else {}
        for cells in rows:
            self.rows.append(new_row(self.rows[-1].place + 1 if self.rows else _FIRST_ROW))
            self.fill(len(self.rows) - 1, {**cells, **extra})

    def fill(self, index: int, cells: Named) -> None:
        row, cells = self.rows[index], {name.lower(): cell for name, cell in cells.items()}
        cells |= {other: cells[k] for k in cells for other in self._other_headings.get(k, ())}
        if status := self._pending_by(row):
            # The numbers beside such a status were placeholders.
            cells = dict.fromkeys(map(str.lower, self._values), "") | cells
            cells[status] = "done" if outcome_of(row.cells[status]) else ""
        self._unsaved.setdefault(row.place, {}).update(cells)
        numeric = map(str.lower, numeric_names(self.problem))
        failed = [name for name in numeric if cells.get(name) == Outcome.FAILED.value]
        row = with_cells(row, cells | dict.fromkeys(failed, ""))
        has_failed = failed or row.outcome is Outcome.FAILED
        self.rows[index] = replace(row, outcome=Outcome.FAILED if has_failed else Outcome.MEASURED)

    def _pending_by(self, row: InputRow) -> str:
        """The column whose status says that the row is pending, if there is one."""
        if not self._logbook or row.outcome is not Outcome.PENDING:
            return ""
        sheet = self._logbook.sheet
        reasons = {f"{sheet.headings[k]} is {row.cells.get(k)}": k for k in sheet.status_columns}
        return reasons.get(row.reason, "")

    @property
    def has_rounds(self) -> bool:
        """Is there a column of its own that numbers them? A table without a file may get one."""
        if self._logbook and ROUND not in self._logbook.sheet.headings:
            return False
        taken = (
            *self._settings,
            *design_columns(self.problem).names,
            *self.problem.model.value_names,
        )
        if ROUND in map(str.lower, taken):
            return False
        cells = (row.cells.get(ROUND, "") for row in self.rows)
        return all(is_blank(each) or each.isdecimal() for each in cells)

    def round_of(self, row: InputRow) -> int:
        return int(row.cells[ROUND]) if row.holds(ROUND) else 0

    def save(self) -> None:
        """Raises `CannotKeep` if the file had to be left as it is."""
        assert self.path
        file, title = file_and_sheet(self.path)
        logbook = self._logbook or self._open(empty_file(file, title, self._new_header()), title)
        lines = {each.line for each in logbook.experiments}
        filled, added = {}, []
        for place, cells in self._unsaved.items():
            # A sheet need not have all the columns of a catalogue.
            kept = {k: v for k, v in cells.items() if k in logbook.sheet.headings}
            if place in lines:
                filled[place] = kept
            else:
                added.append(kept)
        edited = logbook.edited(filled, added)
        self._require_readable(edited)
        before = self._on_disk.data if self._on_disk else None
        if edited.file.data != before:
            replace_users_file(file, before, edited.file.data)
        self._on_disk = edited.file
        self._adopt(edited)

    def save_as(self, path: Path) -> None:
        """A new file, which is the table's from then on. It is a copy if its kind is the same."""
        file, title = file_and_sheet(path)
        if os.path.lexists(file):
            raise CannotKeep("it exists, and may hold another campaign; choose another name")
        before = dict(vars(self))
        if self._logbook and self.path:
            old_file, old_title = file_and_sheet(self.path)
            if old_file.suffix.lower() == file.suffix.lower() and title in ("", old_title):
                self._logbook = self._open(Source(str(file), self._logbook.file.data), old_title)
                path = file.with_name(f"{file.name}#{old_title}") if old_title else file
            else:
                has_rounds = self.has_rounds
                self._unsaved = {row.place: self._all_cells(row, has_rounds) for row in self.rows}
                self._logbook = None
        self.path, self._on_disk = path, None
        try:
            self.save()
        except BaseException:
            vars(self).update(before)
            raise

    def _new_header(self) -> list[str]:
        is_numbered = self.has_rounds and any(map(self.round_of, self.rows))
        rounds = [ROUND] if is_numbered else []
        return list(dict.fromkeys([*rounds, *self._settings, *self._values]))

    def _require_readable(self, edited: Logbook) -> None:
        """The sheet's columns may be too few to tell a catalogue's rows apart."""
        pairs = zip(self.rows, edited.experiments, strict=True)
        written = [
            row_of(edited.sheet, new, False) for old, new in pairs if old.place in self._unsaved
        ]
        try:
            self.measurements(written)
        except InputError as error:
            raise CannotKeep(f"it could not be read afterwards ({error})") from None

    def _all_cells(self, row: InputRow, has_rounds: bool) -> dict[str, Cell]:
        """For a new file. Of a row that has no design, the settings stay as they were typed."""
        problem, trials = self.problem, self.measurements([row]).trials
        settings: dict[str, Cell] = {k: row.cells.get(k.lower(), "") for k in self._settings}
        values = np.full(len(self._values), np.nan)
        if len(trials):
            settings, values = settings_of(problem, trials.x)[0], trials.values(self._values)[0]
        cells = result_cells(problem, values, row.outcome) | settings
        if has_rounds and row.holds(ROUND):
            cells[ROUND] = float(self.round_of(row))
        return {name.lower(): cell for name, cell in cells.items()}

    def _next_round(self) -> float:
        return 1.0 + max(map(self.round_of, self.rows), default=0)

    def _open(self, file: Source, title: str) -> Logbook:
        settings = [name.lower() for name in design_columns(self.problem).names]
        values = [name.lower() for name in self._values]
        return Logbook(file, title, self._read, settings, values)

    def _read(self, text: Source) -> Sheet:
        sheet = sheet_for(text, self.problem)
        variables = self.problem.model.variables
        # A catalogue's row goes by any of its columns.
        conditional = [v for v in variables if v.when and not isinstance(v, Row)]
        sometimes = [
            name for v in conditional for name in ([v.name] if v.is_composite else v.columns)
        ]
        for name in (*sometimes, *self._values):
            if name.lower() not in sheet.headings:
                message = f"has no column {shown(name)}; add one, which may stay empty for now"
                raise text.error(sheet.table.layout.header_line, message)
        return sheet

    def _adopt(self, logbook: Logbook) -> None:
        self._logbook, self._unsaved = logbook, {}
        self.rows = [row_of(logbook.sheet, each, is_history=False) for each in logbook.experiments]


def _require_distinct(headings: Sequence[str]) -> None:
    spellings: dict[str, str] = {}
    for heading in sorted(headings):
        if (other := spellings.setdefault(heading.lower(), heading)) != heading:
            raise InputError(
                f"headers are read in any case, so rename one of {other} and {heading}"
            )
