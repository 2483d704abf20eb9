"""Tables as Markdown."""

import re
from collections.abc import Iterable

from emo_runner.report.tables.model import Cell, Table


def escape(text: str) -> str:
    text = re.sub(r"\s", " ", text)
    return re.sub(r"([\\`*_\[\]<>|&#~$@]|(?<=\w):(?=//))", r"\\\1", text)


def markdown(tables: Iterable[Table]) -> str:
    return "\n".join(map(_table, tables))


def _table(table: Table) -> str:
    rows = [
        list(map(escape, table.header)),
        ["---"] * len(table.header),
        *(list(map(_cell, row)) for row in table.rows + table.footer),
    ]
    lines = [f"## {escape(table.title)}", "", *(f"| {' | '.join(row)} |" for row in rows), ""]
    return "\n".join([*lines, *(escape(note) + "\n" for note in table.notes)])


def _cell(cell: Cell) -> str:
    return f"**{escape(cell.text)}**" if cell.best else escape(cell.text)
