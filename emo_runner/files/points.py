"""What the columns of a sheet of points mean, and reference fronts."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from emo_ext.types import Floats, Indices
from emo_runner.errors import shown
from emo_runner.files.columns import Column, Role, objectives_among, role_of, unnamed
from emo_runner.files.layout import BLANKS
from emo_runner.files.moea_header import MoeaHeader
from emo_runner.files.sheet import Sheet
from emo_runner.files.source import Source

_TRUTHS = {"true": 0, "yes": 0, "1": 0, "1.0": 0, "false": 1, "no": 1, "0": 1, "0.0": 1}
_FEWEST_COUNTED = 3


def familiar(names: Sequence[str]) -> Callable[[str], bool]:
    lowered = {name.lower() for name in names}
    return lambda name: name.lower() in lowered or role_of(name) != Role.UNKNOWN


def columns_of(sheet: Sheet) -> list[Column]:
    header, values = sheet.layout.header, sheet.values
    if header is None:
        return unnamed((Role.OBJECTIVE, sheet.layout.width))
    columns = [Column(place, name, role_of(name)) for place, name in enumerate(header)]
    for place, each in enumerate(columns):
        if each.role == Role.UNKNOWN and not _has_digits(sheet, place):
            columns[place] = replace(each, role=Role.TEXT)
    if len(columns) > 2 and columns[0].role == Role.UNKNOWN and counts_rows(values):
        columns[0] = replace(columns[0], role=Role.BOOKKEEPING)
    return columns


def _has_digits(sheet: Sheet, place: int) -> bool:
    """A column of numbers that cannot be read must be refused, not passed over as text."""
    if not np.isnan(sheet.values[:, place]).all():
        return True
    starts = (
        text.lstrip("+-\u2212$€£ ")[:1] + ":" * (":" in text) for text in sheet.texts(place)[0]
    )
    return all(start.isdigit() for start in starts if start)


def counts_rows(values: Floats) -> bool:
    """Is the first column 0, 1, 2, ... or 1, 2, 3, ...?"""
    first = values[:, 0]
    return (
        len(first) >= _FEWEST_COUNTED and first[0] in (0, 1) and bool((np.diff(first) == 1).all())
    )


def violations(sheet: Sheet, columns: Sequence[Column], rows: slice | Indices) -> Floats:
    """A constraint holds at 0 or below, as in pymoo. Some tools give a violation a minus sign."""
    total = np.zeros(len(sheet.lines[rows]))
    for each in columns:
        if each.role == Role.VIOLATION:
            total += abs(sheet.numbers(rows, [each.place])[:, 0])
        elif each.role == Role.CONSTRAINT:
            total += sheet.numbers(rows, [each.place])[:, 0].clip(0)
        elif each.role == Role.FEASIBLE:
            texts, codes = sheet.texts(each.place)
            for code, text in enumerate(texts):
                if text.lower() not in _TRUTHS:
                    message = f"{each.name} is {shown(text)}; write true or false"
                    raise sheet.source.error(int(sheet.lines[codes == code][0]), message)
            total += np.array([_TRUTHS[text.lower()] for text in texts])[codes[rows]]
    return total


def read_front(source: Source, objectives: Sequence[str]) -> tuple[Floats, list[str]]:
    """Its points, and what the user should know of how they were read."""
    moea = MoeaHeader.of(source)
    sheet = Sheet.read(source, familiar(objectives), BLANKS if moea else "")
    columns = moea.columns(source, sheet.layout.width) if moea else columns_of(sheet)
    with source.at(sheet.layout.start):
        cure = "Keep a column per objective, headed by its name"
        chosen = objectives_among(columns, objectives, "the problem", cure)
    others = [each for each in columns if each not in chosen]
    for each in others:
        if each.role == Role.PROBLEM and len(names := sheet.texts(each.place)[0]) > 1:
            raise source.error(
                0, f"mixes the problems {', '.join(names[:5])}; keep the rows of one"
            )
    points, notes = sheet.numbers(slice(None), [each.place for each in chosen]), list(sheet.notes)
    if not moea and (infeasible := violations(sheet, others, slice(None)) > 0).any():
        if infeasible.all():
            raise source.error(0, "has no feasible point; give a front that has")
        points = points[~infeasible]
        notes.append(f"{infeasible.sum()} infeasible points are left out")
    taken = [each.title for each in chosen]
    if others or (
        chosen[0].name and list(map(str.lower, taken)) != list(map(str.lower, objectives))
    ):
        ignored = f"; the other {len(others)} columns are not" * bool(others)
        notes.append(f"{', '.join(taken)} are taken for {', '.join(objectives)}{ignored}")
    return points, [f"{source.name}: {note}" for note in notes]
