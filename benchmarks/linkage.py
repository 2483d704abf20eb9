"""Evaluations per CPU-second of the linkage learners, and their memory in a long run."""

import tempfile
from functools import partial
from pathlib import Path

import emo_runner as emo
from benchmarks.measure import command, heading, row, timed
from benchmarks.peers import yardstick

SOLVERS = ("mo-p3", "mo-gomea")
EVALUATIONS = 1_000_000


def _solve(problem: emo.Problem, solver: str, seed: int) -> None:
    emo.solve(problem, solver, evaluations=EVALUATIONS, seed=seed)


def main() -> None:
    unit = 100_000 / yardstick()
    heading("Evaluations per second, as a multiple of pygmo's NSGA-II", "problem", "bits", *SOLVERS)
    for problem in (
        emo.problem("trap5-invtrap5", variables=100),
        emo.problem("knapsack", variables=500),
        emo.problem("maxcut", variables=100),
        emo.problem("mobcpp", paints=12),
    ):
        rates = (EVALUATIONS / timed(partial(_solve, problem, name), 3).seconds for name in SOLVERS)
        row(problem.label, len(problem.lower), *(f"{rate / unit:.1f}x" for rate in rates))

    heading("25 million evaluations on a knapsack of 500 items", "solver", "seconds", "MB")
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "long.yaml")
        for name in SOLVERS:
            config.write_text(
                f"evaluations: 25e6\nproblems: {{name: knapsack, variables: 500}}\nsolvers: {name}"
            )
            used = command("run", config, "--out", folder)
            row(name, f"{used.cpu:.0f}", f"{used.megabytes:.0f}")
