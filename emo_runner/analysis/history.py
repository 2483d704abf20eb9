"""The recorded evaluations as rows of a table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from emo_runner.analysis.designs import Columns, Designs, brief
from emo_runner.analysis.export import Selection
from emo_runner.errors import InputError
from emo_runner.models.record.log import Entries, Log, logs_in
from emo_runner.models.record.record import series_of
from emo_runner.models.simulation import Flag
from emo_runner.store.folder import record_path, run_name
from emo_runner.store.manifest import StoredProblem

_IF_DONE = "Runs that were done without it need `emo run --force`"
_LAST = ("evaluation", "violation", "error")


@dataclass(frozen=True)
class _Shown:
    problem: StoredProblem
    columns: Columns
    constraints: list[str]

    def rows(
        self, run: tuple[str, int], chosen: list[tuple[Entries, int]]
    ) -> Iterator[list[object]]:
        if not chosen:
            return
        header, about = chosen[0][0].header, self.problem.description
        d, names = len(header.variables), [*header.model.names, None, *header.formulas]
        table = np.full((len(chosen), d + header.width + 1), np.nan)  # the last stands for none
        table[:, :-1] = [each.row(place) for each, place in chosen]

        def taken(wanted: Sequence[str]) -> list[int]:
            return [d + names.index(name) if name in names else -1 for name in wanted]

        values = table[:, [*taken(about.objectives), *range(d), *taken(about.outputs), -2]]
        designs = Designs(self.problem, [run], np.zeros(len(table), np.intp), values)
        failed = ~np.isfinite(table[:, -2])
        own = table[:, d : d + len(header.objectives)]
        rows = zip(
            self.columns.rows(designs), chosen, table[:, taken(self.constraints)], strict=True
        )
        for i, (row, (entries, place), constraints) in enumerate(rows):
            screened = entries.flags[place] & Flag.SCREENED
            lost = failed[i] or not (screened or np.isfinite(own[i]).all())
            error = entries.reason(place) or "a value is NaN or infinite" if lost else None
            violation = None if lost else brief(float(table[i, -2]))
            yield [
                *row,
                int(entries.numbers[place]) + 1,
                violation,
                error,
                *map(brief, constraints.tolist()),
            ]


def history_rows(selection: Selection) -> Iterator[Sequence[object]]:
    """A header, each run's evaluations, and then what other runs paid for and those do not show."""
    logs = {each.label: _logs(selection, each) for each in selection.problems}
    problems = [
        each
        for each in selection.problems
        if logs[each.label] or each.settings.get("journal", "command" in each.settings)
    ]
    if not problems:
        raise InputError(
            f"no evaluations are recorded; give your own problem `journal: true`. {_IF_DONE}",
            "--history",
        )
    if lacking := [label for label, found in logs.items() if not found]:
        selection.warn(f"no evaluations are recorded for {', '.join(lacking)}. {_IF_DONE}")
    columns = Columns(problems, _LAST)
    constraints = list(dict.fromkeys(name for each in problems for name in each.constraints))
    header = [*columns.header, *_LAST]
    yield header + [f"{name} (constraint)" if name in header else name for name in constraints]
    for problem in problems:
        yield from _of_problem(
            selection, _Shown(problem, columns, constraints), logs[problem.label]
        )


def _logs(selection: Selection, problem: StoredProblem) -> list[Log]:
    """The oldest first."""
    series = series_of(record_path(selection.folder.path, problem.model)) if problem.model else []
    return [log for each in series for log in logs_in(each)]


def _of_problem(selection: Selection, shown: _Shown, logs: list[Log]) -> Iterator[list[object]]:
    latest, seen, current = {log.run: log for log in logs}, set(), set()
    manifest = selection.folder.manifest
    for cell in manifest.cells:
        for seed in cell.seeds:
            log = latest.get(run_name(cell.key, seed))
            current.add(log)
            if log and cell.problem == shown.problem.label and selection.includes(cell, seed):
                answers = _answers(log)
                seen |= {_content(*each) for each in answers}
                yield from shown.rows((cell.solver, seed), answers)
    everything = len(selection.solvers) == len(manifest.solvers) and all(
        selection.includes(cell, seed) for cell in manifest.cells for seed in cell.seeds
    )
    for log in (each for each in logs if everything and each not in current):
        paid = [(each, row) for each, row in _answers(log) if not each.flags[row] & Flag.UNPAID]
        fresh = [each for each in paid if _content(*each) not in seen]
        seen |= {_content(*each) for each in fresh}
        if log.header:
            yield from shown.rows((f"{log.header.solver} (earlier)", log.header.seed), fresh)


def _answers(log: Log) -> list[tuple[Entries, int]]:
    """The last for each evaluation, in order."""
    log.position, found = log.start, {}
    parts = list(log.read())
    void_from = min((each.void_from for each in parts), default=0)
    for entries in parts:
        answers = entries.flags & (Flag.END | Flag.EXTRA) == 0
        for row in np.flatnonzero(answers & (entries.base + entries.starts < void_from)).tolist():
            found[int(entries.numbers[row])] = entries, row
    return [found[number] for number in sorted(found)]


def _content(entries: Entries, row: int) -> tuple[int, int]:
    """The design's digest, and the bits of its first value."""
    first = entries.starts[row] + 2 + len(entries.header.variables)
    return int(entries.digests[row]), int(entries.words[first])
