"""A table with a header, as from pandas, R, a spreadsheet or `emo export`."""

from dataclasses import replace
from functools import partial

import numpy as np

from emo_runner.core.limits import MAX_SEED
from emo_runner.errors import shown
from emo_runner.files.columns import Column, Role
from emo_runner.files.number_table import NumberTable, Rows
from emo_runner.files.points import columns_of, violations
from emo_runner.files.table import HEADER
from emo_runner.store.importing.contents import Contents, Part

_LABELS = (Role.PROBLEM, Role.SOLVER, Role.SEED, Role.RUN)
_UNMARKED_EXPORT = "`emo export` does not mark where objectives end and variables begin"
_GENERATIONS = ("gen", "generation", "iter", "iteration", "n_gen", "nfe", "n_eval", "evaluations")


def read(table: NumberTable, objectives: set[str], variables: set[str]) -> Contents:
    """The names, in lower case, are those of known problems, and outweigh what a name suggests."""
    columns = columns_of(table)
    for place, each in enumerate(columns):
        if each.role in (Role.OBJECTIVE, Role.PROBLEM, Role.SOLVER, Role.SEED):
            continue
        if each.name.lower() in objectives:
            columns[place] = replace(each, role=Role.UNKNOWN)
        elif each.name.lower() in variables:
            columns[place] = replace(each, role=Role.VARIABLE)
    labels, notes = [each for each in columns if each.role in _LABELS], list(table.notes)
    marked = sum(each.role == Role.OBJECTIVE for each in columns) > 1
    for each in columns:
        spare = marked and each.role == Role.UNKNOWN and each.name.lower() not in objectives
        if each.name.lower() in _GENERATIONS and len(np.unique(table.values[:, each.place])) > 1:
            notes.append(f"a run is the best of its rows of every {each.name}, not only the last")
        elif (each.role == Role.TEXT and len(table.texts(each.place)[0]) > 1) or (
            spare and 1 < len(np.unique(table.values[:, each.place])) < len(table.values)
        ):
            notes.append(
                f"rows are not split by {each.name}; call it solver or run if they should be"
            )
    parts = _labelled(table, labels) if labels else _between_headers(table, notes)
    names = [each.name.lower() for each in columns]
    unknown = sum(each.role == Role.UNKNOWN for each in columns)
    exported = names[:3] == ["problem", "solver", "seed"] and not any(
        each.role == Role.OBJECTIVE for each in columns
    )
    if exported:
        notes.append("an export has no directions; for a new problem, give any with --maximize")
    unclear = exported and unknown > 2 and not objectives & set(names)
    return Contents(
        "a table with a header",
        columns,
        parts,
        table.numbers,
        partial(violations, table),
        partial(_filled, table, columns),
        objection=_UNMARKED_EXPORT if unclear else "",
        table=table,
        notes=notes,
    )


def _filled(table: NumberTable, columns: list[Column], rows: Rows) -> list[Column]:
    """An export of several problems leaves empty the columns that one of them lacks."""

    def is_empty(place: int) -> bool:
        if not np.isnan(table.values[rows, place]).all():
            return False
        texts, codes = table.texts(place)
        return not any(texts[code] for code in np.unique(codes[rows]))

    return [each for each in columns if not is_empty(each.place)]


def _between_headers(table: NumberTable, notes: list[str]) -> list[Part]:
    """Files that were joined are a run each. Blank rows in a table mean nothing."""
    edges = sorted({0, len(table.values), *(row for row, text in table.breaks if text == HEADER)})
    if {row for row, _ in table.breaks}.difference(edges):
        notes.append("blank rows do not separate runs in a table; a column called run does")
    first = table.values[:, 0]
    starts = set(np.flatnonzero(np.diff(first, prepend=-1) != 1).tolist()).difference(edges)
    if starts and first[0] in (0, 1) and (first[list(starts)] == first[0]).all():
        notes.append(
            "the first column counts from the start again; if runs begin there, number them in a "
            "column called run"
        )
    return [Part(rows) for rows in map(slice, edges, edges[1:])]


def _labelled(table: NumberTable, labels: list[Column]) -> list[Part]:
    cells = [table.texts(each.place) for each in labels]
    order = np.lexsort([codes for _, codes in cells][::-1])
    changes = np.any([np.diff(codes[order]) != 0 for _, codes in cells], axis=0)
    parts = []
    for rows in np.split(order, np.flatnonzero(changes) + 1):
        line = int(table.lines[rows[0]])
        given: dict[Role, list[str]] = {role: [] for role in _LABELS}
        for column, (texts, codes) in zip(labels, cells, strict=True):
            if not (text := texts[codes[rows[0]]]):
                raise table.source.error(line, f"{column.name} is empty; fill it in on every row")
            given[column.role].append(text)
        seed = _seed(table, line, given[Role.SEED][0]) if given[Role.SEED] else None
        parts.append(Part(rows, "-".join(given[Role.PROBLEM]), "-".join(given[Role.SOLVER]), seed))
    return parts


def _seed(table: NumberTable, line: int, text: str) -> int:
    digits = (
        text.replace(",", ".").rstrip("0").removesuffix(".") if "." in text or "," in text else text
    )
    if not (digits.isdecimal() and len(digits) < 20 and int(digits) <= MAX_SEED):
        message = f"seed is {shown(text)}; write a whole number from 0, or call the column run"
        raise table.source.error(line, message)
    return int(digits)
