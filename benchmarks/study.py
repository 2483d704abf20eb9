"""The whole BASC study through the real commands, storage included."""

import tempfile
from pathlib import Path

from benchmarks.measure import command, heading, row
from benchmarks.peers import yardstick

CONFIG = Path(__file__).parent.parent / "configs" / "basc_maf.yaml"
RUNS = 30 * 6 * 21


def main() -> None:
    unit = yardstick()
    with tempfile.TemporaryDirectory() as folder:
        run = command("run", CONFIG, "--out", folder, "--jobs", 2)
        stats = command("stats", folder, "--jobs", 2)
        # A third of the seeds is enough for this ratio.
        one, two = (
            command("run", CONFIG, "--out", folder, "--seeds", 7, "--force", "--jobs", jobs)
            for jobs in (1, 2)
        )
    heading("basc_maf.yaml on two cores", "measure", "value", "ratio")
    mean = run.cpu / RUNS
    row("CPU time of the mean run", f"{mean:.3f} s", f"{mean / unit:.2f} of pygmo's NSGA-II run")
    row("`emo run`", f"{run.wall:.0f} s, largest process {run.megabytes:.0f} MB", "")
    row(
        "`emo stats`",
        f"{stats.wall:.1f} s, {stats.megabytes:.0f} MB",
        f"{stats.wall / run.wall:.3f} of running",
    )
    row(
        "7 seeds on two cores and on one",
        f"{two.wall:.0f} s, {one.wall:.0f} s",
        f"{one.wall / two.wall:.2f}x",
    )
