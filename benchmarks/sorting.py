"""Non-dominated sorting of uniform random points, through each library's Python function."""

from collections.abc import Callable
from functools import partial
from typing import Any

import moocore
import numpy as np

import emo_runner as emo
from benchmarks.measure import heading, row, timed
from emo_ext.types import Floats


def _sort_all(sort: Callable[[Floats], Any], sets: Floats, _: int) -> list[Any]:
    return [sort(points) for points in sets]


def main() -> None:
    heading("Non-dominated sort", "points", "objectives", "emo (µs)", "moocore (µs)", "ratio")
    for size in (200, 2_000, 20_000):
        for objectives in (3, 9):
            # Many sets, so that the branch predictor cannot learn one.
            sets = np.random.default_rng(1).random((max(40_000 // size, 1), size, objectives))
            ours, theirs = (
                timed(partial(_sort_all, sort, sets)) for sort in (emo.rank, moocore.pareto_rank)
            )
            assert np.array_equal(ours.results[0], theirs.results[0] - np.min(theirs.results[0]))
            times = (f"{each.seconds / len(sets) * 1e6:,.0f}" for each in (ours, theirs))
            row(f"{size:,}", objectives, *times, f"{theirs.seconds / ours.seconds:.1f}x")
