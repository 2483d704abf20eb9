"""What a run returns."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from emo_ext.types import Floats, Indices

TIMED_OUT = "runs that `time_limit` ended depend on the machine's speed, so they do not repeat"


@dataclass(frozen=True)
class Solutions:
    """A row per solution; `f` has the user's signs, and `violation` is 0 where it is feasible.

    A design that broke a formula before it reached the model has NaN for `f` and `outputs`.
    """

    x: Floats
    f: Floats
    violation: Floats
    outputs: Floats = field(default_factory=lambda: np.empty((0, 0)))

    def __post_init__(self) -> None:
        if not self.outputs.size:
            object.__setattr__(self, "outputs", np.empty((len(self.f), 0)))


def status_of(best: Indices) -> str:
    return "ok" if len(best) else "infeasible"


@dataclass(frozen=True, repr=False)
class Result:
    """`best` holds the feasible rows that nothing dominates, by the priorities."""

    population: Solutions
    evaluations: int
    failed_evaluations: int
    seconds: float
    best: Indices
    # The best objective vectors after so many evaluations.
    snapshots: list[tuple[int, Floats]] = field(default_factory=list)
    # Infinite if the front was never completed; None if no finite front is known.
    evaluations_to_front: float | None = None
    # When the archive last changed: infinite if it stayed empty, and None without one.
    evaluations_to_result: float | None = None
    model_calls: int = 0
    timed_out: bool = False
    # What the user should know about this run.
    notes: tuple[str, ...] = ()
    # By objective: differences up to these did not decide a level, as if `within` had said so.
    margins: Floats | None = None
    # Are they more than noise, because the run had not converged?
    coarse: bool = False

    @property
    def f(self) -> Floats:
        return self.population.f[self.best]

    @property
    def status(self) -> str:
        return status_of(self.best)


@dataclass(frozen=True, repr=False, kw_only=True)
class Record(Result):
    """A stored result, with the labels of its problem and solver."""

    problem: str
    solver: str
    seed: int


def pooled_margins(of_runs: Iterable[tuple[Floats | None, bool]]) -> Floats | None:
    """For choosing among runs, given their `margins` and `coarse`: the median of the fine ones.

    Coarse ones must not overrule a run that did better, so they count only if all are coarse.
    """
    runs = list(of_runs)
    unconverged = all(coarse for _, coarse in runs)
    known = [each for each, coarse in runs if each is not None and (unconverged or not coarse)]
    return np.median(known, axis=0) if known else None
