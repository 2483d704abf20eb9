"""Which runs continue each other, and so replay each other's evaluations, noise included."""

from emo_runner.core.problem import Problem
from emo_runner.solvers.costly import is_costly
from emo_runner.solvers.registry import SOLVERS, SolverSpec, Use


def lineage(
    problem: Problem, asked: SolverSpec, chosen: SolverSpec, time_limit: float | None
) -> str:
    """What the runs on this problem share that begin with the same designs; empty for any other.

    `chosen` is the solver that runs, which for `auto` is not the one that was `asked` for.
    """
    if asked.solver.use is Use.EXPENSIVE:
        return f"{chosen.name} {chosen.solver.revision} {sorted(chosen.parameters.items())}"
    begins_alike = chosen.name == "surrogate" or is_costly(problem, time_limit)
    if asked.solver.use is Use.AUTO and begins_alike:
        return f"auto {SOLVERS.built_in['surrogate'].revision}"
    return ""
