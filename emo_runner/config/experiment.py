"""An experiment, resolved: which runs it consists of."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from emo_runner.config.keys import digest, model_key, problem_key, solver_identity
from emo_runner.config.schema import StatsSettings
from emo_runner.core.problem import Problem
from emo_runner.core.trials import Trials
from emo_runner.files.source import Source
from emo_runner.files.table import csv_text
from emo_runner.models.code import Code, InMemoryObject
from emo_runner.models.plugins import Origin
from emo_runner.models.snapshot.former import Former
from emo_runner.models.snapshot.snapshot import Snapshot
from emo_runner.problems import ProblemSpec
from emo_runner.problems.own.problem import OwnModel
from emo_runner.problems.own.settings import OwnSettings
from emo_runner.solvers import SolverSpec
from emo_runner.solvers.normalizing import SCALING_REVISION
from emo_runner.solvers.registry import Use


@dataclass(frozen=True)
class Subject:
    """A problem in an experiment."""

    spec: ProblemSpec
    problem: Problem
    origin: Origin | None

    @cached_property
    def key(self) -> str:
        return problem_key(self.spec, self.problem, self.origin, "key")

    @cached_property
    def former_key(self) -> str:
        return problem_key(self.spec, self.problem, self.origin, "former")

    @cached_property
    def model_key(self) -> str:
        return model_key(self.spec, self.problem, self.origin)

    @property
    def declared(self) -> OwnSettings | None:
        return self.problem.model.declared if isinstance(self.problem.model, OwnModel) else None

    @cached_property
    def own_front(self) -> Source | None:
        """The front that a user's code knows, kept as a file since reading results runs no code."""
        sample = (
            self.declared and "front" not in self.spec.settings and self.problem.known.pareto_front
        )
        if not sample or (front := sample(0)) is None:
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
    initial: Trials | None
    key: str
    problem_key: str
    # The model's key if its evaluations are recorded, else empty.
    record: str
    # What it shares with the runs that it continues, noise and crashes included; or empty.
    lineage: str
    # The key that version 0.1 gave it.
    former_key: str
    problem_origin: Origin | None
    solver_origin: Origin | None
    snapshots: tuple[Snapshot, ...]
    # Does a run need a process of its own, and must that be a fork of the caller's?
    users_code: bool
    live: bool
    # What `auto` chose, and why.
    choice: str = ""

    @classmethod
    def of(
        cls,
        subject: Subject,
        label: str,
        solver: SolverSpec,
        origin: Origin | None,
        evaluations: int,
        population: int,
        time_limit: float | None,
    ) -> "Cell":
        run = [
            solver_identity(solver, origin),
            evaluations,
            population,
            *filter(None, [time_limit]),
        ]
        if solver.removes_users_units(subject.problem):
            run.append({"scaling": SCALING_REVISION})
        origins = [each for each in (subject.origin, origin) if each]
        target = subject.declared and subject.declared.target
        snapshots = [each.snapshot for each in origins]
        snapshots += subject.declared.snapshots if subject.declared else []
        snapshots += [solver.code.snapshot] if isinstance(solver.code, Code) else []
        return cls(
            subject.problem.label,
            label,
            subject.spec,
            solver,
            evaluations,
            population,
            time_limit,
            subject.problem.initial,
            record=subject.model_key if subject.declared and subject.declared.journalled else "",
            key=digest([subject.key, *run]),
            problem_key=subject.key,
            lineage=digest([subject.key, run[0]]) * (solver.solver.use is Use.EXPENSIVE),
            former_key=digest([subject.former_key, *run], "former"),
            problem_origin=subject.origin,
            solver_origin=origin,
            snapshots=tuple(snapshots),
            users_code=bool(snapshots or target or solver.code),
            live=any(each.live for each in origins)
            or isinstance(solver.code, InMemoryObject)
            or (isinstance(target, InMemoryObject) and not subject.origin),
        )

    def last_unseen_edit(self) -> float:
        """When a file that `former_key` leaves out was last written; 0 if there is none."""
        origins = [each for each in (self.problem_origin, self.solver_origin) if each]
        named = self.snapshots[len(origins) :]
        if self.problem_origin:  # that key covered no file that a plug-in's problem names
            named = tuple(replace(each, former=Former()) for each in named)
        times = [each.last_edit_unseen_formerly() for each in named]
        return max([0, *times, *(each.unseen_edit for each in origins)])


@dataclass(frozen=True)
class Run:
    cell: Cell
    seed: int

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
    # Things that the user should know, such as a population cut to a lattice.
    notices: list[str]
    # What `auto` chose, and why.
    choices: list[str]
    # How the problems were understood.
    problem_notes: list[str]
    # The results folders that initial designs came from.
    earlier_folders: list[Path]

    def runs(self, part: int = 0, parts: int = 1) -> Iterator[Run]:
        """Seed by seed, so that a study stopped early still compares everything."""
        # A stride with no factor in common with `parts` deals slow cells out evenly.
        stride = next(n for n in itertools.count(len(self.cells)) if math.gcd(n, parts) == 1)
        for i, seed in enumerate(self.seeds):
            yield from (
                Run(cell, seed) for cell in self.cells[(part - i * stride) % parts :: parts]
            )
