"""The recorded evaluations of a folder's runs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from emo_ext.types import Flags, Floats
from emo_runner.analysis.answers import Answers
from emo_runner.analysis.designs import Columns, Designs, brief
from emo_runner.analysis.export import Selection
from emo_runner.analysis.stored_constraints import StoredConstraints
from emo_runner.core.result import pooled_margins
from emo_runner.errors import InputError
from emo_runner.models.record.log import Log, logs_in
from emo_runner.models.record.record import series_of
from emo_runner.models.simulation import Flag
from emo_runner.store.folder import record_path, run_name
from emo_runner.store.manifest import StoredProblem

_IF_DONE = "Runs that were done without it need `emo run --force`"
_LAST = ("evaluation", "violation", "error")


@dataclass(frozen=True)
class _Part:
    """One run's answers, as the problem that the folder now holds sees them."""

    run: tuple[str, int]
    answers: Answers
    constraints: Floats
    # NaN for an evaluation with an error, and where it cannot be told.
    violation: Floats
    errors: Sequence[str]

    @classmethod
    def of(cls, run: tuple[str, int], answers: Answers, problem: StoredProblem) -> "_Part":
        violation = answers.violation
        failures = zip(answers.reasons, np.isnan(violation).tolist(), strict=True)
        errors = [reason or "a value is NaN or infinite" * failed for reason, failed in failures]
        return cls(run, answers, answers.values(problem.constraints), violation, errors)

    def judged_by(self, statement: StoredConstraints) -> "_Part":
        constraints, violation = statement.measure(self.answers.x, self.answers.values)
        outside = statement.outside(self.answers.x)
        violation[outside | np.isnan(self.violation) | np.isinf(violation)] = np.nan
        errors = [
            error or "outside the present bounds or steps" * beyond
            for error, beyond in zip(self.errors, outside.tolist(), strict=True)
        ]
        return _Part(self.run, self.answers, constraints, violation, errors)

    def set_aside(self) -> "_Part":
        errors = [error or "set aside by --force" for error in self.errors]
        return replace(self, violation=np.full(len(errors), np.nan), errors=errors)

    def untold(self, problem: StoredProblem) -> Flags:
        """The rows that lack one of the present objectives or constraints."""
        f = self.answers.values(problem.description.objectives)
        return np.hstack([~np.isfinite(f), np.isnan(self.constraints)]).sum(axis=1) > 0

    def designs(self, problem: StoredProblem) -> Designs:
        about, answers = problem.description, self.answers
        columns = answers.values(about.objectives), answers.x, answers.values(about.outputs)
        values = np.column_stack([*columns, self.violation])
        return Designs(problem, [self.run], np.zeros(len(values), np.intp), values)


def _series(selection: Selection, problem: StoredProblem) -> list[Path]:
    return series_of(record_path(selection.folder.path, problem.model)) if problem.model else []


def _logs(selection: Selection, problem: StoredProblem) -> list[Log]:
    """The oldest first."""
    return [log for each in _series(selection, problem) for log in logs_in(each)]


def _since_force(selection: Selection, problem: StoredProblem) -> list[Log]:
    return [log for each in _series(selection, problem)[-1:] for log in logs_in(each)]


def _of_runs(selection: Selection, problem: StoredProblem, logs: list[Log]) -> Iterator[_Part]:
    """The chosen runs' last tries. One that has only just begun gives way to the try before."""
    tries: dict[str, list[Log]] = {}
    for log in logs:
        tries.setdefault(log.run, []).insert(0, log)
    for cell in selection.folder.manifest.cells:
        for seed in cell.seeds if cell.problem == problem.label else ():
            found = map(Answers.of, tries.get(run_name(cell.key, seed), []))
            if selection.includes(cell, seed) and (answers := next(filter(None, found), None)):
                yield _Part.of((cell.solver, seed), answers, problem)


