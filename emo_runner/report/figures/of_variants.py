"""Scores against a solver's parameter."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from emo_runner.report.figures.model import Axis, Figure, Panel, Pen, Plot
from emo_runner.report.figures.of_scores import axis_with_zeros, broken_line, level_name
from emo_runner.stats.comparison import Comparison, ProblemComparison
from emo_runner.store.manifest import StoredSolver

# Four rows of three panels fill a page.
_PANELS_PER_FIGURE = 12
# For one parameter; more would only slow the report down.
_MOST_FIGURES = 8
# A parameter whose values span this factor gets a logarithmic axis, as 1, 2, 4, 8 should.
_LOG_FROM = 7
# By a line's name: each variant's label, and its value of the parameter.
_Lines = dict[str, dict[str, float]]


def against_parameters(comparison: Comparison, solvers: list[StoredSolver]) -> Iterator[Figure]:
    """A line for each solver that varies the parameter, and each setting of its other ones."""
    parameters: dict[str, _Lines] = {}
    for solver in solvers:
        for key, text in solver.varied.items():
            others = (f"{other}={value}" for other, value in solver.varied.items() if other != key)
            with suppress(ValueError):  # words have no axis; the box plots show them
                value, name = float(text), "-".join([solver.family, *others])
                parameters.setdefault(key, {}).setdefault(name, {})[solver.label] = value
    for key, lines in parameters.items():
        if max(map(len, lines.values())) < 2:
            continue
        labels = {label for line in lines.values() for label in line}
        panels: list[Panel] = [
            _panel(key, lines, each)
            for each in comparison.problems
            if labels & each.summaries.keys()
        ]
        caption = (
            f"The median {comparison.indicator} against {key}. A point is missing where half of "
            "the runs have no score."
        )
        legend = [(name, Pen(place)) for place, name in enumerate(lines)]
        for part, start in enumerate(range(0, len(panels), _PANELS_PER_FIGURE)[:_MOST_FIGURES]):
            kind = f"parameter-{key}-{comparison.indicator}"
            if part:
                kind += f"-{part + 1}"
            yield Figure(None, kind, caption, panels[start : start + _PANELS_PER_FIGURE], 3, legend)


def _panel(key: str, lines: _Lines, problem: ProblemComparison) -> Plot:
    series, scores, summaries = [], problem.scores, problem.summaries
    for place, line in enumerate(lines.values()):
        pairs = sorted(
            (x, summaries[each].median[0]) for each, x in line.items() if each in summaries
        )
        series += broken_line(Pen(place), np.array(pairs).reshape(-1, 2))
    across = Axis.fitting(key, [np.array([*line.values()]) for line in lines.values()], _LOG_FROM)
    name = level_name(scores.indicator, 0, scores.levels)
    up = axis_with_zeros(name, [each.points[:, 1] for each in series])
    return Plot([across, up], series, scores.problem)
