"""Time and memory of `emo run` at ten times the usual population, variables and budget."""

import json
import tempfile
from pathlib import Path

from benchmarks.costs import problem_for
from benchmarks.measure import command, heading, row
from emo_runner.files.source import Source
from emo_runner.files.table import read_table
from emo_runner.solvers.registry import SOLVERS

# Population, variables, evaluations.
SIZES = {
    "usual": (100, 12, 10**5),
    "population": (1000, 12, 10**5),
    "variables": (100, 120, 10**5),
    "budget": (100, 12, 10**6),
    "all three": (1000, 120, 10**6),
}
# One or more of each family.
NAMES = (
    "nsga2 nsga3 spea2 age-moea pmea dea-gng gde3 moead-de moeadd rvea lsea moead-spp ibea "
    "sms-emoa ar-moea ccmo c-taea smpso lmocso medley basc pl-cascade pc-moead mo-p3"
)
LARGEST = (10_000, 12, 50_000)


def _measure(solver: str, population: int, variables: int, evaluations: int) -> tuple[float, float]:
    problem = problem_for(SOLVERS[solver], 3, variables) | {"population": population}
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "scaling.yaml")
        study = {"evaluations": evaluations, "problems": [problem], "solvers": [solver]}
        config.write_text(json.dumps(study))
        used = command("run", config, "--out", folder)
        run = next(read_table(Source.read(Path(folder, "runs.csv")), ["seconds"]).rows)
        return float(run["seconds"]), used.megabytes


def main() -> None:
    heading("Ten times the size: time over the usual run's (largest process)", "solver", *SIZES)
    for solver in NAMES.split():
        # The quickest of three, since one short run is mostly noise on a shared machine.
        measured = [
            min(_measure(solver, *sizes) for _ in range(1 if name == "all three" else 3))
            for name, sizes in SIZES.items()
        ]
        row(
            solver,
            *(f"{seconds / measured[0][0]:.1f} ({memory:.0f} MB)" for seconds, memory in measured),
        )
    heading("A population of 10,000 for five generations", "solver", "seconds", "MB")
    for solver in ("nsga2", "spea2", "pmea"):
        row(solver, *(f"{value:.3g}" for value in _measure(solver, *LARGEST)))
