"""Timing, and printing results as Markdown."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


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


def timed(run: Callable[[int], Any], seeds: int = 5) -> Timing:
    """The median CPU time of run(1), run(2), ..., stopping early once 5 s are spent."""
    times, results = [], []
    for seed in range(1, seeds + 1):
        started = time.process_time()
        results.append(run(seed))
        times.append(time.process_time() - started)
        if sum(times) > 5:
            break
    return Timing(statistics.median(times), results)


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
