"""The tables of an analysis."""

import math
from collections.abc import Iterable, Iterator

from emo_runner.analysis.analyse import Analysis
from emo_runner.core.result import TIMED_OUT
from emo_runner.report.tables.model import Cell, Table, cells, number, p_value
from emo_runner.report.tables.published import published_table
from emo_runner.stats.comparison import Comparison, ProblemComparison, Ranking

_SUMMARIES = {"mean": "mean (std)", "median": "median (IQR)"}
EFFORT = "evaluations-to-front"


def tables_of(analysis: Analysis) -> Iterator[Table]:
    for comparison in analysis.comparisons:
        yield _score_table(analysis.name, comparison)
        if ranking := comparison.overall:
            yield _rank_table(
                comparison,
                ranking,
                f"problems, on {comparison.rules.summary}s" if comparison.ranking else "seeds",
            )
        if published := published_table(analysis, comparison):
            yield published


def _score_table(name: str, comparison: Comparison) -> Table:
    levelled = any(problem.scores.levels > 1 for problem in comparison.problems)
    keys = ["problem", "level"] if levelled else ["problem"]
    rows = [
        cells("" if level else problem.scores.problem, level + 1)[: len(keys)]
        + [_score_cell(problem, solver, level) for solver in comparison.solvers]
        for problem in comparison.problems
        for level in range(problem.scores.levels)
    ]
    totals = [
        "control"
        if solver == comparison.rules.control
        else "/".join(map(str, comparison.totals(solver)))
        for solver in comparison.solvers
    ]
    better = "higher" if comparison.problems[0].scores.maximize else "lower"
    shown = _SUMMARIES[comparison.rules.summary]
    return Table(
        f"{name}: {comparison.indicator}, {shown}; {better} is better",
        [*keys, *comparison.solvers],
        rows,
        keys=len(keys),
        footer=[cells("+/-/=", *[""] * (len(keys) - 1), *totals)] if len(totals) > 1 else [],
        notes=list(_notes(comparison, levelled)),
    )


def _score_cell(problem: ProblemComparison, solver: str, level: int) -> Cell:
    summary, verdict = problem.summaries.get(solver), problem.verdicts.get(solver)
    if summary is None:
        return Cell("" if level else "no runs")
    by_mean = problem.summary == "mean"
    middle, spread = (summary.mean, summary.std) if by_mean else (summary.median, summary.iqr)
    parts = [number(middle[level])]
    if (summary.scored if by_mean else summary.runs) > 1:
        parts.append(f"({number(spread[level], 2)})")
    if level == 0 and (summary.scored < summary.runs or problem.scores.indicator == EFFORT):
        parts.append(f"[{summary.scored}/{summary.runs}]")
    if verdict and level == (0 if verdict.mark == "=" else verdict.level - 1):
        parts.append(verdict.mark)
    return Cell(" ".join(parts), best=solver in problem.best)


