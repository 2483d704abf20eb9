"""Tables as HTML."""

import re
from collections.abc import Iterable
from html import escape as _escape

from emo_runner.report.tables.model import Cell, Table, cells

_OPEN_ROWS = 40


def escape(text: str) -> str:
    return _escape(re.sub(r"[\x00-\x1f]", " ", text))


def details(title: str, content: str, is_open: bool) -> str:
    tag = "<details open>" if is_open else "<details>"
    return f"{tag}<summary>{escape(title)}</summary>{content}</details>"


def _rows(rows: Iterable[list[Cell]], tag: str = "td") -> str:
    def tagged(cell: Cell) -> str:
        mark = ' class="best"' if cell.best else ""
        return f"<{tag}{mark}>{escape(cell.text)}</{tag}>"

    return "".join(f"<tr>{''.join(map(tagged, row))}</tr>" for row in rows)


def html_table(table: Table) -> str:
    head, notes = _rows([cells(*table.header)], "th"), escape(" ".join(table.notes))
    grid = f"<thead>{head}</thead><tbody>{_rows(table.rows)}</tbody>"
    grid += f"<tfoot>{_rows(table.footer)}</tfoot>"
    content = f'<div class="scroll"><table>{grid}</table></div><p class="note">{notes}</p>'
    return details(table.title, content, len(table.rows) <= _OPEN_ROWS)
