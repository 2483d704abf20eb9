"""A table that is mostly numbers, read into one array so that memory stays near the file's size."""

import math
from array import array
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from emo_ext.types import Floats, Indices
from emo_runner.errors import InputError
from emo_runner.files.layout import Layout, counts_columns, layout_by_numbers
from emo_runner.files.records import BLANKS, SPACED_COMMENT, WORKBOOK, cleaned
from emo_runner.files.source import Source
from emo_runner.files.table import Break, Table

Rows = slice | Indices

# Labels repeat from row to row, and finding that a cell is no number is slow.
_LABELS_REMEMBERED = 256


class NumberTable(Table):
    """`values` is NaN where a cell is not a number; `numbers` says why, if that matters."""

    def __init__(self, source: Source, layout: Layout) -> None:
        super().__init__(source, layout)
        self.breaks: list[Break] = []
        self.notes: list[str] = []
        self._texts: dict[int, tuple[list[str], Indices]] = {}
        self._commented_out: set[int] = set()
        values, lines = array("d"), array("q")
        carefully = lru_cache(_LABELS_REMEMBERED)(self._number)
        quickly: Callable[[str], float] = carefully if self.numerals.doubtful_points else float
        for line, cells in self.records(self.breaks):
            try:
                row = [*map(quickly, cells)]
            except ValueError:
                row = [*map(carefully, cells)]
            values.extend(row + [math.nan] * (layout.width - len(row)))
            lines.append(line)
        self.values: Floats = np.frombuffer(values).reshape(-1, layout.width)
        self.lines: Indices = np.frombuffer(lines, np.int64)
        for what, numbers in (
            ("skipped above the data", layout.skipped),
            ("left out as a comment", sorted(self._commented_out)),
        ):
            if numbers:
                self.notes.append(f"{what}: line {', '.join(map(str, numbers[:20]))}")

    def texts(self, column: int) -> tuple[list[str], Indices]:
        """A column's distinct cells as they are written, and which of them each row has."""
        self.read_texts([column])
        return self._texts[column]

    def read_texts(self, columns: list[int]) -> None:
        """Prepare `texts` for all these columns in one pass through the file."""
        wanted = [(each, dict[str, int](), array("q")) for each in {*columns} - {*self._texts}]
        for _, row in self.records() if wanted else ():
            for column, places, codes in wanted:
                cell = cleaned(row[column]) if column < len(row) else ""
                codes.append(places.setdefault(cell, len(places)))
        for column, places, codes in wanted:
            self._texts[column] = list(places), np.frombuffer(codes, np.intp)

    def numbers(self, rows: Rows, columns: list[int]) -> Floats:
        """These cells, all of which must be finite numbers."""
        block = self.values[rows]
        if columns != list(range(self.layout.width)):
            block = block[:, columns]
        if not np.isfinite(block).all():
            row, place = np.argwhere(~np.isfinite(block))[0]
            column, header = columns[place], self.layout.header
            texts, codes = self.texts(column)
            name = header[column] if header and header[column] else f"column {column + 1}"
            with self.source.at(int(self.lines[rows][row])):
                self.numerals.read(texts[codes[rows][row]], name)
        return block

    def sets(self) -> list[slice]:
        """The stretches of rows between blank lines and comments."""
        edges = sorted({0, len(self.values), *(row for row, _ in self.breaks)})
        return list(map(slice, edges, edges[1:]))

    def _number(self, cell: str) -> float:
        try:
            return self.numerals.read(cleaned(cell), "", infinite=True)
        except InputError:
            return math.nan

    def _is_data(self, line: int, cells: list[str]) -> bool:
        """It is if the first column holds labels, and the other cells are those of a row."""
        layout = self.layout
        if line < layout.header_line or not layout.fits(cells):
            return False
        if not layout.labelled:
            if layout.header and line > layout.header_line:
                self._commented_out.add(line)
            return False
        if SPACED_COMMENT.match(cells[0]) and layout.delimiter != WORKBOOK:
            message = (
                "may be a comment or a row; remove the line, or the blank after its first sign"
            )
            raise self.source.error(line, message)
        return True


def read_numbers(
    source: Source, is_familiar: Callable[[str], bool] = lambda _: False, delimiter: str = ""
) -> NumberTable:
    """`is_familiar` tells a column's name from a word of a title. A tool's format may fix the
    `delimiter`."""
    table = NumberTable(source, layout_by_numbers(source, is_familiar, delimiter))
    line, first = next(table.records())
    if table.layout.header or len(table.values) < 2 or not counts_columns(first):
        return table
    is_header = _is_pandas_header(table, first)
    if is_header is None:
        message = "may be pandas' header or a point; write f1,f2 in its place or above it"
        raise source.error(line, message)
    if is_header:
        layout = replace(table.layout, header=first, start=line + 1, least_width=1)
        table = NumberTable(source, layout)
        table.notes.append(f"line {line} is taken for pandas' header, not for a point")
    return table


def _is_pandas_header(table: NumberTable, names: list[str]) -> bool | None:
    """pandas heads unnamed columns 0, 1, ..., which looks like a point. None if unclear."""
    first, rest, width = table.values[0], table.values[1:], table.layout.width
    if np.isnan(first).any():
        text_above_text = np.isnan(rest[0, np.isnan(first)]).all()
        return None if text_above_text else False
    if table.layout.delimiter == WORKBOOK:  # which does not tell 1 from 1.0
        return None
    forms, repeats = set[tuple[int, bool]](), 0
    for _, row in table.records():
        if row == names:
            repeats += 1
        else:
            forms.update((place, cell.lstrip("-").isdecimal()) for place, cell in enumerate(row))
    has_integers = any(is_integer for _, is_integer in forms)
    has_reals = not all(is_integer for _, is_integer in forms)
    dominates, is_dominated = (first <= rest).all(axis=1), (first >= rest).all(axis=1)
    if table.layout.delimiter == BLANKS:
        # Fronts often start with "0 1", but then it dominates no other point.
        return None if not has_integers and (dominates != is_dominated).any() else False
    # pandas writes 1.0 in a column of reals, and a point of a front is level with the others.
    if has_integers and (has_reals or not is_dominated.all()):
        if not dominates.all():
            one_form_per_column = len(forms) == width
            return None if has_reals and (one_form_per_column or width > 2) else False
    elif width == 2 and not (dominates.any() or is_dominated.any()):
        return None
    return True if repeats == 1 else None
