"""Timing, and printing results as Markdown."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from emo_ext import simd

Run = Callable[[int], Any]


@dataclass(frozen=True)
class Timing:
    seconds: float
    results: list[Any]


@dataclass(frozen=True)
class Usage:
    wall: float
    cpu: float
    # Of the largest process.
    megabytes: float


def timed(run: Run, seeds: int = 5) -> Timing:
    return in_turns([run], seeds)[0]


def in_turns(runs: list[Run], seeds: int = 5) -> list[Timing]:
    """The median CPU time of each run(1), run(2), ..., which stops early once it has spent 5 s.
    They take turns, so that a shared machine's slow spells fall on all alike."""
    times: list[list[float]] = [[] for _ in runs]
    results: list[list[Any]] = [[] for _ in runs]
    for seed in range(1, seeds + 1):
        for run, spent, found in zip(runs, times, results, strict=True):
            if sum(spent) <= 5:
                started = time.process_time()
                found.append(run(seed))
                spent.append(time.process_time() - started)
    return [Timing(statistics.median(a), b) for a, b in zip(times, results, strict=True)]


def instruction_sets() -> list[str]:
    """Those that this processor has, with the commonest first."""
    names = ("avx2", "avx512", "off")
    return [name for name in names if limited(name, lambda _: simd.instruction_set())(0) == name]


def limited(instructions: str, run: Run) -> Run:
    def limited_run(seed: int) -> Any:
        simd.limit_to(instructions)
        try:
            return run(seed)
        finally:
            simd.limit_to(os.environ.get("EMO_SIMD", ""))

    return limited_run


# A process inherits its parent's peak memory, so a small launcher stands between.
_LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss)
"""


def command(*arguments: object) -> Usage:
    """Run `emo`, counting its workers too."""
    line = [
        sys.executable,
        "-c",
        _LAUNCHER,
        sys.executable,
        "-m",
        "emo_runner",
        *map(str, arguments),
    ]
    started = time.perf_counter()
    done = subprocess.run(line, capture_output=True, text=True, env=os.environ)
    if done.returncode:
        sys.exit(done.stderr)
    cpu, memory = map(float, done.stdout.split())
    return Usage(
        time.perf_counter() - started, cpu, memory / (2**20 if sys.platform == "darwin" else 2**10)
    )


def heading(title: str, *columns: str) -> None:
    print(f"\n## {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
