"""The files under stats/."""

import json
from collections.abc import Iterator
from pathlib import Path

from emo_runner.analysis.analyse import Analysis
from emo_runner.files.table import csv_text
from emo_runner.report.figures import figures_of
from emo_runner.report.html import html
from emo_runner.report.latex import latex
from emo_runner.report.markdown import markdown
from emo_runner.report.model import Table
from emo_runner.stats.comparison import Comparison, Ranking
from emo_runner.store.atomic import write_atomically

_Rows = Iterator[tuple[object, ...]]


def _indicators(comparison: Comparison) -> _Rows:
    for scores in (problem.scores for problem in comparison.problems):
        for solver, sample in scores.samples.items():
            for seed, values in zip(sample.seeds, sample.values.tolist(), strict=True):
                for level, value in enumerate(values, 1):
                    yield scores.problem, solver, seed, scores.indicator, level, value


def _summary(comparison: Comparison) -> _Rows:
    for problem in comparison.problems:
        for solver, each in problem.summaries.items():
            measures = zip(each.mean, each.std, each.median, each.iqr, strict=True)
            for level, values in enumerate(measures, 1):
                yield (
                    problem.scores.problem,
                    solver,
                    comparison.indicator,
                    level,
                    each.runs,
                    *values,
                )


def _pairwise(comparison: Comparison) -> _Rows:
    rules = comparison.rules
    for problem in comparison.problems:
        for solver, each in problem.verdicts.items():
            names = problem.scores.problem, solver, rules.control, comparison.indicator
            yield *names, each.level, rules.test, each.p, each.p_holm, each.a12, each.mark


def _rankings(comparison: Comparison) -> list[tuple[str, Ranking]]:
    scoped = [(problem.scores.problem, problem.ranking) for problem in comparison.problems]
    return [(scope, each) for scope, each in [("all", comparison.ranking), *scoped] if each]


def _ranks(comparison: Comparison) -> _Rows:
    for scope, ranking in _rankings(comparison):
        test = ranking.test
        for values in zip(
            ranking.solvers, test.ranks, test.z, test.p_each, test.p_holm, strict=True
        ):
            yield scope, comparison.indicator, *values


def _friedman(comparison: Comparison) -> _Rows:
    for scope, ranking in _rankings(comparison):
        test = ranking.test
        f_test = test.iman_davenport, test.p_iman_davenport
        yield scope, comparison.indicator, test.blocks, test.chi2, test.p, *f_test


_CSV_FILES = {
    "indicators.csv": ("problem,solver,seed,indicator,level,value", _indicators),
    "summary.csv": ("problem,solver,indicator,level,runs,mean,std,median,iqr", _summary),
    "pairwise.csv": ("problem,solver,control,indicator,level,test,p,p_holm,a12,mark", _pairwise),
    "ranks.csv": ("scope,indicator,solver,mean_rank,z,p,p_holm", _ranks),
    "friedman.csv": ("scope,indicator,blocks,chi2,p,iman_davenport,p_iman_davenport", _friedman),
}


def _write_report(analysis: Analysis, tables: list[Table], out: Path, plots: bool) -> None:
    figures = figures_of(analysis) if plots else []
    for stale in (out / "plots").glob("[0-9][0-9][0-9]-*.svg") if plots else ():
        stale.unlink(missing_ok=True)
    for figure in figures:
        write_atomically(out / "plots" / figure.file, figure.svg)
    write_atomically(out / "report.html", html(analysis, tables, figures))


def write_stats(analysis: Analysis, tables: list[Table], out: Path, plots: bool) -> None:
    for name, (header, rows_of) in _CSV_FILES.items():
        rows = [row for comparison in analysis.comparisons for row in rows_of(comparison)]
        write_atomically(out / name, csv_text([header.split(","), *rows]))
    write_atomically(out / "tables.md", markdown(tables))
    write_atomically(out / "tables.tex", latex(tables))
    methods = [
        {"problem": each.problem, "indicator": each.indicator, "method": each.method}
        | {"solvers": list(each.samples), "basis": each.basis}
        for comparison in analysis.comparisons
        for each in (problem.scores for problem in comparison.problems)
    ]
    write_atomically(out / "references.json", json.dumps(methods, indent=1))
    _write_report(analysis, tables, out, plots)
