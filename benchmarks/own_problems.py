"""Problems that users bring: formulas beside a compiled problem, and Python beside pymoo."""

from functools import partial
from typing import Any

import numpy as np

import emo_runner as emo
from benchmarks.measure import heading, row, timed
from benchmarks.peers import Work
from emo_ext.types import Floats
from emo_runner.indicators.distance import igd


def _nsga2(problem: emo.Problem, seed: int) -> Floats:
    return emo.solve(problem, "nsga2", evaluations=100_000, seed=seed).f


def _dtlz2(values: dict[str, Any]) -> dict[str, Any]:
    x = values["x"]
    radius, (a, b) = 1 + ((x[:, 2:] - 0.5) ** 2).sum(axis=1), np.pi / 2 * x[:, :2].T
    return {
        "f1": radius * np.cos(a) * np.cos(b),
        "f2": radius * np.cos(a) * np.sin(b),
        "f3": radius * np.sin(a),
    }


def main() -> None:
    formulas = emo.problem(
        variables={"x": {"real": [0, 1], "count": 30}},
        define={"g": "1 + 9 * mean(x[1:])"},
        minimize={"f1": "x[0]", "f2": "g * (1 - sqrt(x[0] / g))"},
    )
    function = emo.problem(
        _dtlz2,
        vectorized=True,
        variables={"x": {"real": [0, 1], "count": 12}},
        minimize=["f1", "f2", "f3"],
    )
    heading(
        "Own problems under nsga2",
        "own",
        "peer",
        "own (s)",
        "peer (s)",
        "own / peer",
        "own IGD",
        "peer IGD",
    )
    for name, problem, peer_name, peer, truth in (
        ("ZDT1 as formulas", formulas, "our zdt1", partial(_nsga2, emo.problem("zdt1")), "zdt1"),
        ("DTLZ2 in vectorised Python", function, "pymoo", Work("nsga2").pymoo, "dtlz2"),
    ):
        ours, theirs = timed(partial(_nsga2, problem)), timed(peer)
        front = emo.problem(truth).reference_front()
        quality = (
            f"{np.median([igd(f, front) for f in each.results]):.4f}" for each in (ours, theirs)
        )
        row(
            name,
            peer_name,
            f"{ours.seconds:.3f}",
            f"{theirs.seconds:.3f}",
            f"{ours.seconds / theirs.seconds:.3g}",
            *quality,
        )
