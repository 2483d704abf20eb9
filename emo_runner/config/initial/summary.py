"""One short account of which rows are used for what."""

from collections.abc import Iterator, Sequence
from enum import IntEnum, auto
from typing import Any

from emo_runner.config.initial.measurements import Measurements
from emo_runner.core.past import PastData
from emo_runner.core.problem import Problem
from emo_runner.core.texts import is_missing
from emo_runner.core.trials import State, Trials

# So many rows of a kind are named.
_MOST_NAMED = 3


class Use(IntEnum):
    GIVEN = auto()
    EVALUATED = auto()
    PARTIAL = auto()
    OFF_THE_STEPS = auto()
    OUTSIDE = auto()
    BREAKS_FORMULA = auto()
    FAILED = auto()
    PARTLY_AWAITED = auto()
    AWAITED = auto()
    # It failed or is out of reach, and there is nothing to learn from that.
    UNUSED = auto()
    # Another row is the same evaluation.
    COPY = auto()


_TEACH = "used only to teach surrogate"
_LEFT_OUT = "left out"
_OPTIONAL = "used to teach surrogate, and evaluated only if proposed or by other solvers"
_NEEDED = "evaluated, being among the best"
# What such rows are, and what becomes of them.
_PHRASES = {
    Use.OFF_THE_STEPS: ("off the steps", "used as measured, but never proposed"),
    Use.OUTSIDE: ("outside the bounds", _TEACH),
    Use.BREAKS_FORMULA: ("against a constraint", _TEACH),
    Use.FAILED: ("failed", _TEACH),
    Use.PARTLY_AWAITED: ("partly pending", _TEACH),
    Use.AWAITED: ("pending", _LEFT_OUT),
    Use.UNUSED: ("failed or not allowed", _LEFT_OUT),
}


def summary(
    measurements: Measurements, uses: Any, past: PastData, problem: Problem, same_model: bool | None
) -> list[str]:
    """Its clauses. There are none if the rows are simply designs, or this model's own results."""
    clauses = []
    if same_model is False and problem.model.runs_users_code:
        clauses.append("the designs are not known to be of this model, so they are evaluated")
    elif same_model is None:
        clauses += _on_given(measurements, uses, past, problem)
    clauses += _on_partial(past, problem, bool(measurements.is_history.any()))
    ids = measurements.trials.id
    for use, (kind, fate) in _PHRASES.items():
        clauses += _on_rows(ids[uses == use].tolist(), kind, fate)
    clauses += _on_rows(measurements.abandoned, "abandoned", _LEFT_OUT)
    if measurements.useless:
        first = next(iter(measurements.useless.values()))
        rows = _are(len(measurements.useless), "unusable row")
        clauses.append(f"{rows} {_LEFT_OUT} (first {first})")
    if problem.model.noisy and len(past.reportable):
        clauses.append("the model is noisy, so the result's designs may be measured afresh")
    without_values = int((~problem.model.has_values(past.starts)).sum())
    if clauses and without_values:
        clauses.append(f"{_are(without_values, 'design', 'without values')} evaluated")
    return clauses


def _on_given(
    measurements: Measurements, uses: Any, past: PastData, problem: Problem
) -> Iterator[str]:
    done = past.starts[(past.starts.state == State.DONE) & ~past.is_optional]
    if not len(done):
        return
    clause = f"{_are(len(done), 'design')} taken as given, unchecked"
    samples = done.estimated.samples
    if len(repeats := samples[samples > 1]):
        clause += f", with {repeats.sum():,} repeated rows averaged into {len(repeats):,}"
    if unstated := _lacking(done, problem.model.answered_constraints):
        clause += f", and `violation: 0` to mean that they meet {unstated}"
    yield clause
    rounded = measurements.trials.id[measurements.is_rounded & (uses != Use.COPY)]
    yield from _on_rows(rounded.tolist(), "with rounded parts", "made to add up, values unchanged")


def _on_partial(past: PastData, problem: Problem, is_history: bool) -> Iterator[str]:
    model, starts = problem.model, past.starts
    if not len(past.lessons):
        return
    is_partial = (starts.state == State.PENDING) & model.has_values(starts)
    is_partial &= ~model.turns_away(starts.x)
    is_needed = is_partial & ~past.is_optional
    for rows, fate in ((is_partial & past.is_optional, _OPTIONAL), (is_needed, _NEEDED)):
        if rows.any():
            names = [name for name in model.measured_names if name not in model.bookkeeping]
            lacking = _lacking(starts[rows], names) or "a formula's value"
            yield f"{_are(int(rows.sum()), 'design', f'without {lacking}')} {fate}"
    if _lacking(starts[is_needed], model.answered_constraints) and not is_history:
        yield "`violation: 0` can stand for the constraints"


def _lacking(trials: Trials, names: Sequence[str]) -> str:
    columns = zip(names, trials.values(names).T, strict=True)
    return " or ".join(name for name, values in columns if is_missing(values).any())


def _are(count: int, noun: str, kind: str = "") -> str:
    """Such as "2 rows outside the bounds are"."""
    words = (f"1 {noun}", kind, "is") if count == 1 else (f"{count:,} {noun}s", kind, "are")
    return " ".join(filter(None, words))


def _on_rows(places: list[int], kind: str, fate: str) -> Iterator[str]:
    if not places:
        return
    named = ", ".join(map(str, places[:_MOST_NAMED]))
    if len(places) > _MOST_NAMED:
        named += ", ..."
    is_adjective = kind.endswith(("ed", "pending"))
    rows = _are(len(places), f"{kind} row") if is_adjective else _are(len(places), "row", kind)
    yield f"{rows} {fate} ({'row' if len(places) == 1 else 'rows'} {named})"
