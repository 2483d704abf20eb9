"""Noisy models: the results of `auto` against the noise-free truth, without and with repeats."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

import emo_runner as emo
from benchmarks.measure import heading, row
from benchmarks.noise_cases import KEPT_OUT, Case, no_repeats

# Each budget, and its number of seeds.
BUDGETS = {100: 12, 5000: 12}


@dataclass(frozen=True)
class Measures:
    # The mean of shown minus true objectives, in deviations of the noise; and its standard error.
    bias: float
    bias_error: float
    # The share of true objectives within two standard errors of the shown ones.
    coverage: float
    # The share of the reported designs that are truly feasible.
    feasible: float
    # Of their true objectives, and the mean over the seeds.
    igd_plus: float
    designs: float
    samples: float


def measured(case: Case, budget: int, seeds: int, solver: str = "auto") -> Measures:
    problem = case.problem()
    with warnings.catch_warnings(action="ignore"):
        runs = [emo.solve(problem, solver, evaluations=budget, seed=i + 1) for i in range(seeds)]
    return _measures(case, runs)


def without_repeats(case: Case, budget: int, seeds: int, solver: str = "auto") -> Measures:
    with no_repeats():
        return measured(case, budget, seeds, solver)


def _measures(case: Case, runs: Sequence[emo.Result]) -> Measures:
    errors = np.vstack([run.f - case.true_objectives(run.x) for run in runs])
    deviations = case.deviation * np.array(list(case.units.values()))
    biases = (errors / deviations).mean(axis=1)
    feasible = [run.x[case.is_feasible(run.x)] for run in runs]
    return Measures(
        bias=biases.mean(),
        bias_error=biases.std(ddof=1) / np.sqrt(len(biases)),
        coverage=(abs(errors) <= 2 * np.vstack([run.f_se for run in runs])).mean(),
        feasible=sum(map(len, feasible)) / len(errors),
        igd_plus=np.mean([case.igd_plus(case.true_objectives(x)) for x in feasible]),
        designs=len(errors) / len(runs),
        samples=np.concatenate([run.samples for run in runs]).mean(),
    )


def main(cases: Sequence[Case] = KEPT_OUT) -> None:
    for budget, seeds in BUDGETS.items():
        title = f"Noise: {budget:,} evaluations, {seeds} seeds, without / with repeats"
        columns = "bias", "coverage", "true IGD+", "truly feasible", "designs", "samples"
        heading(title, "problem", *columns)
        for case in cases:
            before, after = without_repeats(case, budget, seeds), measured(case, budget, seeds)
            row(
                case.name,
                f"{before.bias:+.2f} / {after.bias:+.2f} ± {after.bias_error:.2f}",
                f"{after.coverage:.0%}",
                f"{before.igd_plus:.3f} / {after.igd_plus:.3f}",
                f"{before.feasible:.0%} / {after.feasible:.0%}" if case.keys else "",
                f"{before.designs:.0f} / {after.designs:.0f}",
                f"{after.samples:.0f}",
            )
