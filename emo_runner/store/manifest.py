"""experiment.json: the resolved experiment, which says what the run files are."""

import platform
from typing import Annotated, Any

from pydantic import BaseModel, Field

from emo_runner.config.experiment import Experiment, as_json
from emo_runner.core.problem import Description
from emo_runner.core.version import VERSION

FORMAT = 1


class StoredProblem(BaseModel, defer_build=True):
    label: str
    name: str
    settings: dict[str, Any]
    description: Description


class StoredSolver(BaseModel, defer_build=True):
    label: str
    name: str
    parameters: dict[str, Any]


class StoredCell(BaseModel, defer_build=True):
    """Its runs are the files runs/<key>-<seed>.npz."""

    problem: str
    solver: str
    key: Annotated[str, Field(pattern=r"^[0-9a-f]+$")]
    evaluations: int
    population: int
    seeds: list[int]


class Manifest(BaseModel, defer_build=True):
    format: int = FORMAT
    name: str
    version: str = VERSION
    platform: str = f"{platform.system()} {platform.machine()}, Python {platform.python_version()}"
    problems: list[StoredProblem]
    solvers: list[StoredSolver]
    cells: list[StoredCell]
    stats: dict[str, Any] = {}

    @classmethod
    def of(cls, experiment: Experiment) -> "Manifest":
        problems = [
            StoredProblem(
                label=label,
                name=subject.spec.name,
                settings=as_json(subject.spec.settings),
                description=subject.problem._description,
            )
            for label, subject in experiment.problems.items()
        ]
        solvers = [
            StoredSolver(
                label=label,
                name=spec.name,
                parameters=as_json(spec.solver.parameters.check(spec.parameters)),
            )
            for label, spec in experiment.solvers.items()
        ]
        cells = [
            StoredCell(
                problem=cell.problem_label,
                solver=cell.solver_label,
                key=cell.key,
                evaluations=cell.evaluations,
                population=cell.population,
                seeds=experiment.seeds,
            )
            for cell in experiment.cells
        ]
        stats = as_json(experiment.stats.changed())
        return cls(
            name=experiment.name, problems=problems, solvers=solvers, cells=cells, stats=stats
        )
