"""`initial:`, from a list, a table or an earlier results folder."""

import os
from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from emo_runner.config.experiment import Borrowed, Subject
from emo_runner.config.initial.reading import initial_trials
from emo_runner.config.initial.rows import InputRow, listed, of_trials, tabled
from emo_runner.core.problem import Problem
from emo_runner.core.trials import State
from emo_runner.errors import InputError, inside
from emo_runner.files.workbook import read_table_file
from emo_runner.models.editions.edition import Witness
from emo_runner.store.editions import model_keys_in
from emo_runner.store.folder import Folder
from emo_runner.store.pool import Pool


def folder_named(value: Any, folder: Path) -> Path | None:
    """The results folder that a value of `initial` names, if it names one."""
    is_folder = isinstance(value, str | PathLike) and os.path.isdir(folder / value)
    return folder / value if is_folder else None


def with_initial(subject: Subject, value: Any, folder: Path) -> tuple[Subject, list[str]]:
    """The subject starting from those designs, and notes for the user."""
    problem = subject.problem
    notes: list[str] = []
    same_model = None
    with inside("initial"):
        if earlier := folder_named(value, folder):
            best = _best_in(earlier, problem)
            editions = model_keys_in(earlier, subject, folder.resolve())
            same_model = best.problem.model in editions
            meets_constraints = bool(best.trials.feasible.all()) and (
                set(problem.model.constraints) <= set(best.problem.constraints)
            )
            title = f"`emo export {earlier} --best`"
            rows: Iterable[InputRow] = list(
                of_trials(best.trials, best.about.choices, meets_constraints, title)
            )
        elif isinstance(value, str | PathLike):
            rows = tabled(read_table_file(folder / value), problem, notes)
        else:
            rows = listed(value, problem)
        initial = initial_trials(rows, problem, notes, same_model)
        if same_model and (initial.state == State.DONE).any():
            source = editions[best.problem.model]
            witness = (source and source.known.witness) or Witness.among(initial)
            if witness:
                without_values = initial_trials(rows, problem, [], same_model=False)
                subject = replace(subject, borrowed=Borrowed(witness, source, without_values))
    return replace(subject, problem=problem.starting_from(initial)), notes


def _best_in(path: Path, problem: Problem) -> Pool:
    """The best designs of the folder's problem that has this label, or else these variables."""
    folder = Folder.open(path)
    fitting = [
        each
        for each in folder.manifest.problems
        if set(problem.variables) <= set(each.description.variables)
    ]
    chosen = [each for each in fitting if each.label == problem.label] or fitting
    if len(chosen) != 1:
        found = "several problems, but none with this label," if chosen else "no problem"
        raise InputError(
            f"{path} has {found} with these variables; export one with `emo export --problem`, "
            "and name that file"
        )
    (stored,) = chosen
    records = folder.records(lambda cell, _: cell.problem == stored.label)
    pool = Pool.of_results(stored, records, for_choosing=True)
    has_design = ~np.isnan(pool.trials.x).any(axis=1)  # an imported run has none
    if not has_design.any():
        raise InputError(f"{path} has no finished run of {stored.label} with its variables")
    return pool[np.flatnonzero(has_design)].best()
