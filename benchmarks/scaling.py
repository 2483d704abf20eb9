"""Time and memory of `emo run` at ten times the usual population, variables and budget."""

import tempfile
from pathlib import Path

from benchmarks.measure import command, heading, row
from emo_runner.files.source import Source
from emo_runner.files.table import read_table

# Population, variables, evaluations.
SIZES = {
    "usual": (100, 12, 10**5),
    "population": (1000, 12, 10**5),
    "variables": (100, 120, 10**5),
    "budget": (100, 12, 10**6),
    "all three": (1000, 120, 10**6),
}


def _measure(solver: str, population: int, variables: int, evaluations: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "scaling.yaml")
        problem = f"{{name: dtlz2, variables: {variables}, population: {population}}}"
        config.write_text(f"evaluations: {evaluations}\nproblems: {problem}\nsolvers: {solver}")
        used = command("run", config, "--out", folder)
        return float(
            next(read_table(Source.read(Path(folder, "runs.csv")), ["seconds"]).rows)["seconds"]
        ), used.megabytes


def main() -> None:
    heading("Ten times the size: time over the usual run's (largest process)", "solver", *SIZES)
    for solver in ("nsga2", "nsga3", "moead-de", "moeadd"):
        measured = [_measure(solver, *sizes) for sizes in SIZES.values()]
        row(
            solver,
            *(f"{seconds / measured[0][0]:.1f} ({memory:.0f} MB)" for seconds, memory in measured),
        )
