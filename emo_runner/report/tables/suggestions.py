"""Proposed experiments as a table."""

import math
from collections.abc import Iterator, Sequence

from emo_runner.files.editing.cells import Cell, numeral
from emo_runner.files.editing.logbook import Named
from emo_runner.lab.findings import rows_in_words
from emo_runner.lab.forecast import FEWEST_DESIGNS, Forecast
from emo_runner.lab.rounds import Round
from emo_runner.report.tables.model import Table, cells, number

# An uncertainty is itself known to two digits at best.
_DEVIATION_DIGITS = 2
# For a value that a formula gives exactly.
_EXACT_DIGITS = 6


def suggestion_table(label: str, settings: Sequence[Named], forecast: Forecast) -> Table:
    columns = [i for i, each in enumerate(forecast.median.T) if not all(map(math.isnan, each))]
    rows = [
        cells(
            place,
            *map(_text, row.values()),
            *(_estimate(medians[i], deviations[i]) for i in columns),
        )
        for place, (row, medians, deviations) in enumerate(
            zip(settings, forecast.median, forecast.deviation, strict=True), 1
        )
    ]
    notes = []
    if columns:
        notes.append(
            "Predictions ± one standard deviation: one result in three or so lies outside."
        )
    if unknown := [name for i, name in enumerate(forecast.names) if i not in columns]:
        needed = f"{FEWEST_DESIGNS} designs with differing values"
        notes.append(f"Predicting {', '.join(unknown)} needs at least {needed}.")
    header = ["", *settings[0], *(forecast.names[i] for i in columns)]
    title = f"{label}: the next " + ("experiment" if len(rows) == 1 else f"{len(rows)} experiments")
    return Table(title, header, rows, notes=notes)


def suggestion_rows(
    headings: Sequence[str], settings: Sequence[Named], forecast: Forecast
) -> Iterator[Sequence[object]]:
    """A header and the rows. No heading is one under which a result would be read."""
    kinds = ("predicted", "sd")
    yield [*headings, *(f"{name}_{kind}" for name in forecast.names for kind in kinds)]
    for row, medians, deviations in zip(settings, forecast.median, forecast.deviation, strict=True):
        pairs = zip(medians, deviations, strict=True)
        estimates = [float(f"{each:.{_EXACT_DIGITS}g}") for pair in pairs for each in pair]
        yield [*map(_plain, row.values()), *estimates]


def progress_lines(rounds: Sequence[Round]) -> Iterator[str]:
    if not rounds:
        return
    yield "How much the last rounds improved the Pareto front, as shares of its hypervolume today:"
    for each in reversed(rounds):
        found = f"{each.best or 'none'} of the best designs"
        yield f"  {rows_in_words(list(each.rows))}: +{each.gain:.1%}, {found}"


def _text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else numeral(cell)


def _plain(cell: Cell) -> object:
    return int(cell) if not isinstance(cell, str) and numeral(cell).lstrip("-").isdigit() else cell


def _estimate(median: float, deviation: float) -> str:
    """The median has as many decimals as its uncertainty."""
    if math.isnan(median) or not deviation:
        return "" if math.isnan(median) else f"{median:.{_EXACT_DIGITS}g}"
    deviation = float(f"{deviation:.{_DEVIATION_DIGITS}g}")
    larger_by = math.floor(math.log10(abs(median) or deviation)) - math.floor(math.log10(deviation))
    digits = min(max(_DEVIATION_DIGITS + larger_by, 1), 15)
    return f"{number(median, digits)} ± {number(deviation, _DEVIATION_DIGITS)}"
