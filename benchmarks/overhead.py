"""What a run costs apart from its search, and whether that grows with the study."""

import tempfile
from pathlib import Path

from benchmarks.measure import command, heading, row

STUDY = (
    "evaluations: 8\npopulation: 4\nproblems: [zdt1, zdt2, zdt3, zdt4, zdt6]\nsolvers: "
    "[nsga2, moead]\n"
)


def main() -> None:
    heading(
        "Tiny runs on two cores: ms per run, wall clock (CPU)",
        "runs",
        "running",
        "resuming",
        "statistics",
    )
    for runs in (5_000, 50_000):
        with tempfile.TemporaryDirectory() as folder:
            config = Path(folder, "tiny.yaml")
            config.write_text(f"{STUDY}seeds: {runs // 10}")
            run = ("run", config, "--out", folder, "--jobs", 2)
            usages = command(*run), command(*run), command("stats", folder, "--jobs", 2)
        row(
            f"{runs:,}",
            *(f"{each.wall / runs * 1e3:.2f} ({each.cpu / runs * 1e3:.2f})" for each in usages),
        )
