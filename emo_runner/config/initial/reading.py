"""From measurements to what a run starts from."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from emo_ext.types import Flags
from emo_runner.config.initial.measurements import Measurements, averaged, read_measurements
from emo_runner.config.initial.rows import InputRow
from emo_runner.config.initial.summary import Use, summary
from emo_runner.core.estimates import distinct_designs
from emo_runner.core.past import PastData
from emo_runner.core.problem import Problem
from emo_runner.core.reach import beyond_bounds, out_of_reach
from emo_runner.core.texts import is_text, with_texts
from emo_runner.core.trials import FORMULA_VIOLATION, State, Trials
from emo_runner.errors import InputError
from emo_runner.models.known_values import as_model_rows


def past_data(
    rows: Iterable[InputRow], problem: Problem, same_model: bool | None
) -> tuple[PastData, list[str]]:
    """With the clauses of a summary, which says what is used for what.

    For the rows of a results folder, `same_model` says whether this model gave their values. It is
    None for the user's own rows, which are taken on trust.
    """
    # Formulas and built-in problems are always computed.
    is_trusted = problem.model.runs_users_code and same_model is not False
    measurements = read_measurements(rows, problem)
    uses = _uses(measurements, problem, is_trusted)
    _require_something_to_use(measurements, uses)
    trials = measurements.trials

    is_start = np.isin(uses, (Use.GIVEN, Use.PARTIAL, Use.EVALUATED))
    # Evolution can use a design that a formula turns away, but a run would move one that misses an
    # equality, and then pay for it.
    rows_against = np.flatnonzero((uses == Use.BREAKS_FORMULA) & ~out_of_reach(problem, trials.x))
    is_start[rows_against] = problem.model.imbalance(trials.x[rows_against]) == 0
    starts = averaged(trials[is_start], problem)
    off_the_steps = averaged(trials[uses == Use.OFF_THE_STEPS], problem)
    if not is_trusted:
        starts.state[:] = State.PENDING
    lessons = trials[~np.isin(uses, (Use.EVALUATED, Use.AWAITED, Use.UNUSED, Use.COPY))]
    is_plain = (is_start | np.isin(uses, (Use.AWAITED, Use.COPY))).all()
    past = PastData(
        starts,
        is_optional=_optional(starts, problem) & is_trusted,
        off_the_steps=off_the_steps[off_the_steps.state == State.DONE],
        lessons=lessons,
        is_plain=bool(is_plain) and not starts.estimates,
    )
    return past, summary(measurements, uses, past, problem, same_model)


def past_identity(past: PastData) -> dict[str, Any]:
    """What goes into a run's key. Stored runs are found by it, so its layout never changes."""
    starts = past.starts
    identity = {
        "designs": starts.x,
        "values": as_model_rows(starts),
        "given": starts.state == State.DONE,
        "screened": starts.values([FORMULA_VIOLATION])[:, 0],
    }
    if is_text(outputs := past.reportable.outputs).any():
        identity["texts"] = with_texts(outputs).tolist()
    if not past.is_plain:
        lessons = past.lessons
        rows = np.column_stack([lessons.x, as_model_rows(lessons), lessons.state])
        identity["lessons"] = rows[np.lexsort(rows.T)]
    return identity


def _uses(measurements: Measurements, problem: Problem, is_trusted: bool) -> Any:
    """The `Use` of each row."""
    trials, has_values = measurements.trials, measurements.has_values
    is_failed = trials.state == State.FAILED
    is_out = out_of_reach(problem, trials.x)
    is_untried = ~(has_values | is_failed | measurements.is_awaited)
    for row, fault in measurements.faults.items():
        if is_untried[row] and is_out[row] and not measurements.is_history[row]:
            raise fault  # it would have to be evaluated where that is not allowed
    teaches = (has_values | is_failed) & is_trusted
    # The first that applies counts.
    rules = [
        (measurements.is_awaited & ~teaches, Use.AWAITED),
        ((is_out | is_failed) & ~teaches, Use.UNUSED),
        (~teaches, Use.EVALUATED),
        (_copies(measurements), Use.COPY),
        (is_failed, Use.FAILED),
        (measurements.is_awaited, Use.PARTLY_AWAITED),
        (beyond_bounds(problem, trials.x), Use.OUTSIDE),
        (problem.model.turns_away(trials.x), Use.BREAKS_FORMULA),
        (is_out, Use.OFF_THE_STEPS),
        (trials.state == State.PENDING, Use.PARTIAL),
    ]
    return np.select([rows for rows, _ in rules], [use for _, use in rules], Use.GIVEN)


def _copies(measurements: Measurements) -> Flags:
    """A history lists one evaluation once for each run that used it."""
    trials, is_copy = measurements.trials, measurements.is_history.copy()
    if is_copy.any():
        firsts, _ = distinct_designs(np.hstack([trials.x, as_model_rows(trials)]))
        is_copy[firsts] = False
    return is_copy


def _require_something_to_use(measurements: Measurements, uses: Any) -> None:
    if not np.isin(uses, (Use.UNUSED, Use.AWAITED)).all():
        return
    for fault in (*measurements.useless.values(), *measurements.faults.values()):
        fault.message += "; no other row can be used either"
        raise fault
    raise InputError("holds no design that was measured or can be evaluated; add one or remove it")


def _optional(starts: Trials, problem: Problem) -> Flags:
    """Those that teach without an evaluation. One that lacks a value but is among the best by its
    objectives is not optional, since only an evaluation can let it into a result."""
    model = problem.model
    is_turned_away = model.turns_away(starts.x)
    is_optional = ((starts.state == State.PENDING) | is_turned_away) & model.has_values(starts)
    may_be_feasible = np.isfinite(starts.f).all(axis=1) & ~(starts.violation > 0) & ~is_turned_away
    if (is_optional & may_be_feasible).any():
        rivals = np.flatnonzero(may_be_feasible)
        is_optional[rivals[problem.priority.best(starts.f[rivals])]] = False
    return np.asarray(is_optional)
