"""Cells in a CSV file, in its own encoding, separator, decimal sign and line ends."""

import codecs
import csv
import io
import re
from collections.abc import Collection, Mapping, Sequence

from emo_runner.errors import InputError, shown
from emo_runner.files.editing.cells import CannotKeep, Cell, Placed, numeral
from emo_runner.files.numerals import is_number
from emo_runner.files.records import BLANKS, escape_formula, read_records
from emo_runner.files.table import Table

# These codecs treat the byte-order mark as a character, and so leave it where it is.
_WIDE_ENCODINGS = {codecs.BOM_UTF16_LE: "utf_16_le", codecs.BOM_UTF16_BE: "utf_16_be"}
_QUOTED = r'"(?:[^"]|"")*"'
# Old programs for DOS end a file with this character.
_END_OF_FILE = "\x1a"


class TextEditor:
    """`numeric` names the columns whose cells show the decimal sign."""

    def __init__(self, table: Table, numeric: Collection[str]) -> None:
        self._table, self._delimiter = table, table.layout.delimiter
        self._has_decimal_commas = _has_decimal_commas(table, numeric)

    def edited(self, filled: Mapping[int, Placed], added: Sequence[Placed], after: int) -> bytes:
        """`filled` goes by the rows' first lines. New rows follow the one on the line `after`."""
        source = self._table.source
        encoding = _WIDE_ENCODINGS.get(source.data[:2], source.encoding)
        text = source.data.decode(encoding)
        body = text.removesuffix(_END_OF_FILE)
        lines = io.StringIO(body, newline="").readlines()
        line_end = _line_end(lines[self._table.layout.header_line - 1]) or "\n"
        starts = [line for line, _ in read_records(source, self._delimiter)]
        parts = []
        for start, stop in zip(starts, [*starts[1:], len(lines) + 1], strict=True):
            record = "".join(lines[start - 1 : stop - 1])
            if start in filled:
                record = self._row(self._split(record), filled[start]) + _line_end(record)
            if start == after and added:
                record += "" if _line_end(record) else line_end
                record += "".join(self._row([], cells) + line_end for cells in added)
            parts.append(record)
        try:
            return ("".join(parts) + text[len(body) :]).encode(encoding)
        except UnicodeEncodeError as error:
            sign = shown(error.object[error.start])
            raise CannotKeep(f"its encoding has no {sign}; save it as CSV in UTF-8") from None

    def _split(self, record: str) -> list[str]:
        """Its cells as they are written, with their quotes and blanks."""
        record = record.rstrip("\r\n")
        if self._delimiter == BLANKS:
            return re.findall(rf"{_QUOTED}|\S+", record)
        mark = re.escape(self._delimiter)
        return re.findall(rf"((?: *{_QUOTED})?[^{mark}]*){mark}", record + self._delimiter)

    def _row(self, cells: list[str], changes: Placed) -> str:
        cells = cells + [self._written("")] * (self._table.layout.width - len(cells))
        for place, cell in changes.items():
            cells[place] = self._written(cell)
        return self._delimiter.join(cells)

    def _written(self, cell: Cell) -> str:
        if cell == "":
            return "NA" if self._delimiter == BLANKS else ""
        text = escape_formula(cell) if isinstance(cell, str) else self._numeral(cell)
        written = io.StringIO()
        csv.writer(written, delimiter=self._delimiter).writerow([text])
        return written.getvalue().removesuffix("\r\n")

    def _numeral(self, number: float) -> str:
        text = numeral(number).replace(".", "," if self._has_decimal_commas else ".")
        try:
            self._table.numerals.read(text, "")
        except InputError:  # 1,125 might be over a thousand, but 1,1250 is not
            return text + "0"
        return text


def _has_decimal_commas(table: Table, numeric: Collection[str]) -> bool:
    numbers = [row[name] for row in table.rows for name in numeric if is_number(row[name])]
    commas, points = (sum(sign in each for each in numbers) for sign in ",.")
    return commas > points if commas != points else table.numerals.doubtful_points


def _line_end(record: str) -> str:
    return record[len(record.rstrip("\r\n")) :]
