"""Box plots and mean ranks."""

import math
from typing import Any

import numpy as np
from matplotlib.patches import Rectangle

from emo_runner.report.figures.drawing.marks import INK, draw_dots, draw_grid, draw_lines
from emo_runner.report.figures.drawing.sheet import PAD, TICK_ROOM, Sheet
from emo_runner.report.figures.drawing.text import SMALL, tallest, widest, width_of, wrapped
from emo_runner.report.figures.drawing.ticks import ticks_across
from emo_runner.report.figures.model import Axis, Box, Boxes, Pen, Ranks, shortened_apart

# The greatest share of the sheet's width that a column of labels may take: beside one box plot,
# beside several, and on either side of the ranks.
_BESIDE_ONE = 0.5
_BESIDE_SEVERAL = 0.25
_BESIDE_RANKS = 0.3
_BOX_HEIGHT = 8
_BOX_OPACITY = 0.25
# Below the axis of ranks: the bar, and the first row of labels.
_BAR_DEPTH = 7
_LABEL_DEPTH = 18
# How far the line to a rank's label reaches past the end of the axis.
_OVERHANG = 8
# Bold text is wider by this factor.
_BOLD = 1.15
_LEADER = "#777777"


def draw_boxes(sheet: Sheet, panels: list[Boxes]) -> None:
    """In one row, with the labels on its left."""
    share = _BESIDE_ONE if len(panels) == 1 else _BESIDE_SEVERAL
    names = shortened_apart(box.label for box in panels[0].boxes)
    labels = [wrapped(name, share * sheet.width, SMALL) for name in names]
    margin = widest(labels, SMALL) + 2 * PAD
    top = sheet.height
    height = len(labels) * (tallest(labels, SMALL) + PAD + 1)
    rows = 1 - (np.arange(len(labels)) + 0.5) / len(labels)
    for label, row in zip(labels, rows, strict=True):
        y = top + (1 - row) * height
        sheet.text(margin - PAD, y, label, fontsize=SMALL, ha="right", va="center")

    room = (sheet.width - margin) / len(panels)
    for column, panel in enumerate(panels):
        left = margin + column * room
        width = room - PAD - widest(ticks_across(panel.axis, room).labels, SMALL) / 2
        ticks = ticks_across(panel.axis, width)
        axes = sheet.axes(left, top, width, height, yticks=[])
        axes.set_xticks(ticks.shares, ticks.labels)
        draw_grid(axes, ticks.shares)
        for box, row in zip(panel.boxes, rows, strict=True):
            if box.marks:
                _draw_box(axes, box, panel.axis, row, _BOX_HEIGHT / height)
        title = wrapped(panel.axis.name, width)
        title_top = top + height + TICK_ROOM + tallest(ticks.labels, SMALL) + 1
        sheet.text(left + width / 2, title_top, title)
        sheet.height = max(sheet.height, title_top + tallest([title]) + PAD)


def _draw_box(axes: Any, box: Box, axis: Axis, y: float, height: float) -> None:
    least, low, median, high, most = axis.shares(np.array(box.marks))
    colour, foot = box.pen.colour, y - height / 2
    whiskers = [[(least, y), (low, y)], [(high, y), (most, y)]]
    draw_lines(axes, whiskers, color=colour, linewidth=0.8)
    style: dict[str, Any] = {"facecolor": (colour, _BOX_OPACITY), "edgecolor": colour}
    axes.add_artist(Rectangle((low, foot), high - low, height, lw=0.8, clip_on=False, **style))
    draw_lines(axes, [[(median, foot), (median, foot + height)]], color=INK, linewidth=1.1)
    draw_dots(axes, np.array([(x, y) for x in axis.shares(box.outliers)]).reshape(-1, 2), box.pen)


def draw_ranks(sheet: Sheet, panel: Ranks) -> None:
    count, placed = len(panel.solvers), list(panel.labels())
    labels = [wrapped(text, _BESIDE_RANKS * sheet.width) for text, *_ in placed]
    margin = _BOLD * widest(labels) + _OVERHANG + 2 * PAD
    width = sheet.width - 2 * margin
    row_height = tallest(labels) + PAD
    height = _LABEL_DEPTH + ((count + 1) // 2 - 0.5) * row_height
    top = sheet.height + SMALL + TICK_ROOM
    axes = sheet.axes(margin, top, width, height, yticks=[])
    axes.set(xlim=(1, count), ylim=(height, 0))
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.xaxis.tick_top()
    stride = math.ceil((width_of(str(count), SMALL) + 2 * PAD) * (count - 1) / width)
    marked = range(1, count + 1, stride)
    axes.set_xticks(marked, list(map(str, marked)))

    overhang = _OVERHANG / width * (count - 1)
    for place, (label, (_, rank, row, on_left)) in enumerate(zip(labels, placed, strict=True)):
        depth = _LABEL_DEPTH + row * row_height
        end = 1 - overhang if on_left else count + overhang
        draw_lines(axes, [[(rank, 0), (rank, depth), (end, depth)]], color=_LEADER, linewidth=0.7)
        inset = margin - _OVERHANG - PAD
        x, side = (inset, "right") if on_left else (sheet.width - inset, "left")
        weight = "normal" if place else "bold"
        sheet.text(x, top + depth, label, ha=side, va="center", weight=weight)
    if panel.bar:
        ends = [(rank, _BAR_DEPTH) for rank in panel.bar]
        # Round ends show a bar between equal ranks too.
        style = {"color": Pen(0).colour, "linewidth": 3, "marker": "o", "markersize": 2}
        draw_lines(axes, [ends], solid_capstyle="round", **style)
    sheet.height = top + height + PAD
