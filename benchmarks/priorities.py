"""What priority chains cost, and how the job shop's decoder grows."""

import math
from functools import partial

import emo_runner as emo
from benchmarks.measure import heading, row, timed
from emo_ext.rng import Rng
from emo_runner.core.parameters import Operators
from emo_runner.problems import ProblemSpec
from emo_runner.problems.registry import grouped


def _solve(problem: emo.Problem, solver: str, seed: int) -> None:
    emo.solve(problem, solver, evaluations=100_000, seed=seed)


def _decoding(jobs: int) -> tuple[int, float]:
    model = ProblemSpec.check("cjsp", {"jobs": jobs}).build().model
    x = model.space.variation(Operators()).random(40_000 // jobs, Rng(1))
    function = model.function()
    return x.shape[1] // 2, timed(lambda _: function(x)).seconds / len(x)


def main() -> None:
    heading("Chains on DTLZ2", "chains", "pc-nsga2 (s)", "nsga2 (s)", "ratio")
    for sizes in ((2, 2), (3, 3), (3, 3, 3)):
        chained = emo.problem("dtlz2", objectives=sum(sizes), chains=grouped(sizes))
        ours = timed(partial(_solve, chained, "pc-nsga2")).seconds
        plain = timed(partial(_solve, emo.problem("dtlz2", objectives=sum(sizes)), "nsga2")).seconds
        row(sizes, f"{ours:.3f}", f"{plain:.3f}", f"{ours / plain:.2f}")

    heading(
        "Job-shop decoding, about 27 operations per machine",
        "operations",
        "microseconds",
        "exponent",
    )
    sizes_and_times = [_decoding(jobs) for jobs in (20, 100, 500, 2000)]
    least, fastest = sizes_and_times[0]
    for operations, seconds in sizes_and_times:
        exponent = (
            f"{math.log(seconds / fastest, operations / least):.2f}" if operations > least else ""
        )
        row(operations, f"{seconds * 1e6:.1f}", exponent)
