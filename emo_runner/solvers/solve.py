"""One solver on one problem with one seed."""

import math
import time

import numpy as np

from emo_ext.evaluator import Evaluator
from emo_ext.function import Function
from emo_ext.goal import Goal
from emo_ext.rng import Rng
from emo_runner.core.parameters import Operators
from emo_runner.core.problem import Problem
from emo_runner.core.result import Result, Solutions
from emo_runner.errors import RunError
from emo_runner.solvers.registry import SolverSpec
from emo_runner.solvers.search import Search

CHECKPOINTS = 10

# Once glibc has seen a block this large freed, it keeps smaller ones for reuse. Otherwise every
# generation's matrices go back to the system and return as page faults.
np.empty(30 * 2**20, np.uint8)


def solve(
    problem: Problem,
    spec: SolverSpec,
    evaluations: int,
    size: int,
    seed: int,
    function: Function | None = None,
) -> Result:
    """`size` must come from `spec.checked_size`. `function` stands in for the problem's own."""
    started = time.perf_counter()
    solver, priority = spec.solver, problem.priority
    parameters = solver.parameters.check(spec.parameters)
    operators = parameters if isinstance(parameters, Operators) else Operators()
    rng, view = Rng(seed), solver.view(priority)
    function = function or problem.model.for_run(seed)
    try:
        evaluator = Evaluator(
            function, evaluations, rng, view.columns, view.signs, view.steps, CHECKPOINTS
        )
        evaluator.reciprocal = problem.name in solver.reciprocal_on
        if (goal := problem.goal) is not None:
            evaluator.watch(Goal(goal, np.array(priority.signs)), problem.stop_at_front)
        objectives = solver.objectives(priority)
        if parameters.archive:
            evaluator.keep_archive(len(view.columns) // objectives)
        search = Search(problem, evaluator, rng, size, objectives, operators)
        final = evaluator.result(solver.loop(search, parameters))
        x = function.repaired(final.x)
    finally:
        function.close()
    if evaluator.used < evaluator.limit:
        raise RunError(f"{solver.name} stopped after {evaluator.used} of {evaluations} evaluations")

    population = Solutions(x, final.objectives.copy(), final.violation.copy())
    feasible = np.flatnonzero(population.violation == 0)
    return Result(
        population,
        evaluator.used,
        evaluator.failed,
        time.perf_counter() - started,
        feasible[priority.best(population.f[feasible])],
        [(used, f[priority.best(f)]) for used, f in evaluator.snapshots],
        None if goal is None else evaluator.reached_at or math.inf,
        evaluator.improved_at or math.inf if parameters.archive else None,
    )
