"""`auto` beside every single solver, on the problems that were kept out of its making."""

import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np

import emo_runner as emo
from benchmarks.auto_cases import Case, cases
from benchmarks.bent_cases import BUDGETS, KEPT_OUT, BentCase
from benchmarks.measure import heading, row
from emo_runner.api.facades import inside_of
from emo_runner.solvers import SOLVERS
from emo_runner.solvers.registry import Use

SEEDS = (1, 2, 3)
# Added to each score, so that differences too small to matter make no large ratio.
_NEGLIGIBLE = 1e-3
# For a run without a feasible design, unless another run is worse.
_INFEASIBLE = 10
_AT_100 = "auto, population 100"
_OURS = ("auto", _AT_100, "medley", "pl-cascade", "surrogate")


def _entries(case: Case | BentCase) -> Iterator[tuple[str, str, dict[str, Any]]]:
    problem = inside_of(case.problem())
    yield from (("auto", "auto", {}), (_AT_100, "auto", {"population": 100}))
    for solver in SOLVERS:
        ablation = solver.name.startswith(("lsea-", "moead-spp-", "mo-p3-", "basc-"))
        special = solver.use in (Use.AUTO, Use.PREFERRED, Use.CHAINS) or solver.wrapper or ablation
        unfit = solver.obstacle(problem) or case.budget > solver.max_evaluations
        if not (
            special or unfit or (solver.use is Use.BITS and problem.model.space.kind == "real")
        ):
            yield solver.name, solver.name, {"normalize": isinstance(case, BentCase) or case.skewed}


def _medians(case: Case | BentCase) -> dict[str, float]:
    problem, scores = case.problem(), {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for label, name, keys in _entries(case):
            runs = (
                emo.solve(problem, name, evaluations=case.budget, seed=seed, **keys)
                for seed in SEEDS
            )
            scores[label] = float(np.median([case.score(run) for run in runs]))
    worst = max([_INFEASIBLE, *filter(np.isfinite, scores.values())])
    return {label: min(score, worst) + _NEGLIGIBLE for label, score in scores.items()}


def _ratios(results: list[dict[str, float]], label: str, left_out: tuple[str, ...]) -> np.ndarray:
    """To the best of the other solvers, on the cases where it ran."""
    return np.array(
        [
            scores[label] / min(score for name, score in scores.items() if name not in left_out)
            for scores in results
            if label in scores
        ]
    )


def _mean(ratios: np.ndarray) -> float:
    return float(np.exp(np.log(ratios).mean()))


def _missed_end(case: BentCase) -> float:
    """By `auto`'s worst seed."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        runs = [emo.solve(case.problem(), evaluations=case.budget, seed=seed) for seed in SEEDS]
    return max(map(case.missed_end, runs))


def _bent_family() -> None:
    family = [BentCase(name, budget) for name in KEPT_OUT for budget in BUDGETS]
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(_medians, family))
        missed_ends = list(pool.map(_missed_end, family))
    heading(
        "Bent and penalised fronts: IGD+ on the objectives' own scales",
        *("case", "auto", "nsga2", "best published", "which", "auto's worst end"),
    )
    for case, scores, missed in zip(family, results, missed_ends, strict=True):
        best = min((name for name in scores if name not in _OURS), key=scores.__getitem__)
        figures = (f"{scores[name] - _NEGLIGIBLE:.4f}" for name in ("auto", "nsga2", best))
        row(case, *figures, best, f"{missed:.4f}")

    heading(
        "Bent and penalised fronts, by budget",
        *("evaluations", "auto", "nsga2", "auto over the best published", "auto's worst end"),
    )
    for budget in BUDGETS:
        places = [place for place, case in enumerate(family) if case.budget == budget]
        chosen = [results[place] for place in places]
        means = [_mean(np.array([each[name] for each in chosen])) for name in ("auto", "nsga2")]
        ratio = _mean(_ratios(chosen, "auto", _OURS))
        worst = max(missed_ends[place] for place in places)
        row(f"{budget:,}", *(f"{each:.4f}" for each in means), f"{ratio:.2f}", f"{worst:.4f}")


def main() -> None:
    _suites()
    _bent_family()


def _suites() -> None:
    kept_out = [case for case in cases() if case.kept_out]
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(_medians, kept_out))
    heading(
        "Scaled IGD+ over that of the best solver for each case",
        *("solver", "cases", "geometric mean", "median", "share within 2", "auto on these"),
        "mean over the best published solver",
    )
    labels = {label for scores in results for label in scores}
    for label in sorted(labels, key=lambda label: _mean(_ratios(results, label, _OURS[:2]))):
        ratios, ran = (
            _ratios(results, label, _OURS[:2]),
            [each for each in results if label in each],
        )
        means = _mean(_ratios(ran, "auto", _OURS[:2])), _mean(_ratios(results, label, _OURS))
        figures = _mean(ratios), np.median(ratios), (ratios <= 2).mean(), *means
        row(label, len(ratios), *(f"{each:.2f}" for each in figures))

    heading("auto, by kind of case", "kind", "cases", "geometric mean", "the worst")
    kinds: dict[str, Callable[[Case], bool]] = {
        "rescaled and maximised": lambda case: case.skewed,
        "constrained": lambda case: inside_of(case.problem()).model.constrained,
        "over 3 objectives": lambda case: len(case.problem().objectives) > 3,
        "RE and CRE": lambda case: case.name.startswith(("re", "cre")),
        "LSMOP": lambda case: case.name.startswith("lsmop"),
        "bits": lambda case: inside_of(case.problem()).model.space.kind == "binary",
    }
    for budget in sorted({case.budget for case in kept_out}):
        kinds[f"{budget:,} evaluations"] = lambda case, budget=budget: case.budget == budget
    for kind, belongs in kinds.items():
        chosen = [place for place, case in enumerate(kept_out) if belongs(case)]
        ratios = _ratios([results[place] for place in chosen], "auto", _OURS[:2])
        worst = f"{kept_out[chosen[ratios.argmax()]]}: {ratios.max():.1f}"
        row(kind, len(chosen), f"{_mean(ratios):.2f}", worst)
