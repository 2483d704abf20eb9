"""The content of a file with a table of experiments, to which rows can be added."""

import io
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property
from pathlib import Path

from emo_runner.errors import InputError, shown
from emo_runner.files.editing.cells import CannotKeep, Cell, Placed
from emo_runner.files.editing.text import TextEditor
from emo_runner.files.editing.xlsx import edited_workbook
from emo_runner.files.outcomes import Outcome, is_blank, outcome_of
from emo_runner.files.records import cleaned
from emo_runner.files.sheet import Entry, Sheet
from emo_runner.files.source import Source
from emo_runner.files.table import csv_text
from emo_runner.files.workbook import read_page

# Some cells of a row, by their columns' names in lower case.
Named = Mapping[str, Cell]

_OTHER_WORKBOOKS = (".xls", ".xlsb", ".xlsm", ".ods")
# Characters of room beside a heading in a new workbook.
_MARGIN = 4


class Logbook:
    """`read` finds the table in a text. `settings` and `values` name its columns, in lower case."""

    def __init__(
        self,
        file: Source,
        title: str,
        read: Callable[[Source], Sheet],
        settings: Collection[str],
        values: Collection[str],
    ) -> None:
        self.file, self._title, self._read = file, title, read
        self._settings, self._values = settings, values
        self._page = read_page(file, title)
        self.sheet = read(self._page.text)

    @cached_property
    def experiments(self) -> list[Entry]:
        """Without the rows that hold no more than a number, a note or an idle formula."""
        return [
            each
            for each in self._entries
            if any(_is_setting(each[name]) for name in self._settings)
            or not all(is_blank(each[name]) for name in self._values)
        ]

    def edited(self, filled: Mapping[int, Named], added: Sequence[Named]) -> "Logbook":
        """With cells `filled` into the rows on those lines, and rows `added` below the last one.

        Raises `CannotKeep` unless the result reads back as it should.
        """
        if not (filled or added):
            return self
        sheet, layout = self.sheet, self.sheet.table.layout
        lines = [each.line for each in self.experiments]
        last = max([layout.header_line, *sheet.describing_lines, *lines])
        rows = {line: self._placed(cells) for line, cells in filled.items()}
        new_rows = [self._placed(cells) for cells in added]
        if self._page.title:
            rows |= enumerate(new_rows, last + 1)
            data = edited_workbook(self.file.data, self._page, rows, last, is_header=not lines)
        else:
            prepared = sheet.lines_with_cells()
            while new_rows and last + 1 in prepared:  # it may have a sample's number already
                last += 1
                rows[last] = new_rows.pop(0)
            editor = TextEditor(sheet.table, [*self._settings, *self._values])
            data = editor.edited(rows, new_rows, last)
        try:
            file = Source(self.file.name, data)
            result = Logbook(file, self._title, self._read, self._settings, self._values)
            result.verify(self.experiments, filled, added)
        except InputError as error:
            raise CannotKeep(f"it could not be read afterwards ({error})") from None
        return result

    @cached_property
    def _entries(self) -> list[Entry]:
        return list(self.sheet.entries())

    def _placed(self, cells: Named) -> Placed:
        names = self.sheet.table.layout.names
        for name in cells.keys() - set(names):
            raise CannotKeep(f"it has no column {shown(name)}; add one")
        return {names.index(name): cell for name, cell in cells.items()}

    def verify(self, old: list[Entry], filled: Mapping[int, Named], added: Sequence[Named]) -> None:
        """That it holds the `old` experiments with these changes."""
        new = self.experiments
        if len(new) != len(old) + len(added):
            raise CannotKeep("its rows would not read back as they were written")
        for before, after in zip(old, new, strict=False):
            if before.line in filled:
                self._require(after, filled[before.line])
            elif before.cells != after.cells:
                raise CannotKeep(f"row {before.line} would not read back as it is")
        for cells, after in zip(added, new[len(old) :], strict=True):
            self._require(after, {**dict.fromkeys(self._values, ""), **cells})

    def _require(self, entry: Entry, cells: Named) -> None:
        for name, cell in cells.items():
            if not self._holds(entry, name, cell):
                found = entry.reason or f"{self.sheet.headings[name]} is {shown(entry[name])}"
                cure = "clear that, or let its formula give an empty text until there is a result"
                raise CannotKeep(f"row {entry.line} would say that {found}; {cure}")

    def _holds(self, entry: Entry, name: str, cell: Cell) -> bool:
        if not isinstance(cell, str):
            return math.isclose(self.sheet.value(entry, name), cell, rel_tol=1e-15)
        if name in self._values and outcome_of(cell) not in (None, Outcome.MEASURED):
            return entry.outcome is outcome_of(cell)
        return entry[name] == cleaned(" ".join(cell.splitlines()).strip()) or (
            not cell and is_blank(entry[name])
        )


def _is_setting(cell: str) -> bool:
    """An option may well be called Na or none, but not #DIV/0!."""
    return bool(cell) and not (cell.startswith("#") and is_blank(cell))


def empty_file(path: Path, title: str, header: Sequence[str]) -> Source:
    """What a new file of that name holds before it has rows."""
    suffix = path.suffix.lower()
    if suffix in _OTHER_WORKBOOKS:
        raise InputError(f"cannot create {path}; let its name end in .xlsx or .csv")
    if suffix != ".xlsx":
        text = csv_text([header], "\t" if suffix == ".tsv" else ",")
        # Excel takes a file without a byte-order mark for Windows-1252.
        return Source(str(path), text.encode("utf_8" if text.isascii() else "utf_8_sig"))
    from openpyxl import Workbook

    book, written = Workbook(), io.BytesIO()
    page = book.active
    try:
        page.title = title or "Experiments"
    except ValueError as error:
        raise InputError(f"cannot create the sheet {shown(title)}: {error}") from None
    page.freeze_panes = "A2"
    page.append(header)
    for cell in page[1]:
        cell.data_type = "s"  # even if it begins like a formula
        page.column_dimensions[cell.column_letter].width = len(cell.value) + _MARGIN
    book.save(written)
    return Source(str(path), written.getvalue())
