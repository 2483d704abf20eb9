"""An experiment, resolved: which runs it consists of, and what identifies each."""

import hashlib
import itertools
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass
from functools import cached_property
from pathlib import PurePath
from typing import Any

from pydantic import BaseModel

from emo_runner.config.schema import StatsSettings
from emo_runner.core.problem import Problem
from emo_runner.files.bundle import Bundle
from emo_runner.files.source import Source
from emo_runner.problems import PROBLEMS, ProblemSpec
from emo_runner.solvers import SolverSpec


def as_json(value: Any, file_names: bool = True) -> Any:
    """Settings as plain data; a file stands for its content's digest."""
    if isinstance(value, Source):
        name = {"file": PurePath(value.name).name} if file_names else {}
        return {"sha256": value.digest} | name
    if isinstance(value, Bundle):
        return value.digest
    if is_dataclass(value):
        return {each.name: as_json(getattr(value, each.name), file_names) for each in fields(value)}
    if isinstance(value, dict | BaseModel):
        return {key: as_json(item, file_names) for key, item in dict(value).items()}
    if isinstance(value, list | tuple):
        return [as_json(item, file_names) for item in value]
    return value


def digest(content: Any) -> str:
    text = json.dumps(as_json(content, file_names=False), sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:20]


@dataclass(frozen=True)
class Subject:
    """A problem in an experiment."""

    spec: ProblemSpec
    problem: Problem

    @cached_property
    def key(self) -> str:
        """Covers what decides results: a size counts the same whether given or left to default."""
        code = PROBLEMS[self.spec.name].code
        resolved = {"levels", "chains", "tolerance", "workers", "journal"}
        resolved |= set() if code else {"objectives", "variables"}
        if not self.problem.watched:
            resolved.add("front")
        priority = self.problem.priority
        return digest(
            {
                "name": self.spec.name,
                "settings": {k: v for k, v in self.spec.settings.items() if k not in resolved},
                "variables": len(self.problem.lower),
                "priority": [priority.kind, priority.groups, priority.signs, priority.steps],
            }
            | (
                {"code": code, "columns": [self.problem.variables, self.problem.objectives]}
                if code
                else {}
            )
        )


@dataclass(frozen=True)
class Cell:
    """One solver on one problem. It holds all that a worker needs, given a seed."""

    problem_label: str
    solver_label: str
    problem: ProblemSpec
    problem_key: str
    solver: SolverSpec
    evaluations: int
    population: int
    plugins: tuple[Bundle, ...] = ()

    @cached_property
    def key(self) -> str:
        version = self.solver.solver.code or self.solver.solver.revision
        solver = [self.solver.name, version, self.solver.parameters]
        return digest([self.problem_key, solver, self.evaluations, self.population])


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
    solvers: dict[str, SolverSpec]
    cells: list[Cell]
    stats: StatsSettings
    # Things that the user should know, such as a population cut to a lattice.
    notices: list[str]

    def runs(self, part: int = 0, parts: int = 1) -> Iterator[Run]:
        """Seed by seed, so that a study stopped early still compares everything."""
        # A stride with no factor in common with `parts` deals slow cells out evenly.
        stride = next(n for n in itertools.count(len(self.cells)) if math.gcd(n, parts) == 1)
        for i, seed in enumerate(self.seeds):
            yield from (
                Run(cell, seed) for cell in self.cells[(part - i * stride) % parts :: parts]
            )
