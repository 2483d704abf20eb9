"""One solver on one problem with one seed."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from emo_ext.evaluator import Evaluator
from emo_ext.goal import Goal
from emo_ext.population import Population
from emo_ext.rng import Rng
from emo_ext.selection.ordering import sorted_rows
from emo_runner.core.limits import MAX_EVALUATIONS
from emo_runner.core.parameters import Mutation, Operators, Parameters
from emo_runner.core.problem import Problem
from emo_runner.core.result import Noise, Result, best_rows
from emo_runner.core.trials import Names, Provenance, Trials
from emo_runner.errors import RunError
from emo_runner.models.evaluations import Evaluations
from emo_runner.models.pipeline import RunContext
from emo_runner.solvers.advice import (
    COARSE,
    on_damage,
    on_few_designs,
    on_first_failure,
    on_noise,
    on_smoothing,
)
from emo_runner.solvers.checkpoints import Checkpoints, checkpoints_of
from emo_runner.solvers.initial import beating, with_past
from emo_runner.solvers.magnifying import magnify_if_small
from emo_runner.solvers.noise.watch import watch_for_noise
from emo_runner.solvers.normalizing import begin_in_scale, normalized
from emo_runner.solvers.registry import Solver, SolverSpec, Use
from emo_runner.solvers.search import Search
from emo_runner.solvers.settling import Settling
from emo_runner.solvers.surrogate.start import Starting, best_of_a_start, can_start
from emo_runner.solvers.swapping import swapped_in

# Once glibc has seen a block this large freed, it keeps smaller ones for reuse. Otherwise every
# generation's matrices go back to the system and return as page faults.
np.empty(30 * 2**20, np.uint8)


def solve(
    problem: Problem,
    spec: SolverSpec,
    evaluations: int,
    size: int,
    context: RunContext,
    time_limit: float | None = None,
    patience: int | None = None,
    checkpoints: Sequence[int] | int | None = None,
) -> Result:
    """`size` must come from `spec.checked_size`. With a time limit, the largest budget stands for
    none."""
    started = time.perf_counter()
    solver, priority = spec.solver, problem.priority
    parameters = solver.parameters.check(spec.parameters)
    rng, view = Rng(context.seed), solver.view(priority)
    is_users_solver = bool(solver.provider or spec.codes)
    context = replace(context, time_limit=time_limit, solver_draws=is_users_solver)
    function = problem.model.function_for_run(context, problem.initial)
    books = getattr(function, "compute", None)
    books = books if isinstance(books, Evaluations) else None
    try:
        evaluator = Evaluator(function, evaluations, rng, view.columns, view.signs, view.steps)
        if not spec.removes_users_units(problem):
            evaluator.reciprocal = solver.sums_reciprocals(problem)
        if (goal := problem.goal) is not None:
            evaluator.watch(Goal(goal, np.array(priority.signs)), problem.stop_at_front)
        objectives = solver.objectives(priority)
        if parameters.archive:
            evaluator.keep_archive(len(view.columns) // objectives)
        if time_limit:
            evaluator.limit_time(time_limit, evaluations == MAX_EVALUATIONS)
            if books:
                books.deadline = time.monotonic() + time_limit
        search = Search(
            problem, evaluator, rng, size, objectives, view, _operators(parameters), context
        )
        search.books = books
        search.checkpoints = Checkpoints(evaluator, checkpoints_of(evaluations, checkpoints))
        search.settling = Settling(patience, priority) if patience else None
        watch = watch_for_noise(search, function, solver, time_limit)
        with swapped_in(search, parameters, spec.codes):
            final = _searched(search, solver, parameters)
        origin = Provenance(solver.name, context.seed)
        has_ended = evaluator.used >= evaluator.limit
        finalists = watch.finalists(final, origin) if watch and has_ended else None
        x = function.repaired(final.x)
        if books:
            books.finish()
    finally:
        function.close()
    if not has_ended:
        raise RunError(f"{solver.name} stopped after {evaluator.used} of {evaluations} evaluations")
    if evaluator.failed and evaluator.failed + evaluator.screened == evaluator.used:
        raise search.nothing_works()

    names = problem.names._replace(constraints=())
    violation, details = evaluator.reported(final)
    population = Trials.of(
        names,
        problem.designs(x),
        final.objectives.copy(),
        violation,
        outputs=details[:, : len(names.outputs)],
        origin=origin,
    )
    priority = priority.widened(search.margins)
    if problem.past:
        has_fixed_size = solver.use is not Use.EXPENSIVE
        population = with_past(population, problem.past, priority, has_fixed_size)
    notes = list(search.notes)
    population = finalists or population
    best = best_rows(priority, population)
    noise = watch.verdict if watch else Noise.UNSEEN
    if books and books.magnitudes:
        books.magnitudes.require_resolved(population.f[best])
        if solver.scales == "matter" and not parameters.normalize:
            books.magnitudes.require_fit_without_scaling(population.f[best])
    if search.coarse:
        notes.append(COARSE)
    if books:
        if not notes:
            notes += on_few_designs(problem, population.x[best])
        notes += on_noise(books)
        notes += on_smoothing(noise)
        notes += on_damage(books)
        notes += on_first_failure(problem, books)
    repeater = watch.repeater if watch else None
    used = evaluator.used + (repeater.count if repeater else 0)
    is_cut_short = evaluator.timed_out or bool(repeater and repeater.was_cut_short)
    search.checkpoints.pass_to(evaluator.used)
    # What a noisy search takes for its best is lucky, and would make a false convergence plot.
    snapshots = [] if finalists else search.checkpoints.snapshots
    # An archive is a front already, unless the solver compared otherwise than the problem does.
    is_plain = priority.kind == "none" and not any(priority.steps) and not evaluator.reciprocal
    best_of = sorted_rows if parameters.archive and is_plain else priority.best
    return Result(
        population=population,
        best=best,
        evaluations=used,
        failed_evaluations=evaluator.failed + (repeater.failed if repeater else 0),
        seconds=time.perf_counter() - started,
        snapshots=[(count, f[best_of(f)]) for count, f in snapshots],
        checkpoints=search.checkpoints.kept if snapshots else [],
        is_paced=search.is_paced,
        logs=search.logs.entries,
        evaluations_to_front=None if goal is None else (evaluator.reached_at or math.inf),
        evaluations_to_result=(evaluator.improved_at or math.inf) if parameters.archive else None,
        model_calls=books.model_calls if books else evaluator.used,
        noise=noise,
        repeats=repeater.count if repeater else 0,
        timed_out=is_cut_short and (used < evaluations or bool(finalists)),
        notes=tuple(notes),
        margins=search.margins,
        coarse=search.coarse,
    )


def _operators(parameters: Parameters) -> Operators:
    if isinstance(parameters, Operators):
        return parameters
    keys = Mutation.model_fields if isinstance(parameters, Mutation) else {}
    return Operators(**{key: getattr(parameters, key) for key in keys})


def _searched(search: Search, solver: Solver, parameters: Parameters) -> Population:
    """The solver's final population, with the best designs of its start, and the initial designs
    that beat some of it."""
    problem, evaluator = search.problem, search.evaluator
    initial = None
    if problem.initial:
        designs = solver.initial_designs(problem, search.size, evaluator.limit)
        search.initial_points = problem.points(designs)
        search.known = initial = evaluator.evaluate_points(search.initial_points)
        search.initial_answered = evaluator.answered()
    if isinstance(parameters, Starting) and parameters.start and can_start(problem):
        search.best_of_start = best_of_a_start(search, parameters.start)
    assert solver.loop
    loop = partial(solver.loop, search, parameters)
    scaled = parameters.normalize and solver.scales == "matter"
    foreign = solver.use is Use.PLUG_IN
    is_benchmark = problem.known.is_benchmark
    if parameters.normalize and solver.scales == "own" and not (foreign or is_benchmark):
        begin_in_scale(search)
    # Users' code sees the values as they are, and so do the solvers that take reciprocals.
    keeps_units = is_benchmark or foreign or search.functions or evaluator.reciprocal
    if solver.scales == "matter" and not (parameters.normalize or keeps_units):
        magnify_if_small(search)
    final = evaluator.result(normalized(search, loop, foreign) if scaled else loop())
    if search.best_of_start:
        final = _with(final, search.best_of_start)
    if not initial:
        return final
    priority = problem.priority.widened(search.margins)
    names = Names(problem.variables, problem.objectives)
    before = Trials.of(names, initial.x, initial.objectives, initial.violation)
    after = Trials.of(names, final.x, final.objectives, final.violation)
    return _with(final, initial[beating(before, after, priority)])


def _with(final: Population, others: Population) -> Population:
    """Those of the others that it lacks are added."""
    kept = {row.tobytes() for row in final.x}
    return final + others[np.array([row.tobytes() not in kept for row in others.x], bool)]
