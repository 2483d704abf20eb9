"""What users see of a finished run."""

from dataclasses import dataclass
from typing import Any

from emo_ext.types import Floats, Indices
from emo_runner.core import result as core


@dataclass(frozen=True, repr=False)
class Result:
    """`x` and `f` are the feasible solutions that nothing dominates, by the priorities."""

    population: core.Solutions
    evaluations: int
    failed_evaluations: int
    seconds: float
    _best: Indices
    # Infinite if the front was never completed; None if no finite front is known.
    evaluations_to_front: float | None = None
    model_calls: int = 0
    timed_out: bool = False
    # By objective, the differences that the solver itself took for ties; None if there are none.
    margins: Floats | None = None
    # From `emo.solve`: what `auto` chose, and why.
    choice: str = ""

    @property
    def x(self) -> Floats:
        return self.population.x[self._best]

    @property
    def f(self) -> Floats:
        return self.population.f[self._best]

    @property
    def outputs(self) -> Floats:
        return self.population.outputs[self._best]

    @property
    def status(self) -> str:
        return core.status_of(self._best)

    def __repr__(self) -> str:
        sizes = f"{len(self._best)} solutions after {self.evaluations} evaluations"
        sizes += f", by {self.choice}" * bool(self.choice)
        return f"<{type(self).__name__}: {sizes}>"


@dataclass(frozen=True, repr=False, kw_only=True)
class Record(Result):
    """A stored result, with the labels of its problem and solver."""

    problem: str
    solver: str
    seed: int


def public_result(result: core.Result) -> Result:
    return Result(*_values(result))


def public_record(record: core.Record) -> Record:
    return Record(*_values(record), problem=record.problem, solver=record.solver, seed=record.seed)


def _values(result: core.Result) -> tuple[Any, ...]:
    counts = result.evaluations, result.failed_evaluations
    rest = result.evaluations_to_front, result.model_calls, result.timed_out, result.margins
    return result.population, *counts, result.seconds, result.best, *rest
