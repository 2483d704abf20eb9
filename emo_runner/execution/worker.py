"""Doing one run."""

import os
import traceback
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from emo_runner.config.experiment import Cell, Run
from emo_runner.core.limits import MAX_EVALUATIONS
from emo_runner.core.problem import Problem
from emo_runner.errors import InputError, RunError
from emo_runner.models.noise import SEED_VARIABLE, reseed
from emo_runner.models.pipeline import RunContext
from emo_runner.models.plugins import load_file, load_installed
from emo_runner.models.processes.child import Lost
from emo_runner.models.processes.isolation import in_host, run_isolated
from emo_runner.models.workspace import Workspace
from emo_runner.problems import PROBLEMS
from emo_runner.solvers import SOLVERS
from emo_runner.solvers.solve import solve
from emo_runner.store.folder import MANIFEST, journal_path, progress_path, record_path, run_name
from emo_runner.store.run_file import Outcome, encode

_MAX_BUILT = 64
# Only problems that run no user's code, and so keep nothing from one run to the next.
_built: dict[str, Problem] = {}


@dataclass(frozen=True)
class Finished:
    """The run file's content comes back to the caller, so workers need no shared disk."""

    outcome: Outcome
    content: bytes = b""


def failure(reason: str) -> Finished:
    return Finished(Outcome("failed", reason=reason))


@dataclass(frozen=True)
class Worker:
    """The folder is for the record and the progress. A machine that cannot see it gets another."""

    folder: Path
    working_directory: Path

    def __call__(self, run: Run) -> Finished | Lost:
        """In a process that is there to do runs."""
        return self._with_users_code(run) if run.cell.users_code else self._plain(run)

    def beside(self, run: Run, abandoned: Callable[[], bool]) -> Finished | Lost:
        """From a process that must stay alive and responsive, whatever the run does."""
        if run.cell.users_code:
            return self._with_users_code(run, abandoned)
        return in_host(partial(self._plain, run), abandoned)

    def here(self, run: Run) -> Finished:
        """In the caller's own process, for code that can be neither sent nor forked."""
        try:
            with self._workspace(run.cell) as workspace:
                return self._solve(run, workspace)
        except RunError as error:
            return failure(str(error))

    @property
    def remote(self) -> bool:
        return not (self.folder / MANIFEST).is_file()

    def _workspace(self, cell: Cell) -> Workspace:
        return Workspace(cell.snapshots, stored=True, remote=self.remote)

    def _with_users_code(
        self, run: Run, abandoned: Callable[[], bool] = lambda: False
    ) -> Finished | Lost:
        try:
            with self._workspace(run.cell) as workspace:
                return run_isolated(partial(self._alone, run, workspace), run.cell.live, abandoned)
        except RunError as error:
            return failure(str(error))

    def _alone(self, run: Run, workspace: Workspace) -> Finished:
        workspace.enter(self.working_directory)
        os.environ[SEED_VARIABLE] = str(run.seed)
        reseed(run.seed, MAX_EVALUATIONS)  # for a plug-in solver; no evaluation has it
        return self._solve(run, workspace)

    def _solve(self, run: Run, workspace: Workspace) -> Finished:
        def attempt() -> Finished:
            cell = run.cell
            _load_plugins(cell, workspace)
            return self._finish(run, cell.problem.build(cell.problem_label), workspace)

        finished = _caught(attempt)
        workspace.check()  # an edit also explains a failure
        return finished

    def _plain(self, run: Run) -> Finished:
        def attempt() -> Finished:
            cell = run.cell
            if cell.problem_key not in _built:
                if len(_built) == _MAX_BUILT:
                    _built.popitem()
                _built[cell.problem_key] = cell.problem.build(cell.problem_label)
            return self._finish(run, _built[cell.problem_key], None)

        return _caught(attempt)

    def _finish(self, run: Run, problem: Problem, workspace: Workspace | None) -> Finished:
        cell, name = run.cell, run_name(run.cell.key, run.seed)
        context = RunContext(run.seed, name, cell.solver_label, workspace, lineage=cell.lineage)
        if workspace:
            context = replace(context, progress=progress_path(self.folder, name))
        if cell.record:
            record, former = record_path(self.folder, cell.record), journal_path(self.folder, name)
            context = replace(context, record=record, former_journal=former)
        problem, limits = problem.starting_from(cell.initial), (cell.evaluations, cell.population)
        result = solve(problem, cell.solver, *limits, context, cell.time_limit)
        return Finished(Outcome.of(result), encode(result, name))


def _load_plugins(cell: Cell, workspace: Workspace) -> None:
    origins = [each for each in (cell.problem_origin, cell.solver_origin) if each]
    if any(not (each.plugin or each.live) for each in origins):
        load_installed()
    loaded = None
    for origin, registry, name in (
        (cell.problem_origin, PROBLEMS, cell.problem.name),
        (cell.solver_origin, SOLVERS, cell.solver.name),
    ):
        if origin and origin.plugin and origin.plugin != loaded:
            load_file(loaded := origin.plugin, workspace)
        elif origin and not origin.plugin and not origin.live:
            provider = registry[name].provider
            if provider is None or provider.origin().digest != origin.digest:
                raise RunError(
                    f"the installed plug-in {name} is not the version that the study began with; "
                    "install that, or repeat the command"
                )


def _caught(attempt: Callable[[], Finished]) -> Finished:
    try:
        return attempt()
    except (RunError, InputError) as error:
        return failure(str(error))
    except Exception:
        return failure(traceback.format_exc().strip())
