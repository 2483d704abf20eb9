"""CPU time of one run on DTLZ2, and the quality that it reaches."""

from dataclasses import replace

from benchmarks.measure import heading, row, timed
from benchmarks.peers import Work

CASES = [
    (Work("nsga2"), "pygmo"),
    (Work("nsga2"), "pymoo"),
    (Work("nsga2"), "pymoors"),
    (Work("nsga2", objectives=9), "pygmo"),
    (Work("nsga2", population=1000), "pygmo"),
    (Work("moead-de", population=105), "pygmo"),
    (Work("nsga3", objectives=5, population=210), "pygmo"),
]


def main() -> None:
    compare("Solvers", CASES)


def compare(title: str, cases: list[tuple[Work, str]]) -> None:
    heading(title, "work", "peer", "emo (s)", "peer (s)", "ratio", "emo IGD", "peer IGD")
    for work, peer in cases:
        getattr(replace(work, evaluations=3 * work.population), peer)(1)  # imports, compilation
        ours, theirs = timed(work.emo), timed(getattr(work, peer))
        times = (
            f"{ours.seconds:.3f}",
            f"{theirs.seconds:.3f}",
            f"{theirs.seconds / ours.seconds:.1f}x",
        )
        row(work, peer, *times, f"{work.igd(ours.results):.4f}", f"{work.igd(theirs.results):.4f}")
