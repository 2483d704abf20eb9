"""`surrogate` beside Optuna's samplers and nsga2, on 150 evaluations."""

import time
import warnings
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from typing import Any

import numpy as np
import optuna
import torch

import emo_runner as emo
from benchmarks.expensive_cases import KEPT_OUT, TUNED, Case
from benchmarks.measure import heading, row
from benchmarks.noise_cases import no_repeats
from benchmarks.peers import yardstick

Designs = list[dict[str, Any]]
BUDGET, SEEDS = 150, 11
# Optuna's GP sampler takes minutes, so it gets one seed, and is stopped after so many CPU seconds.
GP_SECONDS = 300


def ours(solver: str, case: Case, seed: int, budget: int = BUDGET) -> Designs:
    problem = case.problem()
    keys = {"evaluations": budget, "population": 20, "seed": seed, "archive": solver != "surrogate"}
    with no_repeats():  # as for the peers, all the designs that were tried are scored
        result = emo.solve(problem, solver, **keys)
    return problem.decode(result.population.x)


def _suggested(trial: optuna.Trial, name: str, declared: Any) -> Any:
    if declared == "binary":
        return trial.suggest_categorical(name, [0, 1])
    if "choice" in declared:
        return trial.suggest_categorical(name, declared["choice"])
    if "integer" in declared:
        return trial.suggest_int(name, *declared["integer"])
    return trial.suggest_float(
        name, *declared["real"], step=declared.get("step"), log="log" in declared
    )


def theirs(sampler: Callable[..., Any], case: Case, seed: int) -> Designs:
    """All designs that it tried."""
    keys = {"constraints_func": lambda trial: trial.user_attrs["g"]} if case.constraints else {}
    if sampler is optuna.samplers.GPSampler:
        keys["deterministic_objective"] = not case.noise
    study = optuna.create_study(
        directions=["minimize"] * case.objectives, sampler=sampler(seed=seed, **keys)
    )
    np.random.seed(seed)
    designs, started = [], time.process_time()
    while len(designs) < BUDGET and time.process_time() - started < GP_SECONDS:
        trial = study.ask()
        designs.append(
            {name: _suggested(trial, name, each) for name, each in case.variables.items()}
        )
        (values,) = case.observed({name: np.array([value]) for name, value in designs[-1].items()})
        if np.isfinite(values).all():
            trial.set_user_attr("g", values[case.objectives :].tolist())
            study.tell(trial, values[: case.objectives].tolist())
        else:
            study.tell(trial, state=optuna.trial.TrialState.FAIL)
    return designs


def _measured(
    run: Callable[[Case, int], Designs], case: Case, seeds: int
) -> tuple[list[float], float, int]:
    """The scores, the CPU seconds per run, and how many designs the last run gave."""
    started = time.process_time()
    runs = [run(case, seed) for seed in range(1, seeds + 1)]
    seconds = (time.process_time() - started) / seeds
    return list(map(case.score, runs)), seconds, len(runs[-1])


def _compare(title: str, cases: list[Case], unit: float) -> None:
    heading(
        f"{title}: median IGD+, and CPU time in pygmo's NSGA-II runs",
        *("problem", "surrogate", "worst seed", "nsga2", "TPE", "GP"),
        *("time: surrogate", "nsga2", "TPE", "GP"),
    )
    for case in cases:
        results = [
            _measured(partial(ours, "surrogate"), case, SEEDS),
            _measured(partial(ours, "nsga2"), case, SEEDS),
            _measured(partial(theirs, optuna.samplers.TPESampler), case, SEEDS),
            _measured(partial(theirs, optuna.samplers.GPSampler), case, 1),
        ]
        medians = [f"{np.median(scores):.4f}" for scores, _, _ in results]
        if (done := results[-1][2]) < BUDGET:
            medians[-1] += f" (stopped at {done})"
        times = (f"{seconds / unit:.3g}" for _, seconds, _ in results)
        row(case.name, medians[0], f"{max(results[0][0]):.4f}", *medians[1:], *times)


def _budgets(cases: list[Case], unit: float) -> None:
    heading(
        "surrogate on the first ten", "evaluations", "seeds", "geometric mean IGD+", "mean time"
    )
    for budget, seeds in ((20, SEEDS), (50, SEEDS), (BUDGET, SEEDS), (500, 3), (1000, 1)):
        results = [
            _measured(partial(ours, "surrogate", budget=budget), case, seeds) for case in cases
        ]
        score = np.exp(np.mean([np.log(np.median(scores)) for scores, _, _ in results]))
        row(budget, seeds, f"{score:.4f}", f"{np.mean([each[1] for each in results]) / unit:.3g}")


def main() -> None:
    torch.set_num_threads(1)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    print(f"optuna {version('optuna')}, torch {version('torch')}")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        unit = yardstick()
        _budgets(TUNED[:10], unit)
        _compare("Problems that it was tuned on", TUNED[:13], unit)
        _compare("Problems kept out of the tuning", KEPT_OUT, unit)
