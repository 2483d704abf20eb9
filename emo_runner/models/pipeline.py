"""How a user's model becomes the function of one run."""

import warnings
import weakref
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from emo_ext.callback import Callback
from emo_ext.types import Floats
from emo_runner.core.coding import Coding
from emo_runner.core.trials import Trials
from emo_runner.models.code import Code, InMemoryObject
from emo_runner.models.command import Command
from emo_runner.models.equalities import Equalities
from emo_runner.models.evaluations import Evaluations
from emo_runner.models.forms.constraints import Constraint
from emo_runner.models.given import KnownValues
from emo_runner.models.magnitudes import Magnitudes
from emo_runner.models.noise import generators_kept
from emo_runner.models.outputs import Outputs
from emo_runner.models.parallel import Parallel
from emo_runner.models.processes.fork_safety import has_users_threads
from emo_runner.models.progress import ProgressFile
from emo_runner.models.record.former import FormerJournal
from emo_runner.models.record.log import Header
from emo_runner.models.record.record import Record
from emo_runner.models.record.reuse import Reuse
from emo_runner.models.screen import Screen
from emo_runner.models.simulation import Simulation
from emo_runner.models.snapshot.snapshot import Snapshot
from emo_runner.models.workspace import Workspace

# Of a variable's range: an initial design that is this near to the equalities stays as it is.
_NEAR_ENOUGH = 1e-9


@dataclass(frozen=True)
class RunContext:
    """One run, and where it keeps what."""

    seed: int
    name: str = ""
    solver: str = ""
    workspace: Workspace | None = None
    # The folder of the model's record, if one is kept.
    record: Path | None = None
    former_journal: Path | None = None
    progress: Path | None = None
    lineage: str = ""


@dataclass(frozen=True)
class EvaluationPipeline:
    make: Callable[[Workspace], Simulation]
    # None for formulas, and a text for one of pymoo's own problems.
    target: Code | InMemoryObject | Command | str | None
    snapshots: list[Snapshot]
    coding: Coding
    outputs: Outputs
    # The formulas that constrain a model of another form.
    screen: Sequence[Constraint]
    equalities: Equalities | None
    workers: int
    pointwise: bool
    noisy: bool | None

    def function(self, screened: bool = False) -> Callback:
        """For designs, outside any run: one copy of the model serves all calls."""
        with ExitStack() as resources:
            workspace = resources.enter_context(Workspace(self.snapshots, stored=False))
            simulation = resources.enter_context(closing(self._simulation(workspace, afresh=False)))
            if screen := self.screen if screened else ():
                simulation = Screen(simulation, self.outputs, screen)
            evaluations = Evaluations(simulation, workspace, None, resources.pop_all())
        m = len(self.outputs.objectives)
        details = len(self.outputs.names) - m + len(screen) + bool(screen)
        return Callback(evaluations, len(self.coding.space), m, details)

    def for_run(self, context: RunContext, initial: Trials | None) -> Callback:
        """For solvers' points. The model is loaded afresh."""
        outputs, coding, record, reuse = self.outputs, self.coding, None, None
        header, m = self._header(context), len(outputs.objectives)
        with ExitStack() as resources:
            workspace = context.workspace or resources.enter_context(
                Workspace(self.snapshots, stored=False)
            )
            resources.enter_context(generators_kept())
            if context.record:  # entered first, to hear of an error in closing the model
                record = Record(context.record, context.name, header, shared=not self.noisy)
                resources.enter_context(record)
            simulation = resources.enter_context(closing(self._simulation(workspace, afresh=True)))
            if record:
                former = FormerJournal(context.former_journal, outputs)
                simulation = reuse = Reuse(simulation, outputs, record, former, self.noisy)
            if initial and self.target:
                simulation = KnownValues(simulation, initial)
            if self.screen:
                simulation = Screen(simulation, outputs, self.screen)
            designs = coding.designs if coding.recodes else None
            progress = (
                ProgressFile(context.progress, m) if context.progress and self.target else None
            )
            evaluations = Evaluations(
                simulation,
                workspace,
                context.seed,
                resources.pop_all(),
                designs,
                record,
                reuse,
                progress,
            )
        evaluations.magnitudes = Magnitudes(outputs.objectives)
        move = self.mover(initial)
        details = header.width - 1 - m
        return Callback(evaluations, len(coding.space), m, details, move, bool(self.screen))

    def _header(self, context: RunContext) -> Header:
        outputs, formulas = self.outputs, [each.text for each in self.screen]
        return Header(
            context.solver,
            context.seed,
            self.coding.space.names,
            list(outputs.objectives),
            list(outputs.kept),
            list(outputs.constraints),
            formulas,
            context.lineage,
        )

    def _simulation(self, workspace: Workspace, afresh: bool) -> Simulation:
        if self.workers > 1 and self._can_share_out():
            inherit = isinstance(self.target, InMemoryObject | Command)
            return Parallel(partial(self.make, workspace), self.workers, self.pointwise, inherit)
        return self.make(workspace) if afresh or isinstance(self.target, Command) else self._loaded

    def mover(self, initial: Trials | None = None) -> Callable[[Floats], Floats] | None:
        coding, space = self.coding, self.coding.space
        if not (self.equalities or coding.balances):
            return None
        starts = {each.tobytes() for each in coding.coordinates(initial.x)} if initial else ()

        def move(x: Floats) -> Floats:
            moved = coding.balanced(x) if coding.balances else x
            moved = self.equalities(moved) if self.equalities else moved
            for row in (i for i in range(len(x) if starts else 0) if x[i].tobytes() in starts):
                if np.all(abs(moved[row] - x[row]) <= _NEAR_ENOUGH * (space.upper - space.lower)):
                    moved[row] = x[row]
            return moved

        return move

    def check(self) -> None:
        """Load it in this process, to raise its errors now."""
        _ = self._loaded

    @cached_property
    def _loaded(self) -> Simulation:
        workspace = Workspace(self.snapshots, stored=False)
        weakref.finalize(self, workspace.close)
        return self.make(workspace)

    def _can_share_out(self) -> bool:
        if isinstance(self.target, InMemoryObject) and has_users_threads():
            warnings.warn(
                "`workers` is ignored, since the model's threads would be missing in a copy of "
                "this process; name the function by its file, as in model.py:evaluate",
                stacklevel=2,
            )
            return False
        return True
