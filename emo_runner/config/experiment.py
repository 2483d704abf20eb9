"""An experiment, resolved: which runs it consists of."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from emo_runner.config.keys import Naming, digest, model_key, problem_key, solver_identity
from emo_runner.config.schema import StatsSettings
from emo_runner.core.past import PastData
from emo_runner.core.problem import FRONT_POINTS, Problem
from emo_runner.core.settings import as_list
from emo_runner.files.source import Source
from emo_runner.files.table import csv_text
from emo_runner.indicators.registry import Indicator
from emo_runner.models.code import Code, InMemoryObject
from emo_runner.models.command import Command
from emo_runner.models.editions.edition import Edition, Witness
from emo_runner.models.plugins import Origin
from emo_runner.models.snapshot import Snapshot
from emo_runner.models.workspace.plan import VariableRules
from emo_runner.problems import ProblemSpec
from emo_runner.problems.own.settings import OwnSettings
from emo_runner.solvers import SolverSpec
from emo_runner.solvers.lineage import lineage
from emo_runner.solvers.normalizing import SCALING_REVISION


@dataclass(frozen=True)
class Borrowed:
    """Where the values of initial designs come from another results folder."""

    # One of that folder's evaluations, and its edition unless it is of an earlier format.
    witness: Witness
    source: Edition | None
    # The designs as they are if the model proves to be another.
    without_values: PastData
    # The folder of that model's record.
    record: Path

    @property
    def key(self) -> str:
        return digest(self.witness)


@dataclass(frozen=True)
class Subject:
    """A problem in an experiment."""

    spec: ProblemSpec
    problem: Problem
    origin: Origin | None
    edition: Edition | None = None
    borrowed: Borrowed | None = None

    def in_edition(self, edition: Edition) -> "Subject":
        problem = self.problem
        if self.borrowed and not edition.known.same_model.get(self.borrowed.key, True):
            problem = problem.starting_from(self.borrowed.without_values)
        return replace(self, problem=problem, edition=edition)

    @cached_property
    def key(self) -> str:
        return problem_key(self.spec, self.problem, self.origin, Naming.of(self.edition))

    @cached_property
    def model_key(self) -> str:
        return model_key(self.spec, self.problem, self.origin, Naming.of(self.edition))

    @cached_property
    def code_key(self) -> str:
        """What the editions of its model share; empty if none of its code is the user's."""
        is_code = self.origin or (self.declared and self.declared.target)
        return model_key(self.spec, self.problem, self.origin, Naming()) if is_code else ""

    @property
    def declared(self) -> OwnSettings | None:
        declared: OwnSettings | None = self.problem.model.declared
        return declared

    @property
    def program(self) -> Command | None:
        return self.declared.program if self.declared else None

    @property
    def is_program(self) -> bool:
        return self.program is not None

    @cached_property
    def variable_rules(self) -> VariableRules:
        """A plug-in's problem may ignore variables both in its code and in its entry."""
        if not self.declared:
            return VariableRules()
        in_entry = as_list(self.spec.settings.get("ignore_environment", []))
        ignored = frozenset([*self.declared.ignore_environment, *in_entry])
        return VariableRules(self.program.arguments[1:] if self.program else (), ignored)

    @property
    def snapshots(self) -> list[Snapshot]:
        registering = [self.origin.snapshot] if self.origin else []
        return registering + (self.declared.snapshots if self.declared else [])

    @cached_property
    def own_front(self) -> Source | None:
        """The front that a user's code knows, kept as a file since reading results runs no code."""
        sample = (
            self.declared and "front" not in self.spec.settings and self.problem.known.pareto_front
        )
        if not sample or (front := sample(FRONT_POINTS)) is None:
            return None
        return Source("front.csv", csv_text([self.problem.objectives, *front.tolist()]).encode())


@dataclass(frozen=True)
class Contestant:
    """A solver in an experiment."""

    spec: SolverSpec
    origin: Origin | None
    # The label that it shares with the other variants of its entry, and what sets it apart.
    family: str
    varied: dict[str, str]
    display: str = ""
    edition: Edition | None = None

    @property
    def _codes(self) -> list[Origin | Code | InMemoryObject]:
        return [self.origin] if self.origin else list(self.spec.codes.values())

    @cached_property
    def code_key(self) -> str:
        """What the editions of its code share; empty if none of that is the user's."""
        codes = self._codes
        return digest({"solver": codes[0] if len(codes) == 1 else codes}) if codes else ""

    @property
    def snapshots(self) -> list[Snapshot]:
        return [code.snapshot for code in self._codes if isinstance(code, Origin | Code)]


