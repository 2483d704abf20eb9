"""The public functions."""

import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from emo_runner.analysis.columns import Columns
from emo_runner.analysis.export import Selection
from emo_runner.analysis.picking import PickOptions, short_list, short_lists
from emo_runner.analysis.table_request import TableRequest, is_experiment_file
from emo_runner.api.facades import Problem, to_evaluate
from emo_runner.api.memory import context_for
from emo_runner.api.tables import Tables
from emo_runner.config.entries import origin_of
from emo_runner.config.experiment import Subject
from emo_runner.config.schema import (
    DEFAULT_POPULATION,
    CheckpointChoice,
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
from emo_runner.files.source import Source
from emo_runner.files.table import csv_text
from emo_runner.lab.choosing import lab_short_lists
from emo_runner.loading.experiment import load_experiment
from emo_runner.loading.initial import with_initial
from emo_runner.models.plugins import load_installed
from emo_runner.models.processes.isolation import temporary_hosts
from emo_runner.problems import ProblemSpec
from emo_runner.problems.registry import OWN
from emo_runner.solvers import SOLVERS, SolverSpec
from emo_runner.solvers.auto import resolved
from emo_runner.solvers.foreign.pymoo import PYMOO
from emo_runner.solvers.lineage import lineage
from emo_runner.solvers.registry import Use
from emo_runner.solvers.solve import solve as solve_checked
from emo_runner.store.folder import Folder

_KEYWORDS = {
    "--at": "at",
    "--control": "control",
    "--indicator": "indicators",
    "--maximize": "maximize",
    "--minimize": "minimize",
}


class _SolveArguments(Settings):
    solver: Text
    evaluations: Evaluations | None
    time_limit: Seconds | None
    patience: Evaluations | None = None
    generations: Evaluations | None = None
    checkpoints: CheckpointChoice = None
    seed: Seed
    population: Size | None


def problem(
    name: str | Callable[..., Any] = OWN, *, label: str | None = None, **keys: Any
) -> Problem:
    """Make a problem from the keys of an entry under `problems:`.

    Args:
        name: A built-in or registered problem, or your model as a callable. Leave it out for
            another problem of your own.
        label: What tables and messages call the problem.
        **keys: The entry's other keys, such as `variables`, `minimize` and `initial`. Here
            `python` may be a callable.

    Returns:
        The problem, for `solve`.

    Examples:
        >>> emo.problem("zdt1", variables=3)
        <Problem zdt1-d3: 3 variables, 2 objectives>
        >>> def beam(design):
        ...     return {"mass": design["depth"], "sag": 1 / design["depth"] ** 3}
        >>> emo.problem(beam, variables={"depth": [1, 5]}, minimize=["mass", "sag"]).objectives
        ['mass', 'sag']
    """
    load_installed()
    if callable(name):
        name, keys = OWN, keys | {"python": name}
    entry = ProblemEntry.check({"name": name, "label": label})
    initial = keys.pop("initial", None)
    spec = ProblemSpec.check(entry.name, keys)
    built, notes = spec.build(entry.label), list[str]()
    if initial is not None:
        subject = Subject(spec, built, origin_of(spec.kind.provider))
        subject, notes = with_initial(subject, initial, Path())
        built = subject.problem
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
    """Run one solver on one problem, in this process and without a results folder.

    Args:
        problem: One that `problem` made.
        solver: A name from `emo list solvers`. `auto` chooses one to suit the problem.
        evaluations: The budget. It is required, unless `generations` or `time_limit` is given.
        seed: The same seed gives the same result.
        population: Its size, for the solvers that have one.
        **parameters: `generations`, `time_limit`, `patience`, `checkpoints`, and the solver's own,
            which `emo list solvers NAME` shows. A pymoo algorithm takes `pymoo` and `arguments`.

    Returns:
        The best solutions as `x` and `f`, with the final population and what the run took.

    Examples:
        >>> result = emo.solve(emo.problem("zdt1"), "nsga2", evaluations=500, seed=3)
        >>> result.status, result.evaluations
        ('ok', 500)
        >>> result.x.shape[1], result.f.shape[1]
        (30, 2)
    """
    if not isinstance(problem, Problem):
        raise InputError("must come from emo.problem(...)", "problem")
    load_installed()
    solver = PYMOO if solver == "auto" and "pymoo" in parameters else solver
    given = _SolveArguments.check(
        {"solver": solver, "evaluations": evaluations, "seed": seed, "population": population}
        | {"time_limit": parameters.pop("time_limit", None)}
        | {key: parameters.pop(key) for key in _keys_of_the_run(solver) if key in parameters}
    )
    if given.evaluations and given.generations:
        raise InputError("does not go with evaluations; keep one of them", "generations")
    if not (given.evaluations or given.generations or given.time_limit):
        raise InputError("is required, unless there is a time_limit; give it", "evaluations")
    spec = SolverSpec.check(given.solver, parameters)
    inner = to_evaluate(problem)
    spec.require_fit(inner)
    budget = given.evaluations or MAX_EVALUATIONS
    requested, choice = given.population, ""
    if given.generations:
        budget = spec.budget_for(given.generations, inner, requested or DEFAULT_POPULATION)
    asked = spec
    if spec.solver.use is Use.AUTO:
        spec, requested, choice = resolved(spec, inner, budget, requested, given.time_limit)
    spec = spec.for_problem(inner)
    shared = lineage(inner, asked, spec, given.time_limit)
    context = context_for(inner, spec.name, given.seed, shared)
    size = spec.checked_size(inner, requested or DEFAULT_POPULATION, budget)
    for note in spec.solver.parameters.check(spec.parameters).remarks(inner.model.workers):
        warnings.warn(note, stacklevel=2)
    options = given.time_limit, given.patience, given.checkpoints
    result = solve_checked(inner, spec, budget, size, context, *options)
    for note in result.notes:
        warnings.warn(note, stacklevel=2)
    return replace(result, choice=choice)


def _keys_of_the_run(solver: str) -> list[str]:
    """A solver's own parameter of such a name goes to the solver."""
    own = SOLVERS[solver].parameters.model_fields if solver in SOLVERS else {}
    return [key for key in ("patience", "generations", "checkpoints") if key not in own]


def run(
    config: str | PathLike[str] | Mapping[str, Any],
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
) -> Path:
    """Do the runs of an experiment that its results folder lacks, as `emo run` does.

    Args:
        config: The path of an experiment file, or a mapping with its keys.
        out: The results folder. By default it is `results/<name>`.
        jobs: How many runs are done at a time. By default all usable cores are used.

    Returns:
        The path of the results folder.

    Raises:
        RuntimeError: If runs failed, with the first reason. The others are stored before that.

    Examples:
        >>> study = {"evaluations": 500, "problems": ["zdt1"], "solvers": ["nsga2"]}
        >>> folder = emo.run(study, out="results/first", jobs=1)
        >>> (folder / "runs.csv").exists()
        True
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
    if experiment.indicators:
        from emo_runner.analysis.scoring import store_own_scores

        store_own_scores(study.folder, warnings.warn)
    for note in (*experiment.problem_notes, *study.notes()):
        warnings.warn(note, stacklevel=2)
    if failures:
        raise RunError(f"{len(failures)} runs failed; the first was {failures[0]}")
    return study.folder.path


def load(folder: str | PathLike[str]) -> list[Record]:
    """Read the finished runs of a results folder.

    Args:
        folder: One that `run` or `emo import` wrote.

    Returns:
        A record for each run, ordered by problem, solver and seed.

    Examples:
        >>> study = {"evaluations": 500, "seeds": 2, "problems": ["zdt1"], "solvers": ["nsga2"]}
        >>> [(run.problem, run.solver, run.seed) for run in emo.load(emo.run(study, jobs=1))]
        [('zdt1', 'nsga2', 1), ('zdt1', 'nsga2', 2)]
    """
    return list(Folder.open(Path(folder)).records(warn=warnings.warn))


def pick(
    folder: str | PathLike[str],
    *,
    problem: str | None = None,
    minimize: str | Sequence[str] = (),
    maximize: str | Sequence[str] = (),
    variables: str | Sequence[str] = (),
    **options: Any,
) -> list[dict[str, Any]]:
    """Choose a few of the best designs, as `emo pick` does.

    Args:
        folder: A results folder, a table, or an experiment file with `measurements`.
        problem: A label or a pattern. By default each problem gets its short list.
        minimize: For a table, the columns in which less is better.
        maximize: Those in which more is better.
        variables: Those that make a design. Rows that agree in them are averaged.
        **options: `count`, `where` and `history`, and `weights` and `near` as dicts.

    Returns:
        A dict for each design, with the columns of `emo export` and `why`. If no design passes,
        the list is empty and a warning gives the nearest miss.

    Examples:
        >>> from pathlib import Path
        >>> rows = ["pump,price,flow", "A,900,10", "B,1100,32", "C,2600,40", "D,2700,30"]
        >>> _ = Path("pumps.csv").write_text("\\n".join(rows))
        >>> picked = emo.pick("pumps.csv", minimize="price", maximize="flow")
        >>> [(row["why"], row["pump"]) for row in picked]
        [('knee', 'B'), ('least price', 'A'), ('most flow', 'C')]
    """
    path, patterns = Path(folder), [problem] if problem else []
    given = PickOptions.check({key: value for key, value in options.items() if value is not None})
    columns_named = ([*map(str, as_list(each))] for each in (minimize, maximize, variables))
    if (table := TableRequest(path, *columns_named)).applies:
        lists = [short_list(table.pool(patterns, given.history, warnings.warn), given)]
    elif is_experiment_file(path):
        lists = lab_short_lists(path, patterns, given)
    else:
        lists = short_lists(Selection.of(Folder.open(path), patterns, (), (), warnings.warn), given)
    picked = []
    for each in lists:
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
    folder: Any,
    *,
    maximize: str | Sequence[str] = (),
    minimize: str | Sequence[str] = (),
    **stats: Any,
) -> Tables:
    """Compare solvers, as `emo stats` does, without writing any file.

    Args:
        folder: A results folder, or scores: a file, a data frame or a list of dicts, with the
            columns problem, solver, seed, indicator and value.
        maximize: The scores in such a table for which higher is better.
        minimize: Those for which lower is better.
        **stats: Keys of an experiment's `stats:`, such as `control`. They replace its own.

    Returns:
        The scores, their summaries and the tests, each as a list of rows; and the figures.

    Examples:
        >>> study = {"evaluations": 2000, "seeds": 5, "problems": ["zdt1"]}
        >>> folder = emo.run(study | {"solvers": ["nsga2", "moead-de"]}, jobs=1)
        >>> (row,) = emo.compare(folder, control="moead-de").pairwise
        >>> row["solver"], row["indicator"], row["mark"]
        ('nsga2', 'igd', '+')
    """
    from emo_runner.analysis.analyse import ONLY_FOR_FILES, analyse_file, analyse_folder
    from emo_runner.execution.cores import usable_cores
    from emo_runner.report.rows import rows_of

    given = StatsSettings.check(stats)
    overrides = {key: getattr(given, key) for key in given.model_fields_set}
    try:
        if source := _table_of_scores(folder):
            raised = [str(name) for name in as_list(maximize)]
            lowered = [str(name) for name in as_list(minimize)]
            analyse = partial(analyse_file, source, overrides, raised, lowered)
            analysis = analyse()
        elif maximize or minimize:
            raise InputError(ONLY_FOR_FILES, "maximize" if maximize else "minimize")
        else:
            path, jobs = Path(folder), usable_cores()
            analysis = analyse_folder(path, overrides, jobs, plots=False)
            analyse = partial(analyse_folder, path.absolute(), overrides, jobs, plots=True)
    except InputError as error:
        error.message = re.sub(r"--(maximize|minimize) ([\w+-]+)", r"\1='\2'", error.message)
        error.keys = tuple(_KEYWORDS.get(str(key), key) for key in error.keys)
        raise
    for warning in analysis.warnings:
        warnings.warn(warning, stacklevel=2)
    tables = {
        name: [dict(zip(header, map(_plain, row), strict=True)) for row in rows]
        for name, header, rows in rows_of(analysis)
    }
    return Tables(**tables, _analyse=analyse)


def _table_of_scores(given: Any) -> Source | None:
    """None for a folder."""
    from emo_runner.files.workbook import file_and_sheet, read_table_file

    if isinstance(given, str | PathLike):
        is_file = file_and_sheet(Path(given))[0].is_file()
        return read_table_file(Path(given)) if is_file else None
    if hasattr(given, "to_dicts"):  # polars
        given = given.to_dicts()
    elif hasattr(given, "reset_index"):  # pandas, whose index may hold some of the columns
        given = given.reset_index(drop=not any(given.index.names)).to_dict("records")
    if not (isinstance(given, list) and given and all(isinstance(row, Mapping) for row in given)):
        raise InputError("must be a path, a data frame or a list of dicts, with rows", "folder")
    columns = list(dict.fromkeys(key for row in given for key in row))
    rows = ([row.get(key) for key in columns] for row in given)
    return Source("scores", csv_text([columns, *rows]).encode())


def _plain(cell: Any) -> Any:
    return float(cell) if isinstance(cell, float) else cell
