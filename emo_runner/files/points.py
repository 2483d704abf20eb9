"""Sets of objective vectors, from CSV or from numbers separated by blanks."""

import re
from collections.abc import Sequence

import numpy as np

from emo_ext.types import Floats
from emo_runner.files.source import Source
from emo_runner.files.table import Row, Table, read_table

_NUMBERS = re.compile(r"""[-+.,;|\d\s"eE\u2212]*""")


def read_point_sets(source: Source, objectives: Sequence[str]) -> list[Floats]:
    """Columns are found by name, and split into sets by a column `seed` or `run`. Without those
    names in a header, columns are in order and blank lines split the sets."""
    names = [name.lower() for name in objectives]
    lines = [line.strip() for line in source.text().split("\n")]
    if any(set(names) & set(_words(line.lower())) for line in lines[:50]):
        table = read_table(source, names)
        by_run: dict[str, list[Row]] = {}
        for row in table.rows:
            by_run.setdefault(row["seed"] or row["run"], []).append(row)
        sets = list(by_run.values())
    else:
        table, sets = _without_header(source, lines, names)
    return [
        np.array([[table.number(row, name) for name in names] for row in rows]) for rows in sets
    ]


def objectives_in(source: Source) -> list[str]:
    """The header's f1, f2, ..., or else its names, or else as many as there are columns."""
    header: list[str] = []
    for line in map(str.strip, source.text().split("\n")):
        if numbered := [word for word in _words(line.lower()) if re.fullmatch(r"f\d+", word)]:
            return sorted(numbered, key=lambda name: int(name[1:]))
        if _NUMBERS.fullmatch(line) and re.search(r"\d", line):
            count = len(_cells(line, _delimiter(line)))
            if len(header) == count > 1:
                return [name for name in header if name.lower() not in ("seed", "run")]
            return [f"f{i + 1}" for i in range(count)]
        header = _words(line) or header
    raise source.error(1, "holds no points; expected a row of numbers per point")


def _words(line: str) -> list[str]:
    """The cells of a possible header."""
    cells = (cell.strip().strip('"') for cell in re.split(r"[,;|\t]", line))
    return [] if line.startswith("#") else [cell for cell in cells if cell]


def _cells(line: str, delimiter: str) -> list[str]:
    return line.strip(delimiter).split(None if delimiter == " " else delimiter)


def _without_header(
    source: Source, lines: list[str], names: list[str]
) -> tuple[Table, list[list[Row]]]:
    sets: list[list[Row]] = [[]]
    delimiter = ""
    for number, line in enumerate(lines, 1):
        if not line.strip(",;|") or line.startswith("#"):
            if sets[-1]:
                sets.append([])
        elif not delimiter and len(names) > 1 and line == str(sum(map(bool, lines[number:]))):
            continue  # some files start with their number of points
        elif delimiter or (_NUMBERS.fullmatch(line) and re.search(r"\d", line)):
            delimiter = delimiter or _delimiter(line)
            cells = _cells(line, delimiter)
            if len(cells) != len(names):
                message = f"has {len(cells)} values; expected {len(names)}: {', '.join(names)}"
                raise source.error(number, message)
            values = [cell.strip().strip('"') for cell in cells]
            sets[-1].append(Row(number, dict(zip(names, values, strict=True))))
        elif re.match(r"[-+]?\.?\d\S*([\s,;]|$)", line):
            raise source.error(number, "holds something other than numbers; mend or remove it")
    if not delimiter:
        raise source.error(1, f"holds no points; expected a row of {', '.join(names)} per point")
    table = Table(source, names, [row for rows in sets for row in rows], delimiter)
    return table, [rows for rows in sets if rows]


def _delimiter(line: str) -> str:
    for mark in ";|":
        if mark in line:
            return mark
    return "," if "," in line and not re.search(r"\d\s+[-+.\d]", line) else " "
