"""What the columns of a table of points mean, and reference fronts."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from emo_ext.types import Floats
from emo_runner.errors import shown
from emo_runner.files.columns import Column, Role, objectives_among, role_of, unnamed
from emo_runner.files.moea_header import MoeaHeader
from emo_runner.files.number_table import NumberTable, Rows, read_numbers
from emo_runner.files.records import BLANKS, TRUTHS
from emo_runner.files.source import Source
from emo_runner.files.summaries import is_summary, summary_error

FEASIBLE = TRUTHS | {"1": True, "1.0": True, "1,0": True, "0": False, "0.0": False, "0,0": False}
# An equality of real numbers is never met exactly. This is the margin of the CEC competitions.
EQUALITY_MARGIN = 1e-4
# Fewer rows may go 1, 2 by chance.
_FEWEST_COUNTED = 3


def familiar(names: Sequence[str]) -> Callable[[str], bool]:
    lowered = {name.lower() for name in names}
    return lambda name: name.lower() in lowered or role_of(name) != Role.UNKNOWN


def columns_of(table: NumberTable) -> list[Column]:
    header, values = table.layout.header, table.values
    if not header:
        return unnamed((Role.OBJECTIVE, table.layout.width))
    _refuse_summaries(table)
    columns = [Column(place, name, role_of(name)) for place, name in enumerate(header)]
    for place, each in enumerate(columns):
        if each.role == Role.UNKNOWN and not _has_digits(table, place):
            columns[place] = replace(each, role=Role.TEXT)
    if len(columns) > 2 and columns[0].role == Role.UNKNOWN and counts_rows(values):
        columns[0] = replace(columns[0], role=Role.COUNTER)
    return columns


def _refuse_summaries(table: NumberTable) -> None:
    """A spreadsheet's row of totals or means would pass for a point."""
    if len(table.values) < _FEWEST_COUNTED:
        return
    for place in np.flatnonzero(np.isnan(table.values[-1])).tolist():
        if place and role_of(table.layout.header[place]) != Role.UNKNOWN:
            continue
        texts, codes = table.texts(place)
        if place and not is_summary(texts[codes[-1]]):
            continue
        for code, text in enumerate(texts):
            if is_summary(text) and len(lines := table.lines[codes == code]) == 1:
                raise summary_error(table.source, int(lines[0]), text)


def _has_digits(table: NumberTable, place: int) -> bool:
    """A column of numbers that cannot be read must be refused, not passed over as text."""
    if not np.isnan(table.values[:, place]).all():
        return True
    texts, _ = table.texts(place)
    if any(":" in text for text in texts):  # times of day
        return False
    unsigned = (text.lstrip("+-\u2212$€£ ") for text in texts)
    return all(text[0].isdigit() for text in unsigned if text)


def counts_rows(values: Floats) -> bool:
    """Is the first column 0, 1, 2, ... or 1, 2, 3, ...?"""
    first = values[:, 0]
    return (
        len(first) >= _FEWEST_COUNTED and first[0] in (0, 1) and bool((np.diff(first) == 1).all())
    )


def violations(table: NumberTable, columns: Sequence[Column], rows: Rows) -> Floats:
    """A constraint holds at 0 or below, as in pymoo. Some tools give a violation a minus sign."""
    total = np.zeros(len(table.lines[rows]))
    for each in columns:
        if each.role == Role.VIOLATION:
            total += abs(table.numbers(rows, [each.place])[:, 0])
        elif each.role == Role.CONSTRAINT:
            total += table.numbers(rows, [each.place])[:, 0].clip(0)
        elif each.role == Role.EQUALITY:
            total += (abs(table.numbers(rows, [each.place])[:, 0]) - EQUALITY_MARGIN).clip(0)
        elif each.role == Role.FEASIBLE:
            texts, codes = table.texts(each.place)
            for code, text in enumerate(texts):
                if text.lower() not in FEASIBLE:
                    message = f"{each.name} is {shown(text)}; write true or false"
                    raise table.source.error(int(table.lines[codes == code][0]), message)
            total += np.array([not FEASIBLE[text.lower()] for text in texts])[codes[rows]]
    return total


def read_front(source: Source, objectives: Sequence[str]) -> tuple[Floats, list[str]]:
    """Its points, and what the user should know of how they were read."""
    moea = MoeaHeader.of(source)
    table = read_numbers(source, familiar(objectives), BLANKS if moea else "")
    columns = moea.columns(source, table.layout.width) if moea else columns_of(table)
    with source.at(table.layout.start):
        cure = "Keep a column per objective, headed by its name"
        chosen = objectives_among(columns, objectives, "the problem", cure)
    others = [each for each in columns if each not in chosen]
    for each in others:
        if each.role == Role.PROBLEM and len(names := table.texts(each.place)[0]) > 1:
            raise source.error(
                0, f"mixes the problems {', '.join(names[:5])}; keep the rows of one"
            )
    points, notes = table.numbers(slice(None), [each.place for each in chosen]), list(table.notes)
    violations_of = moea.violations if moea else violations
    if (infeasible := violations_of(table, others, slice(None)) > 0).any():
        if infeasible.all():
            raise source.error(0, "has no feasible point; give a front that has")
        points = points[~infeasible]
        notes.append(f"{infeasible.sum()} infeasible points are left out")
    taken = [each.title for each in chosen]
    if others or (
        chosen[0].name and list(map(str.lower, taken)) != list(map(str.lower, objectives))
    ):
        ignored = f"; the other {len(others)} columns are not" if others else ""
        notes.append(f"{', '.join(taken)} are taken for {', '.join(objectives)}{ignored}")
    return points, [f"{source.name}: {note}" for note in notes]
