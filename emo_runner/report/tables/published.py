"""Our means beside a paper's."""

from emo_runner.analysis.analyse import Analysis
from emo_runner.config.published import Published
from emo_runner.report.tables.model import Cell, Table, cells, number
from emo_runner.stats.comparison import Comparison, ProblemComparison

# (solver, level) -> the paper's entry
_Entries = dict[tuple[str, int], Published]


def published_table(analysis: Analysis, comparison: Comparison) -> Table | None:
    matched = [(problem, _entries(analysis, problem)) for problem in comparison.problems]
    matched = [(problem, entries) for problem, entries in matched if entries]
    named = {solver for _, entries in matched for solver, _ in entries}
    solvers = [solver for solver in comparison.solvers if solver.lower() in named]
    if not solvers:
        return None
    keys = 1 + any(problem.scores.levels > 1 for problem, _ in matched)
    rows = [
        cells("" if level else problem.scores.problem, level + 1)[:keys]
        + [_cell(problem, solver, level, entries) for solver in solvers]
        for problem, entries in matched
        for level in range(problem.scores.levels)
    ]
    totals = [_totals(matched, solver) for solver in solvers]
    return Table(
        f"{comparison.indicator}: our mean / the published one",
        [*["problem", "level"][:keys], *solvers],
        rows,
        keys=keys,
        footer=[cells("+/-/=", *[""] * (keys - 1), *totals)] if any(totals) else [],
        notes=[
            "Our reference, scaling and test are those of the table above; the paper's may differ. "
            "Totals are ours, then the paper's."
        ],
    )


def _entries(analysis: Analysis, problem: ProblemComparison) -> _Entries:
    if not analysis.folder:
        return {}
    label = problem.scores.problem
    stored = next(each for each in analysis.folder.manifest.problems if each.label == label)
    return {
        (entry.solver, entry.level): entry
        # Where a paper repeats a cell in a later table, the first counts.
        for entry in reversed(analysis.published)
        if entry.problem in (label.lower(), stored.name)
        and entry.objectives in (None, len(stored.description.objectives))
        and entry.indicator in ("", problem.scores.indicator)
    }


def _cell(problem: ProblemComparison, solver: str, level: int, entries: _Entries) -> Cell:
    summary, entry = problem.summaries.get(solver), entries.get((solver.lower(), level + 1))
    ours = number(summary.mean[level]) if summary else "n/a"
    return Cell(f"{ours} / {f'{entry.mean:.4g}' if entry else 'n/a'}")


def _totals(matched: list[tuple[ProblemComparison, _Entries]], solver: str) -> str:
    pairs = [
        (problem.verdicts[solver].mark, entry.mark)
        for problem, entries in matched
        if solver in problem.verdicts and (entry := entries.get((solver.lower(), 1))) and entry.mark
    ]
    counts = (
        "/".join(str(marks.count(mark)) for mark in "+-=") for marks in zip(*pairs, strict=True)
    )
    return ", ".join(counts)
