"""A Gantt chart."""

import math

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import PolyCollection

from emo_runner.report.figures.drawing.sheet import PAD, POINTS_PER_INCH, TICK_ROOM, Sheet
from emo_runner.report.figures.drawing.text import NORMAL, SMALL, TINY, widest, width_of
from emo_runner.report.figures.drawing.ticks import ticks_across
from emo_runner.report.figures.model import Schedule

# A page turned on its side.
SCHEDULE_WIDTH = 11 * POINTS_PER_INCH
_ROW_HEIGHT = 28
# With more machines, the rows become lower.
_MOST_FULL_ROWS = 60
# The share of a machine's row that its bars fill.
_FILLED = 0.8


def draw_schedule(sheet: Sheet, schedule: Schedule) -> None:
    count, time = len(schedule.machines), schedule.time
    labels = list(map(str, schedule.machines))
    left = 2 * PAD + NORMAL + widest(labels, SMALL) + TICK_ROOM
    ticks = ticks_across(time, sheet.width - left)
    width = sheet.width - left - PAD - widest(ticks.labels, SMALL) / 2
    top, height = sheet.height, _ROW_HEIGHT * min(count, _MOST_FULL_ROWS)
    row_height = height / count
    axes = sheet.axes(left, top, width, height)
    axes.set_ylim(count - 0.5, -0.5)
    axes.set_xticks(ticks.shares, ticks.labels)
    stride = math.ceil(SMALL / row_height)
    axes.set_yticks(range(0, count, stride), labels[::stride])

    palette = colormaps["tab20"]
    outlines, colours = [], []
    for batch in schedule.batches:
        start, end = time.shares(np.array([batch.start, batch.end]))
        row = schedule.machines.index(batch.machine)
        thickness = _FILLED / len(batch.jobs)
        for place, job in enumerate(batch.jobs):
            upper = row - _FILLED / 2 + place * thickness
            lower = upper + thickness
            outlines.append([(start, upper), (end, upper), (end, lower), (start, lower)])
            colours.append(palette(job % palette.N))
            is_wide = (end - start) * width >= width_of(str(job), TINY)
            if is_wide and thickness * row_height >= TINY - 1:
                middle = (start + end) / 2, (upper + lower) / 2
                axes.text(*middle, str(job), ha="center", va="center_baseline", fontsize=TINY)
    bars = PolyCollection(outlines, facecolors=colours, edgecolors="white", linewidths=0.4)
    bars.set_clip_on(False)
    axes.add_collection(bars, autolim=False)

    title_top = top + height + TICK_ROOM + SMALL + PAD
    sheet.text(left + width / 2, title_top, time.name)
    sheet.text(PAD, top + height / 2, "machine", rotation=90)
    sheet.height = title_top + NORMAL + PAD
