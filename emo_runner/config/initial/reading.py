"""From a file, a list or a results folder to designs with their values."""

import os
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from emo_ext.types import Flags, Floats, Indices
from emo_runner.config.initial.design import design_of
from emo_runner.config.initial.rows import Cells, listed, tabled
from emo_runner.config.initial.values import on_gaps, on_trust, values_of, was_turned_away
from emo_runner.core.initial import Initial
from emo_runner.core.problem import Problem
from emo_runner.errors import InputError, inside, shown
from emo_runner.files.source import Source
from emo_runner.files.workbook import read_table_file

# Gives the best designs of a results folder as CSV, and whether this model gave their values.
FolderReader = Callable[[Path, Problem, str], tuple[Source, bool]]


def folder_named(value: Any, folder: Path) -> Path | None:
    named = isinstance(value, str | PathLike) and os.path.isdir(folder / value)
    return folder / value if named else None


def with_initial(
    problem: Problem, value: Any, folder: Path, model_key: str, read_folder: FolderReader | None
) -> tuple[Problem, list[str]]:
    """The problem starting from those designs, and notes for the user."""
    with inside("initial"):
        trusted, notes, from_folder = True, list[str](), folder_named(value, folder)
        if not isinstance(value, str | PathLike):
            rows = list(listed(value, problem))
        elif from_folder and read_folder:
            source, trusted = read_folder(from_folder, problem, model_key)
            rows = list(tabled(source, problem, []))
        else:
            rows = list(tabled(read_table_file(folder / value), problem, notes))
        rows, designs = _usable(rows, problem, notes)
        designs = problem.designs(problem.points(designs))
        values, complete = values_of(rows, problem)
    kept, disputed = _distinct(designs, values, complete)
    designs, values, complete = designs[kept], values[kept], complete[kept]
    pays = problem.model.runs_users_code
    if pays and not trusted:
        notes.append("the initial designs are not known to be of this model, so they are evaluated")
    elif pays:
        notes += on_gaps(problem, values, complete, rows[0].recorded)
    if pays and complete.any() and not from_folder:
        notes += on_trust(problem, values[complete], disputed)
    screened = problem.model.formula_violation(designs, values, complete)
    return problem.starting_from(
        Initial(designs, values, complete & pays & trusted, screened)
    ), notes


def _usable(rows: list[Cells], problem: Problem, notes: list[str]) -> tuple[list[Cells], Floats]:
    """With their designs. Nobody chose a history's rows, so a useless one is no fault to mend."""
    usable, designs, faults = [], [], []
    for row in rows:
        try:
            if row.recorded and row.holds("error"):
                raise row.error(f"its error is {shown(row.cells['error'])}")
            design = design_of(row, problem)
        except InputError as fault:
            if not row.recorded:
                raise
            faults.append(fault)
            continue
        if not (row.recorded and was_turned_away(row, problem)):
            usable.append(row)
            designs.append(design)
    if faults and not usable:
        faults[0].message += "; no other row of this history can be used either"
        raise faults[0]
    if not usable:
        raise InputError("holds no design; add one or remove it")
    if faults:
        notes.append(f"{len(faults):,} rows of the history are left out, first {faults[0]}")
    return usable, np.array(designs)


def _distinct(designs: Floats, values: Floats, complete: Flags) -> tuple[Indices, int]:
    """Each design's first row with all values, or else its first; and how many designs have rows
    that disagree."""
    _, first, group = np.unique(designs, axis=0, return_index=True, return_inverse=True)
    group, whole, kept = group.ravel(), np.flatnonzero(complete), first.copy()
    valued, place = np.unique(group[whole], return_index=True)
    kept[valued] = whole[place]
    differs = (abs(values[whole] - values[kept[group[whole]]]) > 0).any(axis=1)
    return kept[first.argsort()], len(np.unique(group[whole[differs]]))
