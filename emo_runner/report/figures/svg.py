"""Figures as SVG, quickly."""

import numpy as np

from emo_runner.report.figures.canvas import CHARACTER, Canvas, Scale
from emo_runner.report.figures.model import (
    INK,
    Axis,
    Boxes,
    Figure,
    Pen,
    Plot,
    Ranks,
    Series,
    shortened_apart,
    tick_text,
)

_WIDTH, _HEIGHT, _WIDE, _BOX_WIDTH, _RANKS_WIDTH = 320, 225, 1.45, 290, 380


def svg(figure: Figure) -> str:
    if isinstance(first := figure.panels[0], Ranks):
        return _ranks(first).svg()
    if boxes := [each for each in figure.panels if isinstance(each, Boxes)]:
        return _boxes(boxes).svg()
    rows, columns = figure.grid
    width = _WIDTH * (_WIDE if figure.legend and columns == 1 else 1)
    labels = shortened_apart(label for label, _ in figure.legend)
    canvas = Canvas(
        width * columns + (35 + _label_width(labels) if labels else 0),
        max(_HEIGHT * rows, 20 * len(labels) + 20),
    )
    for place, plot in enumerate(each for each in figure.panels if isinstance(each, Plot)):
        left, top = width * (place % columns), _HEIGHT * (place // columns)
        canvas.text(left + width / 2 + 10, top + 12, plot.title, bold=True)
        {2: _plane, 3: _space}.get(len(plot.axes), _parallel)(canvas, plot, left, top, width)
    for row, (_, pen) in enumerate(figure.legend):
        left, y = width * columns, 30 + 20 * row
        canvas.line([left, left + 22], [y, y], pen.colour, 2.5, dashes=pen.dashes)
        canvas.text(left + 29, y, labels[row], "start")
    return canvas.svg()


def _label_width(names: list[str]) -> float:
    return 20 + CHARACTER * max(map(len, names))


def _inside(x: float, text: str, left: float, width: float) -> float:
    """The nearest middle for a text that keeps it within its panel."""
    half = CHARACTER * len(text) / 2
    return min(max(x, left + half), left + width - half)


def _dot(series: Series) -> float:
    return 3 if series.pen.place is None else 5


def _plane(canvas: Canvas, plot: Plot, left: float, top: float, width: float) -> None:
    x = Scale(plot.axes[0], left + 68, left + width - 20)
    y = Scale(plot.axes[1], top + _HEIGHT - 45, top + (26 if plot.title else 10))
    canvas.axes(x, y)
    for band in plot.bands:
        outline = np.r_[band.x, band.x[::-1]], np.r_[band.low, band.high[::-1]]
        canvas.area(x(outline[0]), y(outline[1]), band.pen.colour)
    for each in plot.series:
        places = x(each.points[:, 0]), y(each.points[:, 1])
        if each.joined:
            canvas.line(*places, each.pen.colour, 1.8, dashes=each.pen.dashes)
        if each.marked:
            canvas.dots(*places, each.pen.colour, _dot(each))


def _space(canvas: Canvas, plot: Plot, left: float, top: float, width: float) -> None:
    """Seen along the diagonal, from where a front of minimised objectives hides none of itself."""
    origin, ways = np.array([left + 170, top + 128]), np.array([[-92, 46], [92, 46], [0, -88]])
    for axis, way in zip(plot.axes, ways, strict=True):
        canvas.line(*np.transpose([origin, origin + way]))
        x, y = origin + way + [0, np.sign(way[1]) * 12]
        ends = f"{tick_text(axis.low, 3)} to {tick_text(axis.high, 3)}"
        text = f"{axis.title(10)}: {ends}"
        canvas.text(_inside(x, text, left, width), y, text)
    for each in plot.series:
        x, y = (origin + plot.shares(each) @ ways).T
        canvas.dots(x, y, each.pen.colour, _dot(each) - 0.5)


def _parallel(canvas: Canvas, plot: Plot, left: float, top: float, width: float) -> None:
    count, foot, head = len(plot.axes), top + _HEIGHT - 45, top + 40
    x = (
        np.linspace(left + 35, left + width - 25, count)
        if count > 1
        else np.array([left + width / 2])
    )
    for each in plot.series:
        heights = foot + plot.shares(each) * (head - foot)
        if count == 1:
            canvas.dots(np.repeat(x, len(heights)), heights, each.pen.colour, 7)
        for y in heights if count > 1 else ():
            canvas.line(x, y, each.pen.colour, opacity=0.45)
    for i, axis in enumerate(plot.axes):
        canvas.line([x[i]] * 2, [foot, head], INK, 0.6)
        if i in plot.labelled:
            canvas.text(x[i], head - 8, tick_text(axis.high, 3))
            canvas.text(x[i], foot + 9, tick_text(axis.low, 3))
            title = axis.title(8)
            canvas.text(_inside(x[i], title, left, width), foot + 25, title, bold=True)


def _boxes(panels: list[Boxes]) -> Canvas:
    labels = shortened_apart(box.label for box in panels[0].boxes)
    margin, bottom = _label_width(labels), 12 + 24 * len(labels)
    width = _BOX_WIDTH * (1.5 if len(panels) == 1 else 1)
    canvas = Canvas(margin + width * len(panels), bottom + 42)
    for row, label in enumerate(labels):
        canvas.text(margin - 8, 22 + 24 * row, label, "end")
    for place, panel in enumerate(panels):
        x = Scale(panel.axis, margin + width * place, margin + width * (place + 1) - 30)
        canvas.axes(x, Scale(Axis("", 0, 1), bottom, 8))
        for row, box in enumerate(panel.boxes):
            if box.marks:
                y, colour = 22 + 24 * row, box.pen.colour
                least, low, median, high, most = x(box.marks)
                canvas.line([least, low], [y, y], colour)
                canvas.line([high, most], [y, y], colour)
                canvas.path(
                    f"M{low:.1f} {y - 7}H{high:.1f}v14H{low:.1f}z", colour, 1.2, fill=colour
                )
                canvas.line([median] * 2, [y - 7, y + 7], INK, 1.8)
                canvas.dots(x(box.outliers), [y] * len(box.outliers), colour, 4)
    return canvas


def _ranks(panel: Ranks) -> Canvas:
    count = len(panel.solvers)
    margin = _label_width(shortened_apart(name for name, _ in panel.solvers)) + 55
    canvas = Canvas(2 * margin + _RANKS_WIDTH, 72 + 20 * ((count + 1) // 2))

    def x(rank: float) -> float:
        return margin + (rank - 1) / (count - 1) * _RANKS_WIDTH

    canvas.line([x(1), x(count)], [30, 30])
    for rank in panel.ticks:
        canvas.line([x(rank)] * 2, [25, 30])
        canvas.text(x(rank), 14, str(rank))
    for place, (text, mean, row, on_left) in enumerate(panel.labels()):
        y, end = 66 + 20 * row, x(1) - 10 if on_left else x(count) + 10
        canvas.line([x(mean), x(mean), end], [30, y, y], "#777")
        canvas.text(
            end + (-5 if on_left else 5), y, text, "end" if on_left else "start", bold=not place
        )
    if panel.bar:
        canvas.line([x(panel.bar[0]) - 3, x(panel.bar[1]) + 3], [45, 45], Pen(0).colour, 5)
    return canvas
