"""Tables for the terminal."""

import re
from collections.abc import Iterator
from dataclasses import replace

from rich import box
from rich.console import RenderableType
from rich.table import Table as RichTable
from rich.text import Text

from emo_runner.report.tables.model import Cell, Table


def plain(text: str, style: str = "") -> Text:
    """Text that no markup or escape sequence in it can restyle."""
    return Text(re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text), style=style)


def render(table: Table, width: int) -> Iterator[RenderableType]:
    # A variant's label names its parameters, and on one line would crowd out the other columns.
    header = [re.sub(r"-(?=\w+=)", "\n", name) for name in table.header]
    for part in replace(table, header=header).split(width):
        grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
        for name in part.header:
            grid.add_column(plain(name), overflow="fold")
        for row in part.rows + part.footer:
            grid.add_row(*map(_cell, row))
        yield plain(part.title, "bold")
        if part.rows:
            yield grid
        if part.notes and any(cell.best for row in table.rows for cell in row):
            yield plain("* marks the best.", "dim")
        yield from (plain(note, "dim") for note in part.notes)
        yield Text()


def _cell(cell: Cell) -> Text:
    return plain("*" + cell.text, "bold green") if cell.best else plain(cell.text)
