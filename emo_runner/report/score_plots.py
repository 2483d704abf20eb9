"""Plots that compare solvers: ranks, spreads, convergence and attainment."""

import numpy as np

from emo_ext.types import Floats
from emo_runner.analysis.portrait import Portrait
from emo_runner.report.svg import (
    CHARACTER,
    GREY,
    INK,
    Canvas,
    Scale,
    colour_of,
    dashes_of,
    shortened,
)
from emo_runner.stats.comparison import Ranking
from emo_runner.stats.scores import Scores

_PANEL, _MOST_LEVELS, _MOST_OUTLIERS = 290, 4, 50


def _label_width(names: list[str]) -> float:
    return 20 + CHARACTER * max(len(shortened(name)) for name in names)


def _level_name(indicator: str, level: int, levels: int) -> str:
    return f"{indicator}, level {level + 1}" if levels > 1 else indicator


def critical_difference(ranking: Ranking, alpha: float) -> Canvas:
    """The bar joins the best-ranked solver with those that Holm's test does not tell from it."""
    ranks, count = ranking.test.ranks, len(ranking.solvers)
    margin, left = _label_width(ranking.solvers) + 55, (count + 1) // 2
    canvas = Canvas(2 * margin + 380, 72 + 20 * left)
    x = Scale(1, count, margin, margin + 380)
    canvas.line([x.start, x.stop], [30, 30])
    for rank in range(1, count + 1, count // 15 + 1):
        canvas.line([x(rank)] * 2, [25, 30])
        canvas.text(float(x(rank)), 14, str(rank))
    for place, i in enumerate(np.argsort(ranks, kind="stable")):
        y = 66 + 20 * (place if place < left else count - 1 - place)
        end, step, anchor = (x.start - 10, -5, "end") if place < left else (x.stop + 10, 5, "start")
        canvas.line([*x([ranks[i]] * 2), end], [30, y, y], "#777")
        canvas.text(
            end + step,
            y,
            f"{shortened(ranking.solvers[i])} ({ranks[i]:.2f})",
            anchor,
            bold=place == 0,
        )
    tied = [rank for rank, p in zip(ranks, ranking.test.p_holm, strict=True) if not p < alpha]
    if len(tied) > 1:
        canvas.line(x([min(tied), max(tied)]) + np.array([-3, 3]), [45, 45], colour_of(0), 5)
    return canvas


def box_plots(scores: Scores, solvers: list[str]) -> Canvas:
    names, levels = list(scores.samples), 1 if scores.gross else min(scores.levels, _MOST_LEVELS)
    margin, bottom, panel = (
        _label_width(names),
        12 + 24 * len(names),
        _PANEL * (1.5 if levels == 1 else 1),
    )
    canvas = Canvas(margin + panel * levels, bottom + 42)
    for row, name in enumerate(names):
        canvas.text(margin - 8, 22 + 24 * row, shortened(name), "end")
    for level in range(levels):
        columns = [sample.scored[:, level] for sample in scores.samples.values()]
        x = Scale.fitting(columns, margin + panel * level, margin + panel * (level + 1) - 30, True)
        canvas.axes(
            x, Scale(0, 1, bottom, 8), _level_name(scores.indicator, level, scores.levels), None
        )
        for row, (name, values) in enumerate(zip(names, columns, strict=True)):
            if len(values):
                _box(canvas, x, 22 + 24 * row, values, colour_of(solvers.index(name)))
    return canvas


def _box(canvas: Canvas, x: Scale, y: float, values: Floats, colour: str) -> None:
    low, median, high = np.quantile(values, [0.25, 0.5, 0.75])
    usual = (values >= low - 1.5 * (high - low)) & (values <= high + 1.5 * (high - low))
    canvas.line(x([values[usual].min(initial=low), low]), [y, y], colour)
    canvas.line(x([high, values[usual].max(initial=high)]), [y, y], colour)
    canvas.path(f"M{x(low):.1f} {y - 7}H{x(high):.1f}v14H{x(low):.1f}z", colour, 1.2, fill=colour)
    canvas.line([x(median)] * 2, [y - 7, y + 7], INK, 1.8)
    outliers = values[~usual][:_MOST_OUTLIERS]
    canvas.dots(x(outliers), [y] * len(outliers), colour, 4)


def _with_legend(panels: int, width: float, names: list[str], solvers: list[str]) -> Canvas:
    left = panels * width
    canvas = Canvas(left + 35 + _label_width(names), max(250, 20 * len(names) + 20))
    for row, name in enumerate(names):
        index, y = solvers.index(name), 20 + 20 * row
        canvas.line([left, left + 22], [y, y], colour_of(index), 2.5, dashes=dashes_of(index))
        canvas.text(left + 29, y, shortened(name), "start")
    return canvas


def convergence(portrait: Portrait, solvers: list[str]) -> Canvas:
    curves, priority = portrait.curves, portrait.description.priority()
    depth = len(priority.levels)
    levels = 1 if priority.kind == "chains" else min(depth, _MOST_LEVELS)
    width = _PANEL * (1.6 if levels == 1 else 1.1)
    canvas = _with_legend(levels, width, list(curves), solvers)
    for level in range(levels):
        x = Scale.fitting(
            [curve[:, 0] for curve in curves.values()], width * level + 68, width * (level + 1) - 22
        )
        # Zeros would rule out a logarithmic axis; they are drawn at its foot.
        values = [curve[curve[:, level + 1] > 1e-12, level + 1] for curve in curves.values()]
        y = Scale.fitting(values, 208, 10, True)
        if not y.log:
            y = Scale.fitting([curve[:, level + 1] for curve in curves.values()], 208, 10)
        canvas.axes(x, y, "evaluations", _level_name(portrait.indicator, level, depth))
        for name, curve in curves.items():
            index = solvers.index(name)
            canvas.line(
                x(curve[:, 0]),
                y(curve[:, level + 1]),
                colour_of(index),
                1.8,
                dashes=dashes_of(index),
            )
    return canvas


def attainment(portrait: Portrait, solvers: list[str]) -> Canvas:
    surfaces, width = portrait.surfaces, _PANEL * 1.6
    canvas, everything = (
        _with_legend(1, width, list(surfaces), solvers),
        [portrait.reference, *surfaces.values()],
    )
    x = Scale.fitting([points[:, 0] for points in everything], 68, width - 22)
    y = Scale.fitting([points[:, 1] for points in everything], 208, 10)
    canvas.axes(x, y, *portrait.description.objectives)
    canvas.dots(x(portrait.reference[:, 0]), y(portrait.reference[:, 1]), GREY, 2.5)
    for name, corners in surfaces.items():
        steps, index = np.repeat(corners, 2, axis=0), solvers.index(name)
        canvas.line(
            x(steps[1:, 0]), y(steps[:-1, 1]), colour_of(index), 1.6, dashes=dashes_of(index)
        )
    return canvas
