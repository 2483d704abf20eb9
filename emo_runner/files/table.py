"""The one reader of users' tables, and the one writer of CSV."""

import csv
import io
import itertools
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TextIO

from emo_runner.files.numerals import Numerals
from emo_runner.files.source import Source

_DELIMITERS = ",;\t|"
_TITLE_LINES = 50
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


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
    header: list[str]
    delimiter: str
    # The number of lines above the header.
    start: int

    @property
    def columns(self) -> list[str]:
        return [name for name in self.header if name]

    @property
    def rows(self) -> Iterator[Row]:
        """Read anew each time, so that a large table is never held."""
        reader = _reader(self.source, self.start, self.delimiter)
        try:
            names = list(map(_column_name, next(reader)))
            for raw in reader:
                cells, line = list(map(cleaned, raw)), self.start + reader.line_num
                if any(cells[len(names) :]):
                    message = "has more cells than the header; quote cells that hold the delimiter"
                    raise self.source.error(line, message)
                if any(cells) and [cell.lower() for cell in cells] != names:
                    yield Row(line, dict(zip(self.header, cells, strict=False)))
        except csv.Error as error:
            line = self.start + reader.line_num
            raise self.source.error(line, f"{error}; check the quotes") from None

    def text(self, row: Row, column: str) -> str:
        if not row[column]:
            raise self.source.error(row.line, f"{column} is empty; fill it in or remove the row")
        return row[column]

    def number(self, row: Row, column: str, *, infinite: bool = False) -> float:
        with self.source.at(row.line):
            return self._numerals.read(row[column], column, infinite)

    def integer(self, row: Row, column: str) -> int:
        if row[column].isascii() and row[column].isdigit() and len(row[column]) < 20:
            return int(row[column])
        value = self.number(row, column)
        if not value.is_integer():
            raise self.source.error(row.line, f"{column} is {value}; write a whole number")
        return int(value)

    @cached_property
    def _numerals(self) -> Numerals:
        return Numerals(
            lambda: (cell for row in self.rows for cell in row.cells.values()), self.delimiter
        )


def read_table(source: Source, required: Sequence[str], aliases: Mapping[str, str] = {}) -> Table:
    """The table whose header is the first row with all `required` columns, in any order or case.
    `aliases` are other names for a column."""
    start, delimiter = _find_header(source, required, aliases)
    try:
        header = _names(next(_reader(source, start, delimiter)), aliases)
    except csv.Error as error:
        raise source.error(start + 1, f"{error}; check the quotes") from None
    table = Table(source, header, delimiter, start)
    if len(set(table.columns)) < len(table.columns):
        raise source.error(start + 1, "two columns have one name; rename or remove one")
    if not sum(1 for _ in table.rows):
        raise source.error(start + 1, "has a header but no rows")
    return table


def _reader(source: Source, start: int, delimiter: str) -> Any:
    lines = itertools.islice(source.lines(), start, None)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)


def _find_header(
    source: Source, required: Sequence[str], aliases: Mapping[str, str]
) -> tuple[int, str]:
    missing, nearest = list(required), 0
    for index, line in enumerate(itertools.islice(source.lines(), _TITLE_LINES)):
        for delimiter in _DELIMITERS:
            names = _names(line.split(delimiter), aliases)
            absent = [name for name in required if name not in names]
            if not absent:
                return index, delimiter
            if len(absent) < len(missing):
                missing, nearest = absent, index
    message = f"has no column {missing[0]!r}; the header needs {', '.join(required)}"
    raise source.error(nearest + 1, message)


def _names(cells: list[str], aliases: Mapping[str, str]) -> list[str]:
    names = list(map(_column_name, cells))
    return [name if aliases.get(name, name) in names else aliases[name] for name in names]


def _column_name(cell: str) -> str:
    return cleaned(cell.strip().strip('"')).lower()


def cleaned(cell: str) -> str:
    return _unguarded(unicodedata.normalize("NFC", cell).replace("\xa0", " ").strip())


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
