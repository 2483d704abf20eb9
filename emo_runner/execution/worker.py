"""Doing one run."""

import threading
import traceback
from dataclasses import dataclass
from pathlib import Path

from emo_ext.callback import Callback
from emo_runner.config.experiment import Cell, Run
from emo_runner.config.plugins import load_plugins
from emo_runner.core.problem import Problem
from emo_runner.errors import InputError, RunError
from emo_runner.solvers.solve import solve
from emo_runner.store.folder import journal_path, run_name
from emo_runner.store.journal import Journal
from emo_runner.store.run_file import Outcome, encode

_MAX_BUILT = 64
_built: dict[str, Problem] = {}
# A Dask worker may have several threads.
_loading = threading.Lock()


@dataclass(frozen=True)
class Finished:
    """The run file's content comes back to the caller, so workers need no shared disk."""

    outcome: Outcome
    content: bytes = b""


def failure(reason: str) -> Finished:
    return Finished(Outcome("failed", reason=reason))


def execute(folder: Path, run: Run) -> Finished:
    """The results folder is only used for a journal, and only if this machine can see it."""
    cell, name = run.cell, run_name(run.cell.key, run.seed)
    try:
        with _loading:
            load_plugins(cell.plugins)
            problem = _problem(cell)
        function = problem.model.function()
        if problem.model.journal and isinstance(function, Callback) and folder.is_dir():
            function.compute = Journal(
                function.compute, journal_path(folder, name), function.objectives
            )
        result = solve(problem, cell.solver, cell.evaluations, cell.population, run.seed, function)
        return Finished(Outcome.of(result), encode(result, name))
    except (RunError, InputError) as error:
        return failure(str(error))
    except Exception:
        return failure(traceback.format_exc().strip())


def _problem(cell: Cell) -> Problem:
    if cell.problem_key not in _built:
        if len(_built) == _MAX_BUILT:
            _built.popitem()
        _built[cell.problem_key] = cell.problem.build(cell.problem_label)
    return _built[cell.problem_key]