def _notes(comparison: Comparison, levelled: bool) -> Iterator[str]:
    rules, problems = comparison.rules, comparison.problems
    methods: dict[str, list[str]] = {}
    for problem in problems:
        methods.setdefault(problem.scores.method, []).append(problem.scores.problem)
    for method, labels in methods.items():
        yield f"Reference{f' for {listed(labels)}' if len(methods) > 1 else ''}: {method}."
    if timed := [each.scores for each in problems if each.scores.timed_out]:
        solvers = list(dict.fromkeys(solver for each in timed for solver in each.timed_out))
        yield f"For {listed(solvers)} on {listed([each.problem for each in timed])}, {TIMED_OUT}."
    if len(comparison.solvers) > 1:
        pairing = ", paired by seed" if rules.test == "signed-rank" else ""
        stepwise = any(p.scores.levels > 1 and not p.scores.gross for p in problems)
        deciding = " The first significant level decides and carries the mark." if stepwise else ""
        yield (
            f"+, - and = mean better than, worse than and not different from {rules.control} "
            f"(Wilcoxon {rules.test} test{pairing}, alpha {rules.alpha:g}).{deciding}"
        )
    if levelled and any(problem.scores.gross for problem in problems):
        yield (
            "With chains the levels are digits of one gross number, tested as a whole. A later "
            "digit corrects the first and may be negative, also in a deviation: it is no "
            "score of the lower objectives."
        )
    summaries = [summary for problem in problems for summary in problem.summaries.values()]
    if counts := sorted({summary.runs for summary in summaries}):
        yield f"Runs per cell: {counts[0]}" + (f" to {counts[-1]}." if len(counts) > 1 else ".")
    counted = "are not in the mean" if rules.summary == "mean" else "count in the median"
    if comparison.indicator == EFFORT:
        yield f"[k/n] is the success rate. Misses rank last and {counted}."
    elif any(summary.scored < summary.runs for summary in summaries):
        yield (
            "[k/n]: k of n runs have a score. The others, such as those without a feasible design, "
            f"rank last and {counted}."
        )
    if comparison.indicator == "hv" and (
        empty := [p.scores.problem for p in problems if _mostly_zero(p)]
    ):
        yield (
            f"Hypervolume is 0 for most runs on {listed(empty)}: none of their solutions beats the "
            "reference point in every objective, so they tie. Use igd or a farther hv_reference."
        )
    weak = [p.scores.problem for p in problems if not all(v.decidable for v in p.verdicts.values())]
    if weak:
        where = "" if len(weak) == len(problems) else f" on {listed(weak)}"
        cure = ""
        if rules.test == "signed-rank":
            cure = ", or use rank-sum if the solvers have different ones"
        yield (
            f"Too few seeds{where} for the test to reach alpha: = says nothing there. Add "
            f"seeds{cure}."
        )
    gaps = [
        f"{solver} on {problem.scores.problem} (seed {listed(map(str, seeds))})"
        for problem in problems
        for solver, seeds in problem.scores.missing.items()
    ]
    if gaps:
        total = sum(len(seeds) for p in problems for seeds in p.scores.missing.values())
        yield f"Missing or failed runs ({total}): {listed(gaps)}."


def _mostly_zero(problem: ProblemComparison) -> bool:
    values = [value for sample in problem.scores.samples.values() for value in sample.values[:, 0]]
    return 2 * values.count(0) > len(values)


def listed(items: Iterable[str], most: int = 5) -> str:
    items = list(items)
    return ", ".join(items[:most]) + (f" and {len(items) - most} more" if len(items) > most else "")


def _rank_table(comparison: Comparison, ranking: Ranking, blocks: str) -> Table:
    test = ranking.test
    order = sorted(range(len(test.ranks)), key=test.ranks.__getitem__)
    rows = [
        [
            Cell(ranking.solvers[i]),
            Cell(f"{test.ranks[i]:.2f}", best=test.ranks[i] == test.ranks[order[0]]),
            *cells("" if i == order[0] else f"{test.z[i]:.2f}"),
            *cells(p_value(test.p_each[i]), p_value(test.p_holm[i])),
        ]
        for i in order
    ]
    # With every block in the same order F is infinite, and its p says nothing about chance.
    f_p = (
        "as all agree"
        if math.isinf(test.iman_davenport)
        else f"p = {p_value(test.p_iman_davenport)}"
    )
    note = (
        f"Friedman test over {test.blocks} {blocks}: chi2 = {number(test.chi2, 4)}, "
        f"p = {p_value(test.p)}; Iman-Davenport F = {number(test.iman_davenport, 4)}, "
        f"{f_p}. z and p compare with the best-ranked solver."
    )
    if ranking.p_sign is not None:
        note += f" For two solvers, trust the exact sign test: p = {p_value(ranking.p_sign)}."
    header = ["solver", "mean rank", "z", "p", "p (Holm)"]
    return Table(f"Ranks by {comparison.indicator}", header, rows, notes=[note])