def _earlier(
    selection: Selection,
    problem: StoredProblem,
    logs: list[Log],
    present: list[_Part],
    statement: StoredConstraints,
) -> Iterator[_Part]:
    """What runs under other settings paid for, and the present ones do not hold."""
    cells = selection.folder.manifest.cells
    if not all(selection.includes(cell, seed) for cell in cells for seed in cell.seeds):
        return
    # Another problem of the experiment may have the same model.
    theirs = {cell.key for cell in cells if cell.problem != problem.label}
    shown = {part.answers.path for part in present}
    others = [
        log for log in logs if log.path not in shown and log.run.partition("-")[0] not in theirs
    ]
    seen = {each for part in present for each in part.answers.contents()} if others else set()
    for log in others:
        if answers := Answers.of(log):
            contents, paid = answers.contents(), np.flatnonzero(answers.flags & Flag.UNPAID == 0)
            fresh = paid[np.array([contents[row] not in seen for row in paid.tolist()], bool)]
            if len(fresh):
                run = f"{answers.header.solver} (earlier)", answers.header.seed
                part = _Part.of(run, answers[fresh], problem).judged_by(statement)
                seen.update(contents[row] for row in fresh[~part.untold(problem)].tolist())
                yield part


def is_recorded(problem: StoredProblem) -> bool:
    return bool(problem.model and problem.settings.get("journal", "command" in problem.settings))


def recorded_designs(selection: Selection, problem: StoredProblem) -> Designs:
    """All that has been evaluated with success, by runs that are finished or not."""
    if not (logs := _logs(selection, problem)):
        message = f"{problem.label} has no record; give it `journal: true`. {_IF_DONE}"
        raise InputError(message, "--history")
    present, statement = list(_of_runs(selection, problem, logs)), StoredConstraints(problem)
    parts = [Designs.of(problem, []), *(each.designs(problem) for each in present)]
    left_out = 0
    for part in _earlier(selection, problem, _since_force(selection, problem), present, statement):
        untold = part.untold(problem) | (not statement.knows_bounds)
        left_out += sum(not part.errors[row] for row in np.flatnonzero(untold).tolist())
        parts.append(part.designs(problem)[np.flatnonzero(~untold)])
    if left_out:
        why = (
            "lack an objective or a constraint"
            if statement.knows_bounds
            else "cannot be checked unless the bounds stand under `variables`"
        )
        selection.warn(
            f"{problem.label}: {left_out:,} evaluations of earlier settings are left out, since "
            f"they {why}; `emo export --history` lists them"
        )
    run = np.repeat(np.arange(len(parts)) - 1, list(map(len, parts)))
    values = np.vstack([each.values for each in parts])
    margins = pooled_margins((each.margins, each.coarse) for each in selection.records(problem))
    everything = Designs(problem, [each.runs[0] for each in parts[1:]], run, values, margins)
    return everything[np.flatnonzero(~np.isnan(everything.violation))]


def history_rows(selection: Selection) -> Iterator[Sequence[object]]:
    """A header, each run's evaluations, and then what other runs paid for and those do not show."""
    logs = {each.label: _logs(selection, each) for each in selection.problems}
    problems = [each for each in selection.problems if logs[each.label] or is_recorded(each)]
    if not problems:
        message = f"no evaluations are recorded; give your own problem `journal: true`. {_IF_DONE}"
        raise InputError(message, "--history")
    if lacking := [label for label, found in logs.items() if not found]:
        selection.warn(f"no evaluations are recorded for {', '.join(lacking)}. {_IF_DONE}")
    columns = Columns(problems, _LAST)
    constraints = list(dict.fromkeys(name for each in problems for name in each.constraints))
    header = [*columns.header, *_LAST]
    yield header + [f"{name} (constraint)" if name in header else name for name in constraints]
    for problem in problems:
        places = [constraints.index(name) for name in problem.constraints]
        for part in _all_parts(selection, problem, logs[problem.label]):
            values = np.full((len(part.errors), len(constraints)), np.nan)
            values[:, places] = part.constraints
            for i, row in enumerate(columns.rows(part.designs(problem))):
                yield [
                    *row,
                    int(part.answers.numbers[i]) + 1,
                    brief(float(part.violation[i])),
                    part.errors[i],
                    *map(brief, values[i].tolist()),
                ]


def _all_parts(selection: Selection, problem: StoredProblem, logs: list[Log]) -> Iterator[_Part]:
    present = list(_of_runs(selection, problem, logs))
    yield from present
    valid, statement = _since_force(selection, problem), StoredConstraints(problem)
    yield from _earlier(selection, problem, valid, present, statement)
    listed = {log.path for log in valid} | {part.answers.path for part in present}
    older = [log for log in logs if log.path not in listed]
    yield from map(_Part.set_aside, _earlier(selection, problem, older, [], statement))
