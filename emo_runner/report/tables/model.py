"""A table, apart from how it is drawn. All its text is plain: each view escapes it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from emo_runner.core.limits import MAX_EVALUATIONS


@dataclass(frozen=True)
class Cell:
    text: str = ""
    best: bool = False


@dataclass(frozen=True)
class Table:
    title: str
    header: list[str]
    rows: list[list[Cell]]
    # So many columns name the row, and are repeated when the table is split.
    keys: int = 1
    footer: list[list[Cell]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def split(self, width: int) -> Iterator["Table"]:
        """Tables of as many columns as fit `width` characters; the last has the notes."""
        texts = [
            [max(name.split("\n"), key=len) for name in self.header],
            *([f"{c.text}*" if c.best else c.text for c in row] for row in self.rows + self.footer),
        ]
        widths = [max(map(len, column)) + 2 for column in zip(*texts, strict=True)]
        room = width + 2 - sum(widths[: self.keys])
        parts: list[list[int]] = [[]]
        for column in range(self.keys, len(widths)):
            if parts[-1] and sum(widths[i] for i in (*parts[-1], column)) > room:
                parts.append([])
            parts[-1].append(column)
        for number, part in enumerate(parts, 1):
            columns = [*range(self.keys), *part]
            yield replace(
                self,
                title=self.title + (f" (part {number} of {len(parts)})" if len(parts) > 1 else ""),
                header=[self.header[i] for i in columns],
                rows=[[row[i] for i in columns] for row in self.rows],
                footer=[[row[i] for i in columns] for row in self.footer],
                notes=self.notes if number == len(parts) else [],
            )


def cells(*texts: object) -> list[Cell]:
    return [Cell(str(text)) for text in texts]


def number(value: float, digits: int = 3) -> str:
    """`digits` significant digits, as briefly as stays readable."""
    if math.isnan(value):
        return "n/a"
    if value == 0 or math.isinf(value):
        return f"{value + 0.0:g}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if -3 <= int(exponent) < 6:
        return f"{value:.{max(digits - 1 - int(exponent), 0)}f}"
    return f"{mantissa}e{int(exponent)}"


def budget_text(evaluations: int, time_limit: float | None) -> str:
    if not time_limit:
        return str(evaluations or "")
    if evaluations < MAX_EVALUATIONS:
        return f"{evaluations}, or {time_limit:g} s"
    return f"{time_limit:g} s"


def p_value(p: float) -> str:
    return "" if math.isnan(p) else "<1e-300" if p < 1e-300 else number(p)
