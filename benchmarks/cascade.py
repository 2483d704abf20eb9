"""configs/cascade.yaml, summed up: how near each solver comes to the true optimal sets."""

import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np

import emo_runner as emo
from benchmarks.measure import command, heading, row
from emo_ext.cascade.thinning import thinned
from emo_runner.indicators import INDICATORS
from emo_runner.indicators.reference import References
from emo_runner.store.folder import Folder

CONFIG = Path(__file__).parent.parent / "configs" / "cascade.yaml"
SOLVERS = ("pl-cascade", "basc", "pl-nsga2")


def _floors(folder: Folder) -> dict[str, float]:
    """The score of 100 evenly spread points of each known optimal set."""
    floors = {}
    for stored in folder.manifest.problems:
        problem = folder.rebuild(stored)
        if problem and (optimum := problem.reference_front()) is not None:
            front = problem.known.pareto_front and problem.known.pareto_front(10_000)
            references = References(
                problem.priority,
                [optimum],
                optimum,
                pareto_front=lambda front=front: front,
                units=problem.known.units,
            )
            scaled = np.ascontiguousarray(optimum / references.preferred.extent()[0])
            score = INDICATORS["delta-worst"].prepare(references).score
            floors[stored.label] = float(score(optimum[thinned(scaled, 100, 1)])[0])
    return floors


def report(path: Path) -> None:
    scores, seconds = defaultdict(list), defaultdict(lambda: defaultdict(float))
    for each in emo.compare(path, indicators=["delta-worst"]).indicators:
        scores[each["problem"], each["solver"]].append(each["value"])
    for run in emo.load(path):
        seconds[run.problem][run.solver] += run.seconds
    medians = {key: float(np.median(values)) for key, values in scores.items()}
    floors = _floors(Folder.open(path))

    heading("Median delta-worst", "problem", *SOLVERS, "floor", "worst seed", "time over basc's")
    for problem, spent in seconds.items():
        row(
            problem,
            *(f"{medians[problem, solver]:.3f}" for solver in SOLVERS),
            f"{floors[problem]:.3f}" if problem in floors else "",
            f"{max(scores[problem, 'pl-cascade']):.3f}",
            f"{spent['pl-cascade'] / spent['basc']:.1f}",
        )
    maf = [problem for problem in seconds if problem.startswith("maf")]
    heading("MaF", "solver", "geometric mean of score + 0.005", "at the floor", "time over basc's")
    for solver in SOLVERS:
        values = np.array([medians[problem, solver] for problem in maf])
        reached = (values <= [2 * floors[problem] + 0.01 for problem in maf]).sum()
        ours, theirs = (sum(seconds[each][name] for each in maf) for name in (solver, "basc"))
        row(solver, f"{np.exp(np.log(values + 0.005).mean()):.3f}", reached, f"{ours / theirs:.1f}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        command("run", CONFIG, "--out", folder)
        report(Path(folder))
