"""The one reader of users' tables, and the one writer of CSV."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TextIO

from emo_runner.errors import shown
from emo_runner.files.source import Source

_DELIMITERS = ",;\t|"
_TITLE_LINES = 50
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_DECIMAL_COMMA = re.compile(r"[-+]?[\d.]*,\d+([eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_SPACED = re.compile(r"(?<=\d)[ \xa0\u202f'\u2019](?=\d{3}(\D|$))")


@dataclass(frozen=True)
class Row:
    line: int
    cells: dict[str, str]

    def __getitem__(self, column: str) -> str:
        return self.cells.get(column, "")


@dataclass(frozen=True)
class Table:
    """Column names are in lower case; cells are trimmed."""

    source: Source
    columns: list[str]
    rows: list[Row]
    delimiter: str

    def text(self, row: Row, column: str) -> str:
        if not row[column]:
            raise self.source.error(row.line, f"{column} is empty; fill it in or remove the row")
        return row[column]

    def number(self, row: Row, column: str, *, infinite: bool = False) -> float:
        cell = self.text(row, column)
        text = _SPACED.sub("", cell).replace("\u2212", "-")
        if _GROUPED.fullmatch(text) and (
            self._doubtful_points if "." in text else not self._decimal_commas
        ):
            message = f"{column} is {cell!r}, which can be read two ways; remove thousands marks"
            raise self.source.error(row.line, f"{message} or use one decimal sign throughout")
        try:
            value = float(text.replace(",", "."))
        except ValueError:
            value = math.nan
        if math.isnan(value) or (math.isinf(value) and not infinite):
            message = f"{column} is {shown(cell)}; write a plain number such as 1234.5"
            raise self.source.error(row.line, message)
        return value

    def integer(self, row: Row, column: str) -> int:
        if row[column].isascii() and row[column].isdigit() and len(row[column]) < 20:
            return int(row[column])
        value = self.number(row, column)
        if not value.is_integer():
            raise self.source.error(row.line, f"{column} is {value}; write a whole number")
        return int(value)

    @cached_property
    def _doubtful_points(self) -> bool:
        """Might 4.200 mean 4200? Semicolons are the mark of a locale where it does."""
        cells = (cell for row in self.rows for cell in row.cells.values())
        clear = any(
            re.fullmatch(r"[-+]?\d*\.\d+\S*", c) and not _GROUPED.fullmatch(c) for c in cells
        )
        return self._decimal_commas or (self.delimiter == ";" and not clear)

    @cached_property
    def _decimal_commas(self) -> bool:
        cells = [cell for row in self.rows for cell in row.cells.values()]
        with_comma = [cell for cell in cells if _DECIMAL_COMMA.fullmatch(cell)]
        if any(not _GROUPED.fullmatch(cell) for cell in with_comma):
            return True
        return (
            bool(with_comma)
            and self.delimiter == ";"
            and not any(re.fullmatch(r"[-+]?\d*\.\d+", cell) for cell in cells)
        )


def read_table(source: Source, required: Sequence[str]) -> Table:
    """The table whose header is the first row with all `required` columns, in any order or case."""
    lines = io.StringIO(source.text()).readlines()
    start, delimiter = _find_header(source, lines, required)
    reader = csv.reader(lines[start:], delimiter=delimiter, skipinitialspace=True, strict=True)
    rows = []
    try:
        header = [_column_name(cell) for cell in next(reader)]
        columns = [name for name in header if name]
        if len(set(columns)) < len(columns):
            raise source.error(start + 1, "two columns have one name; rename or remove one")
        for raw in reader:
            cells = [
                _unguarded(unicodedata.normalize("NFC", cell).replace("\xa0", " ").strip())
                for cell in raw
            ]
            line = start + reader.line_num
            if any(cells[len(header) :]):
                message = "has more cells than the header; quote cells that hold the delimiter"
                raise source.error(line, message)
            if any(cells) and [cell.lower() for cell in cells] != header:
                rows.append(Row(line, dict(zip(header, cells, strict=False))))
    except csv.Error as error:
        raise source.error(start + reader.line_num, f"{error}; check the quotes") from None
    if not rows:
        raise source.error(start + 1, "has a header but no rows")
    return Table(source, columns, rows, delimiter)


def _find_header(source: Source, lines: list[str], required: Sequence[str]) -> tuple[int, str]:
    missing, nearest = list(required), 0
    for index, line in enumerate(lines[:_TITLE_LINES]):
        for delimiter in _DELIMITERS:
            names = {_column_name(cell) for cell in line.split(delimiter)}
            absent = [name for name in required if name not in names]
            if not absent:
                return index, delimiter
            if len(absent) < len(missing):
                missing, nearest = absent, index
    message = f"has no column {missing[0]!r}; the header needs {', '.join(required)}"
    raise source.error(nearest + 1, message)


def _column_name(cell: str) -> str:
    return _unguarded(cell.strip().strip('"').strip()).lower()


def _unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _guarded(cell[1:]) == cell else cell


def _guarded(cell: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running the text as a formula."""
    harmless = len(cell) < 2 or re.fullmatch(r"-[0-9.]+", cell)
    return "'" + cell if cell.startswith(_FORMULA_STARTS) and not harmless else cell


def write_csv(file: TextIO, rows: Iterable[Sequence[object]]) -> None:
    writer = csv.writer(file, lineterminator="\n")
    for row in rows:
        writer.writerow([_written(cell) for cell in row])


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    write_csv(text, rows)
    return text.getvalue()


def _written(cell: object) -> object:
    if isinstance(cell, float):
        return "" if math.isnan(cell) else float(cell)
    return _guarded(cell) if isinstance(cell, str) else cell
