"""A short list as a table."""

from emo_runner.analysis.designs import Columns
from emo_runner.analysis.picking import ShortList
from emo_runner.report.tables.model import Table, cells

_MOST_VARIABLES = 40


def pick_table(picks: ShortList) -> Table:
    designs, notes = picks.designs, list(picks.notes)
    columns, m = Columns([designs.problem]), len(designs.about.objectives)
    rows = [row[3:] for row in columns.rows(designs)]
    hidden = range(m + _MOST_VARIABLES, m + len(designs.about.variables))
    shown = [
        i
        for i in range(len(rows[0]))
        if i not in hidden and any(row[i] is not None for row in rows)
    ]
    if hidden:
        notes.append(f"{len(hidden)} more variables are left out; --csv has them")
    chosen = (
        f"{len(rows)} of the {picks.among:,} best designs"
        if picks.among > len(rows)
        else "all best designs"
    )
    return Table(
        f"{designs.problem.label}: {chosen if picks.among else 'nothing to choose from'}",
        ["why", *(columns.header[3 + i] for i in shown)],
        [
            cells(why, *(_text(row[i], 4 if i < m else 6) for i in shown))
            for why, row in zip(picks.reasons, rows, strict=True)
        ],
        notes=notes,
    )


def _text(value: object, digits: int) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 10**digits <= abs(value) < 1e9 else f"{value:.{digits}g}"
    return "" if value is None else str(value)
