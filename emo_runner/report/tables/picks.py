"""A short list as a table."""

import numpy as np

from emo_ext.types import Floats
from emo_runner.analysis.columns import RUN_COLUMNS, Columns
from emo_runner.analysis.picking import ShortList
from emo_runner.core.decades import approached_limit
from emo_runner.report.digits import digits_of
from emo_runner.report.tables.model import Table, cells
from emo_runner.store.pool import Pool

_MOST_VARIABLES = 40
# Enough to compare objectives by.
_OBJECTIVE_DIGITS = 4
# Variables are copied into drawings and models, so they and the outputs get more.
_OTHER_DIGITS = 6
# Values that differ by less than this share of an ordinary column's range may read the same.
_NEGLIGIBLE = 1e-3
# So may those that differ by less than this share of their size, which is only rounding.
_ROUNDING = 1e-12


def pick_table(picks: ShortList) -> Table:
    designs, notes = picks.chosen.printed(repeats=False), list(picks.notes)
    columns, m = Columns([designs.problem]), len(designs.about.objectives)
    rows = [row[len(RUN_COLUMNS) :] for row in columns.rows(designs)]
    digits = _digits(designs, picks.pool.printed(repeats=False), columns)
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
        ["why", *(columns.header[len(RUN_COLUMNS) + i] for i in shown)],
        [
            cells(why, *(_text(row[i], needed[i]) for i in shown))
            for why, row, needed in zip(picks.reasons, rows, digits, strict=True)
        ],
        notes=notes,
    )


def _digits(listed: Pool, pool: Pool, columns: Columns) -> list[list[int]]:
    """For each cell of the rows, after those that name the run."""
    about = listed.about
    m, first_output = len(about.objectives), len(about.objectives) + len(about.variables)
    is_feasible = pool.trials.feasible
    digits = np.full((len(listed), len(columns.header)), _OTHER_DIGITS)
    places = columns.places(about)
    for column in [*range(m), *range(first_output, len(listed.names))]:
        usual = _OBJECTIVE_DIGITS if column < m else _OTHER_DIGITS
        values = listed.columns[column]
        others = pool.columns[column][is_feasible]
        digits[:, places[column]] = _column_digits(values, others, usual)
    return digits[:, len(RUN_COLUMNS) :].tolist()


def _column_digits(listed: Floats, others: Floats, usual: int) -> list[int]:
    values = np.concatenate([listed, others])
    values = values[np.isfinite(values)]
    if not len(values):
        return [usual] * len(listed)
    if (limit := approached_limit(values)) is not None:
        return digits_of(listed, usual, limit)
    spread = float(values.max()) - float(values.min())
    negligible = max(_NEGLIGIBLE * spread, _ROUNDING * abs(values).max())
    return digits_of(listed, usual, None, negligible)


def _text(value: object, digits: int) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 10**digits <= abs(value) < 1e9 else f"{value:.{digits}g}"
    return "" if value is None else str(value)
