"""The recorded evaluations of a folder's runs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from emo_ext.types import Floats, Indices
from emo_runner.analysis.designs import Columns, Designs, brief
from emo_runner.analysis.export import Selection
from emo_runner.core.result import pooled_margins
from emo_runner.errors import InputError
from emo_runner.models.record.log import Entries, Header, Log, logs_in
from emo_runner.models.record.record import series_of
from emo_runner.models.simulation import Flag
from emo_runner.store.folder import record_path, run_name
from emo_runner.store.manifest import StoredProblem

_IF_DONE = "Runs that were done without it need `emo run --force`"
_LAST = ("evaluation", "violation", "error")


@dataclass(frozen=True)
class _Answers:
    """Of one log: the last for each evaluation, in order."""

    header: Header
    numbers: Indices
    flags: Indices
    digests: Indices
    # The design, then the values.
    table: Floats
    reasons: Sequence[str]

    @classmethod
    def of(cls, log: Log) -> "_Answers | None":
        log.position = log.start
        if not (parts := list(log.read())) or not log.header:
            return None
        numbers, flags, digests, words = (
            np.concatenate(each)
            for each in zip(
                *(
                    (part.numbers, part.flags, part.digests, part.base + part.starts)
                    for part in parts
                ),
                strict=True,
            )
        )
        sound = (flags & (Flag.END | Flag.EXTRA) == 0) & (words < parts[-1].void_from)
        rows = np.flatnonzero(sound)[::-1]
        rows = rows[np.unique(numbers[rows], return_index=True)[1]]
        width = len(log.header.variables) + log.header.width
        table = np.vstack([part.floats(0, width) for part in parts])
        reasons = [reason for part in parts for reason in _reasons(part)]
        return cls(log.header, numbers, flags, digests, table, reasons)[rows]

    def __getitem__(self, rows: Indices) -> "_Answers":
        arrays = self.numbers[rows], self.flags[rows], self.digests[rows], self.table[rows]
        return _Answers(self.header, *arrays, [self.reasons[i] for i in rows.tolist()])

    def values(self, wanted: Sequence[str]) -> Floats:
        """NaN for a name that this run did not keep."""
        names = [*self.header.model.names, None, *self.header.formulas]
        values = np.full((len(self.table), len(wanted)), np.nan)
        for place, name in enumerate(wanted):
            if name in names:
                values[:, place] = self.table[:, len(self.header.variables) + names.index(name)]
        return values

    def designs(self, problem: StoredProblem, run: tuple[str, int]) -> Designs:
        """A failed evaluation's violation is NaN."""
        about, x = problem.description, self.table[:, : len(self.header.variables)]
        works = np.isfinite(self.values(self.header.objectives)).all(axis=1)
        works = (works | (self.flags & Flag.SCREENED != 0)) & np.isfinite(self.table[:, -1])
        violation = np.where(works, self.table[:, -1], np.nan)
        values = np.column_stack(
            [self.values(about.objectives), x, self.values(about.outputs), violation]
        )
        return Designs(problem, [run], np.zeros(len(x), np.intp), values)

    def contents(self) -> list[tuple[int, int]]:
        """Each design's digest, with the bits of its first value."""
        first = self.table[:, len(self.header.variables)].view(np.int64)
        return list(zip(self.digests.tolist(), first.tolist(), strict=True))


def _reasons(entries: Entries) -> list[str]:
    return [
        entries.reason(row) if has else "" for row, has in enumerate(entries.has_reason.tolist())
    ]


def _logs(selection: Selection, problem: StoredProblem) -> list[Log]:
    """The oldest first."""
    series = series_of(record_path(selection.folder.path, problem.model)) if problem.model else []
    return [log for each in series for log in logs_in(each)]


def _of_runs(
    selection: Selection, problem: StoredProblem, logs: list[Log]
) -> Iterator[tuple[tuple[str, int], _Answers]]:
    """The chosen runs' last tries. One that has only just begun gives way to the try before."""
    tries: dict[str, list[Log]] = {}
    for log in logs:
        tries.setdefault(log.run, []).insert(0, log)
    for cell in selection.folder.manifest.cells:
        for seed in cell.seeds if cell.problem == problem.label else ():
            found = map(_Answers.of, tries.get(run_name(cell.key, seed), []))
            if selection.includes(cell, seed) and (answers := next(filter(None, found), None)):
                yield (cell.solver, seed), answers


def is_recorded(problem: StoredProblem) -> bool:
    return bool(problem.model and problem.settings.get("journal", "command" in problem.settings))


def recorded_designs(selection: Selection, problem: StoredProblem) -> Designs:
    """All that the chosen runs have evaluated with success, finished or not."""
    runs = _of_runs(selection, problem, logs := _logs(selection, problem))
    if not logs:
        message = f"{problem.label} has no record; give it `journal: true`. {_IF_DONE}"
        raise InputError(message, "--history")
    parts = [Designs.of(problem, []), *(answers.designs(problem, run) for run, answers in runs)]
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
        for run, answers in _with_earlier(selection, problem, logs[problem.label]):
            designs, values = answers.designs(problem, run), answers.values(constraints)
            for i, row in enumerate(columns.rows(designs)):
                violation = brief(float(designs.violation[i]))
                error = answers.reasons[i] or "a value is NaN or infinite" * (
                    violation != violation
                )
                yield [
                    *row,
                    int(answers.numbers[i]) + 1,
                    violation,
                    error,
                    *map(brief, values[i].tolist()),
                ]


def _with_earlier(
    selection: Selection, problem: StoredProblem, logs: list[Log]
) -> Iterator[tuple[tuple[str, int], _Answers]]:
    cells, seen = selection.folder.manifest.cells, set[tuple[int, int]]()
    everything = all(selection.includes(cell, seed) for cell in cells for seed in cell.seeds)
    for run, answers in _of_runs(selection, problem, logs):
        seen.update(answers.contents() if everything else ())
        yield run, answers
    # Another problem of the experiment may have the same model.
    theirs = {cell.key for cell in cells if cell.problem != problem.label}
    for log in logs if everything else ():
        if log.run.partition("-")[0] not in theirs and (earlier := _Answers.of(log)):
            contents, paid = earlier.contents(), np.flatnonzero(earlier.flags & Flag.UNPAID == 0)
            fresh = (
                paid[[contents[row] not in seen for row in paid.tolist()]] if len(paid) else paid
            )
            seen.update(contents[row] for row in fresh.tolist())
            yield (f"{earlier.header.solver} (earlier)", earlier.header.seed), earlier[fresh]
