"""Where the numbers of a text file begin, what separates them, and what heads them."""

import csv
import itertools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from emo_runner.files.numerals import is_number
from emo_runner.files.source import Source
from emo_runner.files.table import cleaned

BLANKS = " "
COMMENT = re.compile(r"#(?!N/A|DIV|VALUE|NUM|REF|NAME)|%|//")
_SPACED_NUMBERS = re.compile(r" *[-+.\deE]+( +[-+.\deE]+)+\s*")
_NAME = re.compile(r"(?!(nan?|n/a|none|null|inf(inity)?)$)[^\W\d]", re.IGNORECASE)
_LINES_SAMPLED = 200


@dataclass(frozen=True)
class Layout:
    delimiter: str
    width: int
    # The number of the first line of data.
    start: int
    header: list[str] | None
    # The numbers of the lines above the data that are neither header nor comment.
    skipped: list[int]

    @classmethod
    def of(
        cls, source: Source, is_familiar: Callable[[str], bool], delimiter: str = ""
    ) -> "Layout":
        """`is_familiar` tells a column's name from a word of a title."""
        lines = list(itertools.islice(_filled_lines(source), _LINES_SAMPLED))
        above = [(number, line) for number, line in lines if not COMMENT.match(line.strip())]
        if len(lines) == _LINES_SAMPLED and not above:  # as under a long list of definitions
            rest = (each for each in _filled_lines(source) if not COMMENT.match(each[1].strip()))
            above = list(itertools.islice(rest, _LINES_SAMPLED))
        # The latest line with most numbers stands for the data: a title or a footer has fewer.
        split = [(delimiter or _delimiter(line), line) for _, line in above[::-1]]
        delimiter, line = max(split, key=lambda each: _count(each[1], each[0]), default=(" ", ""))
        if delimiter == "\t" and any(_SPACED_NUMBERS.fullmatch(each) for _, each in above):
            delimiter = BLANKS
        model = list(map(is_number, cells_of(line, delimiter)))
        if not any(model):
            raise source.error(1, "holds no points; expected a row of numbers per point")
        rows = [(number, cells_of(line, delimiter)) for number, line in above]
        top = next((number, row) for number, row in rows if _is_like(row, model))
        numbered = _is_numbered_header(top[1], model, is_familiar)
        below = ((number, row) for number, row in rows if number > top[0] and _is_like(row, model))
        start, first = next(below, top) if numbered else top
        before = [(number, row) for number, row in rows if number < start]
        fitting = [
            (number, row)
            for number, row in before
            if not is_number(row[0]) or _is_numbered_header(row, model, is_familiar)
        ]
        header_line, header = _header(fitting, len(first), is_familiar)
        if header:  # below it only a line without numbers, such as one of units, is not data
            start = min(
                [start, *(n for n, row in before if n > header_line and any(map(is_number, row)))]
            )
            before = [each for each in before if each[0] < start]
        else:
            comments = [line for number, line in lines if number < start and COMMENT.match(line)]
            header = _commented_header(comments, delimiter, len(first), is_familiar)
        for number, row in before:
            # Some files start with their number of points.
            is_count = len(row) == 1 < len(first) and row[0].isdecimal()
            is_header = number == header_line and is_number(row[0])
            if not (is_count or is_header) and re.match(r"[-+]?\.?\d[-+.,\deE]*(\s|$)", row[0]):
                if len(row) != len(first) and all(map(is_number, row)):
                    raise source.error(
                        number,
                        f"has {len(row)} values, but later lines have {len(first)}; make them "
                        "equal",
                    )
                raise source.error(number, "holds something other than numbers; mend or remove it")
        if header is None and delimiter == "\t" and all(model):
            delimiter = BLANKS
        skipped = [number for number, _ in before if number != header_line]
        return cls(delimiter, len(header or cells_of(line, delimiter)), start, header, skipped)


def cells_of(line: str, delimiter: str) -> list[str]:
    """Trimmed, and without the empty ones at the end."""
    if '"' in line:
        text = " ".join(line.split()) if delimiter == BLANKS else line
        try:
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = [text]
    elif delimiter == BLANKS:
        return line.split()
    else:
        cells = line.split(delimiter)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_blank(line: str) -> bool:
    return not line.strip(' \t\n\xa0,;|"')


def counts_columns(row: list[str]) -> bool:
    """Are its numbers 0, 1, ..., as pandas heads unnamed columns, once or for each joined table?"""
    numbers = [cell for cell in row if is_number(cell)]
    starts = [place for place, cell in enumerate(numbers) if cell == "0"]
    lengths = [end - start for start, end in itertools.pairwise([*starts, len(numbers)])]
    counted = [str(i) for length in lengths for i in range(length)]
    return max(lengths, default=0) > 1 and numbers == counted


def _is_numbered_header(
    row: list[str], model: list[bool], is_familiar: Callable[[str], bool]
) -> bool:
    """An index or a column's name beside pandas' numbers shows that they are no point."""
    named = (
        _NAME.match(cell) and (numeric or is_familiar(cell))
        for cell, numeric in zip(row, model, strict=False)
    )
    return counts_columns(row) and (not row[0] or any(named))


def _filled_lines(source: Source) -> Iterator[tuple[int, str]]:
    return ((number, line) for number, line in enumerate(source.lines(), 1) if not is_blank(line))


def _count(line: str, delimiter: str) -> int:
    return sum(map(is_number, cells_of(line, delimiter)))


def _delimiter(line: str) -> str:
    for mark in ";|\t":
        if len(cells_of(line + mark + "0", mark)) > 2 and _count(line, mark):
            return (
                BLANKS
                if mark == "\t"
                and _count(line, BLANKS) > _count(line, mark)
                and not re.search(r"[^\s\d.eE+-]", line)
                else mark
            )
    return "," if "," in line and _count(line, ",") > _count(line, BLANKS) else BLANKS


def _is_like(row: list[str], model: list[bool]) -> bool:
    """Has it numbers in most of the places where the model has, gaps aside?"""
    cells = [cell for cell, numeric in zip(row, model, strict=False) if numeric]
    if len(row) == 1 < len(model):
        return False  # a count
    filled = [cell for cell in cells if cell.lower() not in ("", "nan", "na")]
    return 2 * sum(map(is_number, filled)) > len(filled)


def _header(
    rows: list[tuple[int, list[str]]], width: int, is_familiar: Callable[[str], bool]
) -> tuple[int, list[str] | None]:
    """Of several lines that fit, such as names and units, the one with most familiar names."""
    fitting = [
        # R leaves out the name of the column of row names.
        (number, [""] * (width - len(row)) + list(map(cleaned, row)))
        for number, row in rows[::-1]
        if len(row) >= width - (width > 2)
    ]
    return max(
        fitting,
        key=lambda each: (sum(map(is_familiar, filter(None, each[1]))), sum(map(bool, each[1]))),
        default=(0, None),
    )


def _commented_header(
    comments: list[str], delimiter: str, width: int, is_familiar: Callable[[str], bool]
) -> list[str] | None:
    """As `numpy.savetxt` writes one."""
    for line in comments[-1:]:
        for mark in (delimiter, ",", BLANKS):
            names = cells_of(line.lstrip("#%/ "), mark)
            listed = mark != BLANKS and not re.search(r"[ =]", "".join(names))
            if len(names) == width and (listed or any(map(is_familiar, names))):
                return None if any(map(is_number, names)) else list(map(cleaned, names))
    return None
