"""Solvers for many objectives: beside pymoo's, or beside our plain MOEA/D if there is no peer."""

from benchmarks.measure import heading, row, timed
from benchmarks.peers import Work
from benchmarks.solvers import compare


def main() -> None:
    classics = [(Work(name, 5, 210), "pymoo") for name in ("spea2", "rvea", "age-moea")]
    compare("Classics", classics)
    heading(
        "Beside our moead, 5 objectives, population 210",
        "solver",
        "seconds",
        "times moead's",
        "IGD",
    )
    works = [Work(name, 5, 210) for name in ("moead", "moead-spp", "lsea", "dea-gng")]
    timings = [timed(work.emo) for work in works]
    for work, timing in zip(works, timings, strict=True):
        ratio = timing.seconds / timings[0].seconds
        row(work.solver, f"{timing.seconds:.3f}", f"{ratio:.1f}", f"{work.igd(timing.results):.4f}")
