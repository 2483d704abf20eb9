"""Doing one run."""

import traceback
from dataclasses import dataclass

from emo_runner.config.experiment import Cell, Run
from emo_runner.config.plugins import load_plugins
from emo_runner.core.problem import Problem
from emo_runner.errors import InputError, RunError
from emo_runner.solvers.solve import solve
from emo_runner.store.folder import run_name
from emo_runner.store.run_file import Outcome, encode

_MAX_BUILT = 64
_built: dict[str, Problem] = {}


@dataclass(frozen=True)
class Finished:
    """The run file's content comes back to the caller, so workers need no shared disk."""

    outcome: Outcome
    content: bytes = b""


def failure(reason: str) -> Finished:
    return Finished(Outcome("failed", reason=reason))


def execute(run: Run) -> Finished:
    cell = run.cell
    try:
        load_plugins(cell.plugins)
        result = solve(_problem(cell), cell.solver, cell.evaluations, cell.population, run.seed)
        return Finished(Outcome.of(result), encode(result, run_name(cell.key, run.seed)))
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
