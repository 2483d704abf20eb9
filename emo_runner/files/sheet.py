"""A text file of numbers, read line by line into one array, so that memory stays near its size."""

import math
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from emo_ext.types import Floats, Indices
from emo_runner.errors import InputError
from emo_runner.files.layout import BLANKS, COMMENT, Layout, cells_of, counts_columns, is_blank
from emo_runner.files.numerals import Numerals, is_number
from emo_runner.files.source import Source
from emo_runner.files.table import cleaned


@dataclass
class Sheet:
    """`values` is NaN where a cell is not a number; `numbers` says why, if that matters."""

    source: Source
    layout: Layout
    values: Floats
    # Of each row.
    lines: Indices
    # The blank lines and comments, each with the number of rows above it.
    breaks: list[tuple[int, str]]
    numerals: Numerals
    notes: list[str] = field(default_factory=list)
    _texts: dict[int, tuple[list[str], Indices]] = field(default_factory=dict, init=False)

    @classmethod
    def read(
        cls, source: Source, is_familiar: Callable[[str], bool], delimiter: str = ""
    ) -> "Sheet":
        layout = Layout.of(source, is_familiar, delimiter)
        numerals = Numerals(
            lambda: (cell for _, row in _rows(source, layout, []) for cell in row), layout.delimiter
        )
        values, lines, doubtful = array("d"), array("q"), numerals.doubtful_points
        breaks: list[tuple[int, str]] = []
        for line, cells in _rows(source, layout, breaks):
            if len(cells) > layout.width or (len(cells) < layout.width and not layout.header):
                raise source.error(
                    line,
                    f"has {len(cells)} values, but other lines have {layout.width}; make them "
                    "equal",
                )
            try:
                row = (
                    [_number(numerals, cell) for cell in cells]
                    if doubtful
                    else list(map(float, cells))
                )
            except ValueError:
                row = [_number(numerals, cell) for cell in cells]
            values.extend(row + [math.nan] * (layout.width - len(row)))
            lines.append(line)
        table = np.frombuffer(values).reshape(-1, layout.width)
        sheet = cls(source, layout, table, np.frombuffer(lines, np.int64), breaks, numerals)
        if layout.skipped:
            sheet.notes.append(
                f"skipped above the data: line {', '.join(map(str, layout.skipped))}"
            )
        return sheet.without_numbered_header()

    def texts(self, column: int) -> tuple[list[str], Indices]:
        """A column's distinct cells as they are written, and which of them each row has."""
        if column not in self._texts:
            places: dict[str, int] = {}
            cells = (cleaned(row[column]) if column < len(row) else "" for row in self._cells())
            codes = np.fromiter((places.setdefault(cell, len(places)) for cell in cells), np.intp)
            self._texts[column] = list(places), codes
        return self._texts[column]

    def numbers(self, rows: slice | Indices, columns: list[int]) -> Floats:
        """These cells, all of which must be finite numbers."""
        block = (
            self.values[rows]
            if isinstance(rows, slice)
            else self.values[np.ix_(rows, np.array(columns))]
        )
        if isinstance(rows, slice) and columns != list(range(self.layout.width)):
            block = block[:, columns]
        if not np.isfinite(block).all():
            row, place = np.argwhere(~np.isfinite(block))[0]
            line, column = int(self.lines[rows][row]), columns[place]
            cells = next(
                row for number, row in _rows(self.source, self.layout, []) if number == line
            )
            name = (self.layout.header or [""] * self.layout.width)[
                column
            ] or f"column {column + 1}"
            with self.source.at(line):
                self.numerals.read(cells[column] if column < len(cells) else "", name)
        return block

    def sets(self) -> list[slice]:
        """The stretches of rows between blank lines and comments."""
        edges = sorted({0, len(self.values), *(row for row, _ in self.breaks)})
        return list(map(slice, edges, edges[1:]))

    def _cells(self) -> Iterator[list[str]]:
        return (row for _, row in _rows(self.source, self.layout, []))

    def without_numbered_header(self) -> "Sheet":
        """pandas heads unnamed columns 0, 1, ..., which looks like a point."""
        layout, rows = self.layout, self._cells()
        if layout.header or len(self.values) < 2 or not counts_columns(names := next(rows)):
            return self
        unclear = self.source.error(
            layout.start,
            "may be pandas' header or a point; write f1,f2 for a header, or 0.0,1.0 for a point",
        )
        first, rest = self.values[0], self.values[1:]
        if np.isnan(first).any():
            if np.isnan(rest[0, np.isnan(first)]).all():  # text above text
                raise unclear
            return self
        forms = {
            (place, cell.lstrip("-").isdecimal())
            for row in rows
            if row != names
            for place, cell in enumerate(row)
        }
        whole = {is_whole for _, is_whole in forms}
        beaten, beating = (first <= rest).all(axis=1), (first >= rest).all(axis=1)
        if layout.delimiter == BLANKS:
            # Fronts often start with "0 1", but then it dominates no other point.
            if whole == {False} and (beaten != beating).any():
                raise unclear
            return self
        # pandas writes 1.0 in a column of reals, and a point of a front is level with the others.
        if whole == {True, False} or (whole == {True} and not (beaten.all() or beating.all())):
            if not beaten.all():
                if False in whole and (len(forms) == layout.width or layout.width > 2):
                    raise unclear
                return self
        elif layout.width == 2 and not (beaten.any() or beating.any()):
            raise unclear
        if sum(row == names for row in self._cells()) > 1:  # files that were joined
            raise unclear
        return replace(
            self,
            layout=replace(layout, header=names, start=layout.start + 1),
            values=rest,
            lines=self.lines[1:],
            breaks=[(max(row - 1, 0), text) for row, text in self.breaks],
            notes=[
                *self.notes,
                f"line {layout.start} is taken for pandas' header, not for a point",
            ],
        )


def _rows(
    source: Source, layout: Layout, breaks: list[tuple[int, str]]
) -> Iterator[tuple[int, list[str]]]:
    count = 0
    for number, line in enumerate(source.lines(), 1):
        text = line.strip()
        if not text[:1].isdigit() and (is_blank(text) or COMMENT.match(text)):
            breaks.append((count, text))
        elif number >= layout.start:
            cells = cells_of(line, layout.delimiter)
            # Files that were joined repeat their header.
            if layout.header and _repeats(cells, layout.header):
                breaks.append((count, "header"))
            else:
                count += 1
                yield number, cells


def _repeats(cells: list[str], header: list[str]) -> bool:
    if len(cells) != len(header) or cells[-1].lower() != header[-1].lower():
        return False
    return not is_number(cells[-1]) or (cells == header and not all(map(is_number, cells)))


def _number(numerals: Numerals, cell: str) -> float:
    try:
        return numerals.read(cell, "")
    except InputError:
        return math.nan
