"""Eight workers on a model whose run times vary tenfold: asynchronous, and in batches."""

import tempfile
import time
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import emo_runner as emo
from benchmarks.expensive_cases import KEPT_OUT, Case
from benchmarks.measure import heading, row

WORKERS, BUDGET = 8, 160
SEEDS = range(1, 4)
CASES = [each for each in KEPT_OUT if each.name in ("zdt2", "dtlz5", "wfg7", "c2dtlz2", "kursawe")]
# One design in five takes the longer time, in seconds.
SHORT, LONG = 0.2, 2.0


class Outcome(NamedTuple):
    error: float
    # The share of the run's time that the workers spent in the model.
    busy: float


def main() -> None:
    warnings.simplefilter("ignore")
    heading(
        f"{WORKERS} workers, {BUDGET} evaluations: medians of {len(SEEDS)} seeds",
        "problem",
        "busy, asynchronous",
        "busy, batches",
        "IGD+, asynchronous",
        "IGD+, batches",
        "ratio",
    )
    ratios, shares = [], []
    for case in CASES:
        ahead = [_run(case, seed, asynchronous=True) for seed in SEEDS]
        batches = [_run(case, seed, sleeps=seed == SEEDS[0], batch=WORKERS) for seed in SEEDS]
        errors = [np.median([each.error for each in runs]) for runs in (ahead, batches)]
        ratios.append(errors[0] / errors[1])
        shares.append(np.median([each.busy for each in ahead]))
        busy = f"{shares[-1]:.0%}", f"{batches[0].busy:.0%}"
        row(case.name, *busy, *(f"{each:.4f}" for each in errors), f"{ratios[-1]:.2f}")
    row("mean", f"{np.mean(shares):.0%}", "", "", "", f"{np.exp(np.log(ratios).mean()):.2f}")


def _run(case: Case, seed: int, sleeps: bool = True, **parameters: Any) -> Outcome:
    """Batches give the same designs whatever the times, so most of their runs need not sleep."""
    objectives = [f"f{k}" for k in range(case.objectives)]
    constraints = [f"g{k}" for k in range(case.constraints)]
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "seconds")

        def model(design: dict[str, float]) -> dict[str, float]:
            seconds = LONG if hash(tuple(design.values())) % 5 == 0 else SHORT
            time.sleep(seconds * sleeps)
            with log.open("a") as file:
                print(seconds, file=file)
            values = case.values({name: np.array([x]) for name, x in design.items()})[0]
            return dict(zip(objectives + constraints, values, strict=True))

        keys = {"variables": case.variables, "minimize": objectives, "constraints": constraints}
        problem = emo.problem(model, workers=WORKERS, noisy=False, **keys)
        result = emo.solve(problem, "surrogate", evaluations=BUDGET, seed=seed, **parameters)
        busy = np.loadtxt(log).sum() / (WORKERS * result.seconds)
    return Outcome(case.score(problem.decode(result.population.x)), busy)
