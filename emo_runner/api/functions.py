"""The public functions."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from emo_runner.analysis.columns import Columns
from emo_runner.analysis.export import Selection
from emo_runner.analysis.picking import Wishes, short_lists
from emo_runner.api.facades import Problem, to_evaluate
from emo_runner.api.memory import context_for
from emo_runner.api.tables import Tables
from emo_runner.config.entries import origin_of
from emo_runner.config.keys import model_key
from emo_runner.config.schema import (
    DEFAULT_POPULATION,
    Evaluations,
    ProblemEntry,
    Seed,
    Size,
    StatsSettings,
)
from emo_runner.core.limits import MAX_EVALUATIONS
from emo_runner.core.result import Record, Result
from emo_runner.core.settings import Seconds, Settings, Text, as_list
from emo_runner.errors import InputError, RunError
from emo_runner.execution.study import Study
from emo_runner.loading.experiment import load_experiment
from emo_runner.loading.initial import with_initial
from emo_runner.models.plugins import load_installed
from emo_runner.models.processes.isolation import temporary_hosts
from emo_runner.problems import ProblemSpec
from emo_runner.problems.registry import OWN
from emo_runner.solvers import SolverSpec
from emo_runner.solvers.auto import resolved
from emo_runner.solvers.foreign.pymoo import PYMOO
from emo_runner.solvers.registry import Use
from emo_runner.solvers.solve import solve as solve_checked
from emo_runner.store.folder import Folder

_KEYWORDS = {
    "--control": "control",
    "--indicator": "indicators",
    "--maximize": "maximize",
    "--minimize": "minimize",
}


class _SolveArguments(Settings):
    solver: Text
    evaluations: Evaluations | None
    time_limit: Seconds | None
    seed: Seed
    population: Size | None


def problem(
    name: str | Callable[..., Any] = OWN, *, label: str | None = None, **keys: Any
) -> Problem:
    """A problem, from the keys of an entry under `problems:`. `python` may be a callable, which
    may also stand in place of the name."""
    load_installed()
    if callable(name):
        name, keys = OWN, keys | {"python": name}
    entry = ProblemEntry.check({"name": name, "label": label})
    initial = keys.pop("initial", None)
    spec = ProblemSpec.check(entry.name, keys)
    built, notes = spec.build(entry.label), list[str]()
    if initial is not None:
        key = model_key(spec, built, origin_of(spec.kind.provider))
        built, notes = with_initial(built, initial, Path(), key)
    for note in (*built.model.notes, *notes):
        warnings.warn(note, stacklevel=2)
    return Problem(built)


def solve(
    problem: Problem,
    solver: str = "auto",
    *,
    evaluations: int | None = None,
    seed: int = 1,
    population: int | None = None,
    **parameters: Any,
) -> Result:
    """One run in this process. `parameters` are `time_limit`, and the solver's: see
    `emo list solvers NAME`. Or they are `pymoo` and `arguments`, for a pymoo algorithm."""
    if not isinstance(problem, Problem):
        raise InputError("must come from emo.problem(...)", "problem")
    load_installed()
    solver = PYMOO if solver == "auto" and "pymoo" in parameters else solver
    given = _SolveArguments.check(
        {"solver": solver, "evaluations": evaluations, "seed": seed, "population": population}
        | {"time_limit": parameters.pop("time_limit", None)}
    )
    if not (given.evaluations or given.time_limit):
        raise InputError("is required, unless there is a time_limit; give it", "evaluations")
    spec, inner = SolverSpec.check(given.solver, parameters), to_evaluate(problem)
    spec.require_fit(inner)
    budget, requested, choice = given.evaluations or MAX_EVALUATIONS, given.population, ""
    if spec.solver.use is Use.AUTO:
        spec, requested, choice = resolved(spec, inner, budget, requested)
    spec = spec.for_problem(inner)
    context = context_for(inner, spec.name, given.seed)
    size = spec.checked_size(inner, requested or DEFAULT_POPULATION, budget)
    for note in spec.solver.parameters.check(spec.parameters).remarks(inner.model.workers):
        warnings.warn(note, stacklevel=2)
    result = solve_checked(inner, spec, budget, size, context, given.time_limit)
    for note in result.notes:
        warnings.warn(note, stacklevel=2)
    return replace(result, choice=choice)


def run(
    config: str | PathLike[str] | Mapping[str, Any],
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
) -> Path:
    """Do the missing runs of an experiment file, or of a mapping with its keys, and return the
    results folder.

    If runs fail, the others are finished and stored before a RuntimeError gives the first reason.
    """
    if jobs is not None and not (isinstance(jobs, int) and jobs >= 1):
        raise InputError("must be a whole number, at least 1", "jobs")
    if not isinstance(config, str | PathLike | Mapping):
        raise InputError("must be the path of an experiment file, or a mapping", "config")
    folder = None if out is None else Path(out)
    with temporary_hosts():
        experiment = load_experiment(config if isinstance(config, Mapping) else Path(config))
        study = Study.plan(experiment, folder, warn=warnings.warn)
        with closing(study.execute(jobs)) as finished:
            failures = [f"{run}: {outcome.reason}" for run, outcome in finished if outcome.reason]
    for note in (*experiment.problem_notes, *study.notes()):
        warnings.warn(note, stacklevel=2)
    if failures:
        raise RunError(f"{len(failures)} runs failed; the first was {failures[0]}")
    return study.folder.path


def load(folder: str | PathLike[str]) -> list[Record]:
    """The finished runs of a results folder, by problem, solver and seed."""
    return list(Folder.open(Path(folder)).records(warn=warnings.warn))


def pick(
    folder: str | PathLike[str], *, problem: str | None = None, **wishes: Any
) -> list[dict[str, Any]]:
    """The short list of `emo pick`: the columns of `emo export`, and `why`.

    `wishes` are `count`, `where`, `history`, and `weights` and `near` as dicts. If nothing passes,
    the list is empty and a warning gives the nearest miss.
    """
    selection = Selection.of(
        Folder.open(Path(folder)), [problem] if problem else (), (), (), warnings.warn
    )
    given, picked = {key: value for key, value in wishes.items() if value is not None}, []
    for each in short_lists(selection, Wishes.check(given)):
        columns = Columns([each.chosen.problem], ["why"])
        rows = [
            dict(zip(columns.header, row, strict=True), why=why)
            for row, why in zip(columns.rows(each.chosen), each.reasons, strict=True)
        ]
        if each.among:
            picked += rows
        else:
            warnings.warn(f"{each.notes[0]}. The nearest is {rows[0]}", stacklevel=2)
    return picked


def compare(
    folder: str | PathLike[str],
    *,
    maximize: str | Sequence[str] = (),
    minimize: str | Sequence[str] = (),
    **stats: Any,
) -> Tables:
    """The tables of `emo stats`, for a results folder or a CSV of scores; no file is written.

    `stats` are keys of an experiment's `stats:`, such as control, and replace its own. `maximize`
    and `minimize` name the scores in a CSV for which higher, or lower, is better.
    """
    from emo_runner.analysis.analyse import ONLY_FOR_FILES, analyse_file, analyse_folder
    from emo_runner.execution.cores import usable_cores
    from emo_runner.files.workbook import file_and_sheet
    from emo_runner.report.rows import rows_of

    path, given = Path(folder), StatsSettings.check(stats)
    overrides = {key: getattr(given, key) for key in given.model_fields_set}
    try:
        if file_and_sheet(path)[0].is_file():
            raised = [str(name) for name in as_list(maximize)]
            lowered = [str(name) for name in as_list(minimize)]
            analysis = analyse_file(path, overrides, raised, lowered)
        elif maximize or minimize:
            raise InputError(ONLY_FOR_FILES, "maximize" if maximize else "minimize")
        else:
            analysis = analyse_folder(path, overrides, usable_cores(), plots=False)
    except InputError as error:
        error.keys = tuple(_KEYWORDS.get(str(key), key) for key in error.keys)
        raise
    for warning in analysis.warnings:
        warnings.warn(warning, stacklevel=2)
    return Tables(
        **{
            name: [dict(zip(header, map(_plain, row), strict=True)) for row in rows]
            for name, header, rows in rows_of(analysis)
        }
    )


def _plain(cell: Any) -> Any:
    return float(cell) if isinstance(cell, float) else cell