@dataclass(frozen=True)
class Cell:
    """One solver on one problem. It holds all that a worker needs, given a seed."""

    problem_label: str
    solver_label: str
    problem: ProblemSpec
    solver: SolverSpec
    evaluations: int
    population: int
    time_limit: float | None
    patience: int | None
    checkpoints: int | list[int] | None
    workers: int
    past: PastData | None
    key: str
    problem_key: str
    # The model's key if its evaluations are recorded, else empty.
    record: str
    # What it shares with the runs that it continues, noise and crashes included; or empty.
    lineage: str
    problem_origin: Origin | None
    solver_origin: Origin | None
    model_edition: Edition | None
    solver_edition: Edition | None
    model_snapshots: tuple[Snapshot, ...]
    solver_snapshots: tuple[Snapshot, ...]
    is_program: bool
    variable_rules: VariableRules
    # Does the problem say `noisy: true`?
    is_declared_noisy: bool
    # Does a run need a process of its own, and must that be a fork of the caller's?
    users_code: bool
    live: bool
    # What `auto` chose, and why.
    choice: str = ""

    @property
    def snapshots(self) -> tuple[Snapshot, ...]:
        return self.model_snapshots + self.solver_snapshots

    @classmethod
    def of(
        cls,
        subject: Subject,
        label: str,
        solver: SolverSpec,
        contestant: Contestant,
        evaluations: int,
        population: int,
        time_limit: float | None,
        patience: int | None,
        checkpoints: int | list[int] | None,
    ) -> "Cell":
        """`solver` is the contestant's, as it is for this problem."""
        origin = contestant.origin
        identity = solver_identity(solver, origin, Naming.of(contestant.edition))
        limits = run_limits(subject.problem, solver, evaluations, population, time_limit)
        if patience:
            limits.append({"patience": patience})
        if checkpoints:
            limits.append({"checkpoints": checkpoints})
        target = subject.declared and subject.declared.target
        shared = lineage(subject.problem, contestant.spec, solver, time_limit)
        return cls(
            subject.problem.label,
            label,
            subject.spec,
            solver,
            evaluations,
            population,
            time_limit,
            patience,
            checkpoints,
            subject.problem.model.workers,
            subject.problem.past,
            record=subject.model_key if subject.declared and subject.declared.journalled else "",
            key=digest([subject.key, identity, *limits]),
            problem_key=subject.key,
            lineage=digest([subject.key, shared]) if shared else "",
            problem_origin=subject.origin,
            solver_origin=origin,
            model_edition=subject.edition,
            solver_edition=contestant.edition,
            model_snapshots=tuple(subject.snapshots),
            solver_snapshots=tuple(contestant.snapshots),
            is_program=subject.is_program,
            variable_rules=subject.variable_rules,
            is_declared_noisy=bool(subject.declared and subject.declared.noisy),
            users_code=bool(subject.code_key or subject.snapshots or contestant.code_key),
            live=any(each.live for each in (subject.origin, origin) if each)
            or any(isinstance(code, InMemoryObject) for code in solver.codes.values())
            or (isinstance(target, InMemoryObject) and not subject.origin),
        )


def run_limits(
    problem: Problem, solver: SolverSpec, evaluations: int, population: int, seconds: float | None
) -> list[Any]:
    """What a run's key holds besides its problem and its solver."""
    limits: list[Any] = [evaluations, population]
    if seconds:
        limits.append(seconds)
    if solver.removes_users_units(problem):
        limits.append({"scaling": SCALING_REVISION})
    return limits


@dataclass(frozen=True)
class Run:
    cell: Cell
    seed: int
    # The calls that checking its model for a change has taken, which count as this run's.
    calls_before: int = 0

    def __str__(self) -> str:
        return f"{self.cell.solver_label} on {self.cell.problem_label}, seed {self.seed}"


@dataclass(frozen=True)
class Experiment:
    name: str
    seeds: list[int]
    problems: dict[str, Subject]
    solvers: dict[str, Contestant]
    cells: list[Cell]
    stats: StatsSettings
    # Those that plug-ins have registered.
    indicators: list[Indicator]
    # Things that the user should know, such as a population cut to a lattice.
    notices: list[str]
    # What `auto` chose, and why.
    choices: list[str]
    # How the problems were understood.
    problem_notes: list[str]
    # The results folders that initial designs came from.
    earlier_folders: list[Path]
    # The experiment file, which need not exist if a script gave its keys.
    file: Path
    # If not all runs are wanted: the solver, problem and seed of each that is.
    only: set[tuple[str, str, int]] | None = None

    def in_editions(self, editions: dict[str, Edition]) -> "Experiment":
        """With these editions of its models and solvers, by their `code_key`."""
        problems = {
            label: each.in_edition(editions[each.code_key]) if each.code_key else each
            for label, each in self.problems.items()
        }
        solvers = {
            label: replace(each, edition=editions[each.code_key]) if each.code_key else each
            for label, each in self.solvers.items()
        }

        def renewed(cell: Cell) -> Cell:
            subject, label = problems[cell.problem_label], cell.solver_label
            limits = cell.evaluations, cell.population, cell.time_limit, cell.patience
            new = Cell.of(subject, label, cell.solver, solvers[label], *limits, cell.checkpoints)
            return replace(new, choice=cell.choice)

        cells = [renewed(cell) if cell.users_code else cell for cell in self.cells]
        return replace(self, problems=problems, solvers=solvers, cells=cells)

    def runs(self, part: int = 0, parts: int = 1) -> Iterator[Run]:
        """Seed by seed, so that a study stopped early still compares everything."""
        # A stride with no factor in common with `parts` deals slow cells out evenly.
        stride = next(n for n in itertools.count(len(self.cells)) if math.gcd(n, parts) == 1)
        for i, seed in enumerate(self.seeds):
            for cell in self.cells[(part - i * stride) % parts :: parts]:
                if self.only is None or (cell.solver_label, cell.problem_label, seed) in self.only:
                    yield Run(cell, seed)
