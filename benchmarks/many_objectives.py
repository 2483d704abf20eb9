"""Solvers for many objectives beside pymoo's."""

from benchmarks.peers import Work
from benchmarks.solvers import compare


def main() -> None:
    compare("Classics", {Work(name, 5, 210): ("pymoo",) for name in ("spea2", "rvea", "age-moea")})
