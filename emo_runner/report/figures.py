"""Which plots an analysis has."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from emo_runner.analysis.analyse import Analysis
from emo_runner.analysis.scoring import MOST_PLOTTED
from emo_runner.report import front_plots, score_plots
from emo_runner.report.svg import Canvas


@dataclass(frozen=True)
class Figure:
    # None for a figure about the whole study.
    problem: str | None
    file: str
    caption: str
    svg: str


def figures_of(analysis: Analysis) -> list[Figure]:
    """File names are numbered, since labels may differ only in case or in unusable characters."""
    figures: list[Figure] = []
    for problem, kind, caption, canvas in _drawn(analysis):
        name = re.sub(r"[^A-Za-z0-9+-]+", "_", f"{(problem or 'all')[:60]}-{kind[:60]}")
        figures.append(Figure(problem, f"{len(figures) + 1:03}-{name}.svg", caption, canvas.svg()))
    return figures


def _drawn(analysis: Analysis) -> Iterator[tuple[str | None, str, str, Canvas]]:
    solvers = analysis.comparisons[0].solvers
    for comparison in analysis.comparisons:
        name, alpha = comparison.indicator, comparison.rules.alpha
        if ranking := comparison.overall:
            caption = (
                f"Mean ranks by {name}; further left is better. A bar joins the best-ranked "
                "solver with "
                f"those that Holm's test cannot tell from it at alpha {alpha:g}."
            )
            yield None, f"ranks-{name}", caption, score_plots.critical_difference(ranking, alpha)
        for scores in (
            each.scores for each in comparison.problems[:MOST_PLOTTED] if each.scores.samples
        ):
            yield (
                scores.problem,
                f"box-{name}",
                f"{name} over the seeds.",
                score_plots.box_plots(scores, solvers),
            )
    for problem, portrait in analysis.portraits.items():
        if portrait.curves:
            caption = "Convergence: the median of the runs that end nearest to the median."
            yield problem, "convergence", caption, score_plots.convergence(portrait, solvers)
        caption = "The median run's best solutions; the reference is grey."
        yield problem, "front", caption, front_plots.fronts(portrait, solvers)
        if portrait.surfaces:
            caption = "Attainment surfaces: what at least half of the runs reach."
            yield problem, "attainment", caption, score_plots.attainment(portrait, solvers)
