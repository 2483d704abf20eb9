"""Figures of the runs themselves: convergence, fronts, designs and attainment."""

import math
from dataclasses import replace

import numpy as np

from emo_ext.types import Floats
from emo_runner.analysis.portrait import Portrait, thinned
from emo_runner.core.decades import spans_decades
from emo_runner.report.figures.model import (
    Axis,
    Band,
    Figure,
    Panel,
    Pen,
    Plot,
    Series,
    shortened_apart,
)
from emo_runner.report.figures.of_scores import (
    MOST_LEVELS,
    axis_with_zeros,
    broken_line,
    level_name,
)

_PER_ROW, _MOST_LINES = 3, 80
# The share of an axis over which a second digit is spread, and of that for each next one.
_MAGNIFIED = 0.12

_Pens = dict[str, Pen]


def convergence(problem: str, portrait: Portrait, pens: _Pens) -> Figure:
    curves, priority = portrait.curves, portrait.description.priority()
    depth = max(curve.median.shape[1] for curve in curves.values())
    x = Axis.fitting("evaluations", [curve.evaluations for curve in curves.values()])
    panels = list[Panel]()
    for level in range(1 if priority.kind == "chains" else min(depth, MOST_LEVELS)):
        series, bands = [], []
        for solver, curve in curves.items():
            medians = np.column_stack([curve.evaluations, curve.median[:, level]])
            parts = broken_line(pens[solver], medians)
            series += [replace(part, marked=len(part.points) == 1) for part in parts]
            scored = np.isfinite(curve.low[:, level])
            low, high = curve.low[scored, level], curve.high[scored, level]
            bands.append(Band(pens[solver], curve.evaluations[scored], low, high))
        ends = [end for band in bands for end in (band.low, band.high)]
        y = axis_with_zeros(level_name(portrait.indicator, level, depth), ends)
        panels.append(Plot([x, y], series, bands=bands))
    caption = "Convergence: the median of all runs, in a band from the lower to the upper quartile."
    if not all(np.isfinite(curve.high).all() for curve in curves.values()):
        caption += (
            " Runs with nothing feasible count as worst; the line needs most to have a score."
        )
    return Figure(problem, "convergence", caption, panels, legend=[(n, pens[n]) for n in curves])


def _axis(name: str, values: Floats, own: bool) -> Axis:
    """On a linear axis, a user's front that spans decades would lie in one heap."""
    if own and (values >= 0).all() and spans_decades(values):
        return Axis.fitting(name, [values[values > 0]], log_from=1)
    return Axis.fitting(name, [values])


def _side_by_side(
    names: list[str],
    reference: Floats,
    sets: dict[str, Floats],
    pens: _Pens,
    suffix: str = "",
    own: bool = False,
) -> list[Panel]:
    """A panel per solver, on shared axes."""
    everything = np.vstack([reference, *sets.values()])
    axes = [_axis(name, column, own) for name, column in zip(names, everything.T, strict=True)]
    most = len(everything) if len(names) in (2, 3) else _MOST_LINES
    plots = [
        Plot(
            axes,
            [Series(Pen(), thinned(reference, most)), Series(pens[solver], thinned(points, most))],
            title + suffix,
        )
        for title, (solver, points) in zip(shortened_apart(sets), sets.items(), strict=True)
    ]
    return [plot if len(axes) == 2 else _with_logarithms(plot) for plot in plots]


def _with_logarithms(plot: Plot) -> Plot:
    """Only a plane has the ticks that show an axis to be logarithmic, so others get logarithms."""
    axes, series = list(plot.axes), [replace(s, points=s.points.copy()) for s in plot.series]
    for column, axis in enumerate(plot.axes):
        if axis.log:
            axes[column] = Axis(f"log {axis.name}", math.log10(axis.low), math.log10(axis.high))
            for each in series:
                each.points[:, column] = np.log10(each.points[:, column].clip(axis.low))
    return replace(plot, axes=axes, series=series)


def fronts(problem: str, portrait: Portrait, pens: _Pens) -> Figure:
    levels = portrait.description.priority().levels[:_PER_ROW]
    by_level = [
        _side_by_side(
            [portrait.description.objectives[i] for i in level],
            portrait.reference[:, level],
            {solver: points[:, level] for solver, points in portrait.fronts.items()},
            pens,
            f", level {number}" if len(levels) > 1 else "",
            portrait.own,
        )
        for number, level in enumerate(levels, 1)
    ]
    panels = [panel for of_solver in zip(*by_level, strict=True) for panel in of_solver]
    caption = "The median run's best solutions; the reference is grey."
    return Figure(problem, "front", caption, panels, _PER_ROW + (len(levels) == 2))


def digits(problem: str, portrait: Portrait, pens: _Pens) -> Figure:
    """Two chains, with their infinitesimal digits made large enough to see."""
    about = portrait.description
    everything = np.vstack([portrait.reference, *portrait.fronts.values()]).clip(-1e150, 1e150)
    low, high = (
        (everything.min(axis=0), everything.max(axis=0))
        if len(everything)
        else np.zeros((2, everything.shape[1]))
    )
    extent, chains = np.where(high > low, high - low, 1), about.priority().chains

    def magnified(f: Floats) -> Floats:
        shares = (f.clip(-1e150, 1e150) - low) / extent - 0.5
        return np.column_stack(
            [
                f[:, first]
                + extent[first] * (shares[:, later] @ _MAGNIFIED ** np.arange(1, len(later) + 1))
                for first, *later in chains
            ]
        )

    names = [", then ".join(about.objectives[i] for i in chain) for chain in chains]
    sets = {solver: magnified(points) for solver, points in portrait.fronts.items()}
    caption = (
        f"The same with a chain per axis. Later digits shift a point by up to {_MAGNIFIED / 2:.0%} "
        "of the range, so that solutions which tie in the first stand apart."
    )
    return Figure(
        problem,
        "digits",
        caption,
        _side_by_side(names, magnified(portrait.reference), sets, pens),
        _PER_ROW,
    )


def designs(problem: str, portrait: Portrait, pens: _Pens) -> Figure:
    names = portrait.description.variables
    panels = _side_by_side(
        names, np.empty((0, len(names))), portrait.designs, pens, own=portrait.own
    )
    caption = "The median run's best solutions, by their variables."
    return Figure(problem, "designs", caption, panels, _PER_ROW)


def attainment(problem: str, portrait: Portrait, pens: _Pens) -> Figure:
    series = [Series(Pen(), portrait.reference)]
    for name, corners in portrait.surfaces.items():
        doubled = np.repeat(corners, 2, axis=0)
        steps = np.column_stack([doubled[1:, 0], doubled[:-1, 1]])
        series.append(Series(pens[name], steps, joined=True, marked=False))
    axes = [
        _axis(name, np.concatenate([each.points[:, i] for each in series]), portrait.own)
        for i, name in enumerate(portrait.description.objectives)
    ]
    caption = "Attainment surfaces: what at least half of the runs reach."
    legend = [(name, pens[name]) for name in portrait.surfaces]
    return Figure(problem, "attainment", caption, [Plot(axes, series)], legend=legend)
