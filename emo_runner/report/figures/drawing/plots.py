"""Points and lines on two axes, on three, or on parallel ones."""

import math
from dataclasses import dataclass

import numpy as np
from matplotlib.collections import LineCollection

from emo_runner.report.digits import digits_of
from emo_runner.report.figures.drawing.marks import (
    INK,
    draw_dots,
    draw_grid,
    draw_lines,
    line_style,
)
from emo_runner.report.figures.drawing.sheet import PAD, TICK_ROOM, Sheet
from emo_runner.report.figures.drawing.text import (
    SMALL,
    TINY,
    printable,
    tallest,
    widest,
    wrapped,
)
from emo_runner.report.figures.drawing.ticks import ticks_across, ticks_of
from emo_runner.report.figures.model import Axis, Plot, tick_text

# A plot's height as a share of its cell's width, and the least and greatest height.
_ASPECT = 0.62
_LOWEST = 85
_HIGHEST = 135
# Light enough for several bands to overlap under their lines.
_BAND_OPACITY = 0.15
# Parallel lines are translucent, so that it shows where many run together.
_LINE_OPACITY = 0.5
# A line with more corners has markers only at intervals, which are this share of the diagonal.
_MOST_MARKED = 14
_MARKER_INTERVAL = 0.15
# The most characters of an axis's title, unless more are needed to tell two apart.
_TITLE_LENGTH = 40
_CROWDED_TITLE_LENGTH = 24
# The elevation and azimuth of the eye, in degrees. It is near the cube's diagonal.
_CUBE_VIEW = (28, 45)
# The greatest side of a cube with its numbers and titles.
_LARGEST_CUBE = 190
# The edges of a cube are short, and leave room for few numbers.
_CUBE_STEPS = 3
# mplot3d sets numbers far from their edges; this pad brings them close.
_CUBE_NUMBER_PAD = -5
# Enough to show the range of a parallel axis, unless its ends would then read the same.
_END_DIGITS = 3


@dataclass(frozen=True)
class _Cell:
    """The part of a sheet that is left for a plot, below its title."""

    sheet: Sheet
    left: float
    top: float
    width: float

    @property
    def plot_height(self) -> float:
        return min(max(self.width * _ASPECT, _LOWEST), _HIGHEST)


def draw_plots(sheet: Sheet, plots: list[Plot], columns: int) -> None:
    width = sheet.width / columns
    for start in range(0, len(plots), columns):
        row = plots[start : start + columns]
        titles = [wrapped(plot.title, width - 2 * PAD) for plot in row]
        top = sheet.height + tallest(titles) + PAD
        heights = []
        for column, (plot, title) in enumerate(zip(row, titles, strict=True)):
            sheet.text((column + 0.5) * width, sheet.height, title)
            draw = {2: _plane, 3: _space}.get(len(plot.axes), _parallel)
            heights.append(draw(_Cell(sheet, column * width, top, width), plot))
        sheet.height = top + max(heights) + 2 * PAD


def _titles(axes: list[Axis], most: int) -> list[str]:
    """No shorter than keeps them distinct."""
    distinct = len({(axis.prefix, axis.name, axis.suffix) for axis in axes})
    longest = max(len(axis.prefix + axis.name + axis.suffix) for axis in axes)
    while most < longest and len({axis.title(most) for axis in axes}) < distinct:
        most += 1
    return [printable(axis.title(most)) for axis in axes]


def _plane(cell: _Cell, plot: Plot) -> float:
    """Like the other two, it returns the height that it has used."""
    sheet, height = cell.sheet, cell.plot_height
    x_axis, y_axis = plot.axes
    x_title, y_title = _titles(plot.axes, _TITLE_LENGTH)
    y_title = wrapped(y_title, height + 2 * PAD)
    y_ticks = ticks_of(y_axis)
    left = PAD + tallest([y_title]) + widest(y_ticks.labels, SMALL) + TICK_ROOM + 2
    x_ticks = ticks_across(x_axis, cell.width - left - 4 * PAD)
    right = PAD + widest(x_ticks.labels, SMALL) / 2
    width = max(cell.width - left - right, PAD)
    x_ticks = ticks_across(x_axis, width)
    x_title = wrapped(x_title, width + 2 * (right - PAD))

    axes = sheet.axes(cell.left + left, cell.top, width, height)
    axes.set_xticks(x_ticks.shares, x_ticks.labels)
    axes.set_yticks(y_ticks.shares, y_ticks.labels)
    draw_grid(axes, x_ticks.shares, y_ticks.shares)
    for band in plot.bands:
        outline = x_axis.shares(band.x), y_axis.shares(band.low), y_axis.shares(band.high)
        colour = band.pen.colour
        axes.fill_between(*outline, color=colour, alpha=_BAND_OPACITY, linewidth=0, clip_on=False)
    for series in plot.series:
        shares = plot.shares(series)
        if series.joined:
            marks_all = series.marked or len(shares) <= _MOST_MARKED
            interval = None if marks_all else _MARKER_INTERVAL
            axes.plot(*shares.T, markevery=interval, clip_on=False, **line_style(series.pen))
        else:
            draw_dots(axes, shares, series.pen)

    numbers_end = height + TICK_ROOM + tallest(x_ticks.labels, SMALL)
    sheet.text(cell.left + left + width / 2, cell.top + numbers_end + 1, x_title)
    sheet.text(cell.left + PAD, cell.top + height / 2, y_title, rotation=90)
    return numbers_end + tallest([x_title])


