"""Doing one run."""

import os
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from emo_ext.function import Function
from emo_runner.config.experiment import Cell, Run
from emo_runner.core.limits import MAX_EVALUATIONS
from emo_runner.core.problem import Problem
from emo_runner.errors import InputError, RunError
from emo_runner.models.noise import SEED_VARIABLE, Seeds, reseed
from emo_runner.models.plugins import load_file, load_installed
from emo_runner.models.processes.apart import apart, in_host
from emo_runner.models.processes.child import Lost
from emo_runner.models.site import Site
from emo_runner.problems import PROBLEMS
from emo_runner.problems.own.problem import OwnModel
from emo_runner.solvers import SOLVERS
from emo_runner.solvers.solve import solve
from emo_runner.store.folder import MANIFEST, journal_path, run_name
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
    """The results folder is only used for journals, and only if this machine can see it."""

    folder: Path
    working_directory: Path

    def __call__(self, run: Run) -> Finished | Lost:
        """In a process that is there to do runs."""
        return self._with_users_code(run) if run.cell.users_code else _plain(run)

    def beside(self, run: Run, abandoned: Callable[[], bool]) -> Finished | Lost:
        """From a process that must stay alive and responsive, whatever the run does."""
        if run.cell.users_code:
            return self._with_users_code(run, abandoned)
        return in_host(partial(_plain, run), abandoned)

    def here(self, run: Run) -> Finished:
        """In the caller's own process, for code that can be neither sent nor forked."""
        try:
            with self._site(run.cell) as site:
                return self._solve(run, site)
        except RunError as error:
            return failure(str(error))

    def _site(self, cell: Cell) -> Site:
        return Site(cell.snapshots, stored=True, remote=not (self.folder / MANIFEST).is_file())

    def _with_users_code(
        self, run: Run, abandoned: Callable[[], bool] = lambda: False
    ) -> Finished | Lost:
        try:
            with self._site(run.cell) as site:
                return apart(partial(self._alone, run, site), run.cell.live, abandoned)
        except RunError as error:
            return failure(str(error))

    def _alone(self, run: Run, site: Site) -> Finished:
        site.enter(self.working_directory)
        os.environ[SEED_VARIABLE] = str(run.seed)
        reseed(Seeds(run.seed), MAX_EVALUATIONS)  # for a plug-in solver; no evaluation has it
        return self._solve(run, site)

    def _solve(self, run: Run, site: Site) -> Finished:
        def attempt() -> Finished:
            cell = run.cell
            _load_plugins(cell, site)
            problem, function = cell.problem.build(cell.problem_label), None
            if isinstance(problem.model, OwnModel):
                kept = problem.model.declared.journalled and not site.remote
                journal = journal_path(self.folder, run_name(cell.key, run.seed)) if kept else None
                function = problem.model.recipe.function(run.seed, site, journal)
            return _finish(run, problem, function)

        finished = _caught(attempt)
        site.check()  # an edit also explains a failure
        return finished


def _load_plugins(cell: Cell, site: Site) -> None:
    origins = [each for each in (cell.problem_origin, cell.solver_origin) if each]
    if any(not (each.plugin or each.live) for each in origins):
        load_installed()
    loaded = None
    for origin, registry, name in (
        (cell.problem_origin, PROBLEMS, cell.problem.name),
        (cell.solver_origin, SOLVERS, cell.solver.name),
    ):
        if origin and origin.plugin and origin.plugin != loaded:
            load_file(loaded := origin.plugin, site)
        elif origin and not origin.plugin and not origin.live:
            provider = registry[name].provider
            if provider is None or provider.origin().digest != origin.digest:
                raise RunError(
                    f"the installed plug-in {name} is not the version that the study began with; "
                    "install that, or repeat the command"
                )


def _plain(run: Run) -> Finished:
    def attempt() -> Finished:
        cell = run.cell
        if cell.problem_key not in _built:
            if len(_built) == _MAX_BUILT:
                _built.popitem()
            _built[cell.problem_key] = cell.problem.build(cell.problem_label)
        return _finish(run, _built[cell.problem_key], None)

    return _caught(attempt)


def _finish(run: Run, problem: Problem, function: Function | None) -> Finished:
    cell = run.cell
    result = solve(problem, cell.solver, cell.evaluations, cell.population, run.seed, function)
    return Finished(Outcome.of(result), encode(result, run_name(cell.key, run.seed)))


def _caught(attempt: Callable[[], Finished]) -> Finished:
    try:
        return attempt()
    except (RunError, InputError) as error:
        return failure(str(error))
    except Exception:
        return failure(traceback.format_exc().strip())
