"""From a file, a list or a results folder to designs with their values."""

import os
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from emo_ext.types import Floats
from emo_runner.config.initial.design import design_of
from emo_runner.config.initial.rows import Cells, listed, tabled, value_names
from emo_runner.core.initial import Initial
from emo_runner.core.problem import Problem
from emo_runner.errors import InputError, inside
from emo_runner.files.source import Source
from emo_runner.models.screen import broken
from emo_runner.problems.own.problem import OwnModel

# Gives the best designs of a results folder as CSV, and whether this model gave their values.
FolderReader = Callable[[Path, Problem, str], tuple[Source, bool]]

_NO_VALUE = ("", "na", "n/a", "#n/a", "nan", "-", "none")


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
            rows = list(tabled(Source.read(folder / value), problem, notes))
        if not rows:
            raise InputError("holds no design; add one or remove it")
        designs = np.array([design_of(row, problem) for row in rows])
        designs = problem.designs(problem.points(designs))
        values, complete = _values(rows, problem)
    first = np.sort(np.unique(designs, axis=0, return_index=True)[1])
    # Of a repeated design, a row with values is worth more than one without.
    for row in np.flatnonzero(complete)[::-1] if len(first) < len(designs) else ():
        same = (designs == designs[row]).all(axis=1)
        values[same], complete[same] = values[row], True
    designs, values, complete = designs[first], values[first], complete[first]
    model = problem.model
    pays = isinstance(model, OwnModel) and bool(model.recipe.target)
    partly = np.isfinite(values[:, 0]) & ~complete
    if pays and not trusted:
        notes.append("the initial designs are not known to be of this model, so they are evaluated")
    elif pays and partly.any():
        gaps = np.isnan(values[partly]).any(axis=0)
        lacking = ", ".join(
            name for name, gap in zip(value_names(problem), gaps, strict=False) if gap
        )
        notes.append(
            f"{partly.sum()} initial designs lack {lacking}, so they are evaluated"
            + "; `violation: 0` can stand for the constraints" * bool(gaps[-1])
        )
    if pays and complete.any() and not from_folder:
        notes.append(
            f"the values of {complete.sum()} initial designs are taken as given, unchecked"
        )
    screened: Floats = np.zeros(len(designs))
    if isinstance(model, OwnModel) and model.recipe.screen:
        screened = broken(model.recipe.screen, designs)[1]
    return problem.starting_from(
        Initial(designs, values, complete & pays & trusted, screened)
    ), notes


def _values(rows: list[Cells], problem: Problem) -> tuple[Floats, Any]:
    """A table as the model's own would be, and the rows that lack nothing."""
    names = [name.lower() for name in (*value_names(problem), "violation")]
    table = np.full((len(rows), len(names)), np.nan)
    for row, values in zip(rows, table, strict=True):
        for place, name in enumerate(names):
            key = next(filter(row.cells.__contains__, [f"{name} (objective)", name]), "")
            if str(row.cells.get(key, "")).strip().lower() not in _NO_VALUE:
                values[place] = row.number(key)
    model = problem.model
    constraints = len(model.recipe.outputs.constraints) if isinstance(model, OwnModel) else 0
    start = len(names) - 1 - constraints
    summed = np.maximum(table[:, start:-1], 0).sum(axis=1)
    # A violation above 0 may be of formulas, so it cannot stand in for the model's constraints.
    table[:, -1] = np.where(np.isnan(summed) & (table[:, -1] == 0), 0, summed)
    return table, np.isfinite(table[:, :start]).all(axis=1) & np.isfinite(table[:, -1])