def _space(cell: _Cell, plot: Plot) -> float:
    """The first axis lies at the lower right, the second at the lower left, the third upright."""
    sheet, room = cell.sheet, min(cell.width, _LARGEST_CUBE)
    ticks = [ticks_of(axis, _CUBE_STEPS) for axis in plot.axes]
    x_width, y_width, z_width = (widest(each.labels, TINY) for each in ticks)
    titles = _titles(plot.axes, _CROWDED_TITLE_LENGTH)
    x_title, y_title, z_title = (wrapped(title, room / 2 - 2 * PAD, SMALL) for title in titles)
    start = cell.left + (cell.width - room) / 2
    left = PAD + tallest([z_title], SMALL) + max(z_width, y_width / 2)
    side = max(room - left - x_width / 2 - PAD, room / 3)
    top = cell.top - PAD

    options = {"projection": "3d", "proj_type": "ortho", "zlim": (0, 1), "facecolor": "none"}
    axes = sheet.axes(start + left, top, side, side, **options)
    axes.view_init(*_CUBE_VIEW)
    axes.set_box_aspect((1, 1, 1))
    # Numbers are centred on their places, so wide ones must stand further out.
    reaches = x_width / 6, y_width / 6, z_width / 4
    edges = axes.xaxis, axes.yaxis, axes.zaxis
    for edge, marked, reach in zip(edges, ticks, reaches, strict=True):
        edge.set_tick_params(pad=_CUBE_NUMBER_PAD + reach, labelsize=TINY)
        edge.set_ticks(marked.shares, marked.labels)
        edge.set_pane_color("none")
    for series in plot.series:
        draw_dots(axes, plot.shares(series), series.pen)

    foot = top + side + max(reaches[:2])
    sheet.text(start + room * 0.75, foot, x_title, fontsize=SMALL)
    sheet.text(start + room * 0.25, foot, y_title, fontsize=SMALL)
    sheet.text(start + PAD, top + side / 2, z_title, fontsize=SMALL, rotation=90)
    return foot + tallest([x_title, y_title], SMALL) - cell.top


def _ends(axis: Axis) -> list[str]:
    """The least and the greatest value."""
    values = np.array([axis.low, axis.high])
    return list(map(tick_text, values, digits_of(values, _END_DIGITS, None)))


def _parallel(cell: _Cell, plot: Plot) -> float:
    """Text that does not fit between two axes is turned upright."""
    sheet, count, height = cell.sheet, len(plot.axes), cell.plot_height
    width = cell.width - 4 * PAD
    spacing = width / count
    places = (np.arange(count) + 0.5) / count
    titles = _titles(plot.axes, _CROWDED_TITLE_LENGTH)
    lows, highs = zip(*map(_ends, plot.axes), strict=True)
    turn_numbers = widest([*lows, *highs], TINY) + 1 > spacing
    turn_titles = widest(titles, SMALL) + PAD > spacing
    above = widest(highs, TINY) if turn_numbers else tallest(highs, TINY)
    below = widest(lows, TINY) if turn_numbers else tallest(lows, TINY)
    top = cell.top + above
    bottom = top + height

    axes = sheet.axes(cell.left + 2 * PAD, top, width, height)
    axes.set_axis_off()
    for series in plot.series:
        shares = plot.shares(series)
        if count == 1:
            draw_dots(axes, np.insert(shares, 0, places[0], axis=1), series.pen)
        elif len(shares):
            lines = np.stack([np.broadcast_to(places, shares.shape), shares], axis=2)
            collection = LineCollection(list(lines), colors=series.pen.colour, linewidths=0.5)
            collection.set(alpha=_LINE_OPACITY, clip_on=False)
            axes.add_collection(collection)
    draw_lines(axes, [[(x, 0), (x, 1)] for x in places], color=INK, linewidth=0.4)

    rising = {"rotation": 90, "ha": "left", "va": "center"}
    hanging = rising | {"ha": "right"}
    high_style = rising if turn_numbers else {"va": "bottom"}
    low_style = hanging if turn_numbers else {}
    title_style = hanging if turn_titles else {}
    # Of very many axes, only some have room for text.
    for index in range(0, count, math.ceil(SMALL / spacing)):
        x = cell.left + 2 * PAD + places[index] * width
        sheet.text(x, top - 1, highs[index], fontsize=TINY, **high_style)
        sheet.text(x, bottom + 2, lows[index], fontsize=TINY, **low_style)
        sheet.text(x, bottom + below + PAD + 2, titles[index], fontsize=SMALL, **title_style)
    title_height = widest(titles, SMALL) if turn_titles else tallest(titles, SMALL)
    return above + height + below + PAD + title_height
