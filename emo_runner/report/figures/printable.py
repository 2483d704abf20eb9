"""Figures through matplotlib, at a journal's sizes and with embedded fonts."""

import io
import textwrap
import warnings
from typing import Any

import numpy as np

from emo_runner.report.figures.model import (
    BAND_OPACITY,
    GRID,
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

# In inches: one column of a two-column page, and both.
_COLUMN, _PAGE, _DOTS_PER_INCH = 3.4, 7.0, 400
# They tell the solvers apart in black and white.
_MARKERS = "os^Dv<>P"
_STYLE: Any = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.limits": (-3, 5),
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "grid.color": GRID,
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "text.parse_math": False,  # a label with dollar signs is text
}


def printable(figure: Figure, kind: str) -> bytes:
    """`kind` is pdf or png."""
    from matplotlib import style
    from matplotlib.figure import Figure as Sheet
    from matplotlib.lines import Line2D

    content, (rows, columns) = io.BytesIO(), figure.grid
    # It warns of glyphs that its font lacks, and draws a box for each.
    with style.context(["default", _STYLE]), warnings.catch_warnings(action="ignore"):
        sheet = Sheet(_size(figure), layout="constrained")
        for place, panel in enumerate(figure.panels):
            in_space = isinstance(panel, Plot) and len(panel.axes) == 3
            axes = sheet.add_subplot(
                rows, columns, place + 1, projection="3d" if in_space else None
            )
            if isinstance(panel, Ranks):
                _ranks(axes, panel)
            elif isinstance(panel, Boxes):
                _boxes(axes, panel, labelled=place % columns == 0)
            else:
                axes.set_title(textwrap.fill(panel.title, 80 // columns))
                {2: _plane, 3: _space}.get(len(panel.axes), _parallel)(axes, panel)
        if figure.legend:
            handles = [Line2D([], [], **_line(pen), **_marker(pen)) for _, pen in figure.legend]
            labels = shortened_apart(label for label, _ in figure.legend)
            sheet.legend(handles, labels, loc="outside lower center", ncols=_legend_columns(figure))
        # Without a date, the same figure is the same file.
        metadata = {"CreationDate": None} if kind == "pdf" else {}
        sheet.savefig(content, format=kind, dpi=_DOTS_PER_INCH, metadata=metadata)
    return content.getvalue()


def _legend_columns(figure: Figure) -> int:
    longest = max(map(len, shortened_apart(label for label, _ in figure.legend)))
    return max(int((_COLUMN if figure.grid[1] == 1 else _PAGE) / (0.55 + 0.062 * longest)), 1)


def _size(figure: Figure) -> tuple[float, float]:
    (rows, columns), first = figure.grid, figure.panels[0]
    width = _COLUMN if columns == 1 else _PAGE
    if isinstance(first, Ranks):
        return _PAGE * 0.75, 0.6 + 0.1 * (len(first.solvers) + 1)
    if isinstance(first, Boxes):
        return width, 0.6 + 0.2 * len(first.boxes)
    legend = -(-len(figure.legend) // _legend_columns(figure)) if figure.legend else 0
    return width, rows * min(max(width / columns * 0.85, 1.7), 2.4) + 0.18 * legend


def _line(pen: Pen) -> dict[str, Any]:
    dashes = tuple(length / 1.5 for length in pen.dashes)
    return {"color": pen.colour, "linewidth": 1.1, "linestyle": (0, dashes) if dashes else "-"}


def _marker(pen: Pen) -> dict[str, Any]:
    return {"marker": _MARKERS[(pen.place or 0) % len(_MARKERS)], "markersize": 3}


def _dots(series: Series) -> dict[str, Any]:
    size = 1.2 if series.pen.place is None else 2.4
    return {
        "color": series.pen.colour,
        "linestyle": "",
        "marker": "o",
        "markersize": size,
        "markeredgewidth": 0,
    }


def _set(axes: Any, letter: str, axis: Axis) -> None:
    from matplotlib import ticker

    scale = {f"{letter}scale": "log"} if axis.log else {}
    axes.set(**scale, **{f"{letter}lim": axis.limits, f"{letter}label": axis.title(40)})
    ticks = getattr(axes, f"{letter}axis")
    if not axis.log:
        ticks.set_major_locator(
            ticker.MaxNLocator(3 if axes.name == "3d" else 5, steps=[1, 2, 5, 10])
        )
    elif axis.high < 100 * axis.low:
        ticks.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    ticks.set_major_formatter(ticker.FuncFormatter(lambda value, _: tick_text(value)))
    ticks.set_minor_formatter(ticker.NullFormatter())


def _within(plot: Plot, series: Series) -> list[Any]:
    return [
        np.clip(column, *axis.limits)
        for axis, column in zip(plot.axes, series.points.T, strict=True)
    ]


def _plane(axes: Any, plot: Plot) -> None:
    for band in plot.bands:
        low, high = np.clip([band.low, band.high], *plot.axes[1].limits)
        axes.fill_between(band.x, low, high, color=band.pen.colour, alpha=BAND_OPACITY, linewidth=0)
    for each in plot.series:
        # A line with many corners has a few markers along it.
        spacing = None if each.marked or len(each.points) < 15 else 0.15
        style = (
            _line(each.pen) | _marker(each.pen) | {"markevery": spacing}
            if each.joined
            else _dots(each)
        )
        axes.plot(*_within(plot, each), clip_on=False, in_layout=False, **style)
    for letter, axis in zip("xy", plot.axes, strict=True):
        _set(axes, letter, axis)
    axes.grid()


def _space(axes: Any, plot: Plot) -> None:
    for each in plot.series:
        axes.plot(*_within(plot, each), **_dots(each))
    for letter, axis in zip("xyz", plot.axes, strict=True):
        _set(axes, letter, axis)
        getattr(axes, f"{letter}axis").labelpad = -7
        getattr(axes, f"{letter}axis").set_pane_color("white")
    axes.tick_params(pad=-3, labelsize=6)
    axes.view_init(30, 45)
    axes.set_box_aspect(None, zoom=0.85)


def _parallel(axes: Any, plot: Plot) -> None:
    x = np.arange(len(plot.axes))
    for each in plot.series:
        style = {"color": each.pen.colour, "linewidth": 0.5, "alpha": 0.5}
        if len(each.points):
            axes.plot(x, plot.shares(each).T, **(style if len(x) > 1 else _dots(each)))
    axes.vlines(x, 0, 1, INK, linewidth=0.4)
    for i in plot.labelled:
        axis = plot.axes[i]
        axes.text(i, 1.02, tick_text(axis.high, 3), ha="center", va="bottom", fontsize=6)
        axes.text(i, -0.02, tick_text(axis.low, 3), ha="center", va="top", fontsize=6)
    axes.set_xticks(plot.labelled, [plot.axes[i].title(8) for i in plot.labelled])
    axes.set(ylim=(-0.1, 1.1), yticks=[], frame_on=False)
    axes.tick_params(length=0)


def _boxes(axes: Any, panel: Boxes, labelled: bool) -> None:
    for row, box in enumerate(panel.boxes):
        if box.marks:
            stats = dict(zip(("whislo", "q1", "med", "q3", "whishi"), box.marks, strict=True))
            colour = box.pen.colour
            axes.plot(
                [stats["whislo"], stats["q1"], np.nan, stats["q3"], stats["whishi"]],
                [row] * 5,
                color=colour,
                linewidth=0.8,
            )
            axes.fill_between(
                [stats["q1"], stats["q3"]],
                row - 0.3,
                row + 0.3,
                facecolor=(colour, 0.25),
                edgecolor=colour,
                linewidth=0.8,
            )
            axes.vlines(stats["med"], row - 0.3, row + 0.3, INK, linewidth=1.1)
            axes.plot(
                box.outliers, [row] * len(box.outliers), **_dots(Series(box.pen, box.outliers))
            )
    _set(axes, "x", panel.axis)
    labels = shortened_apart(box.label for box in panel.boxes)
    axes.set_yticks(range(len(labels)), [label * labelled for label in labels])
    axes.set_ylim(len(panel.boxes) - 0.4, -0.6)
    axes.grid(axis="x")


def _ranks(axes: Any, panel: Ranks) -> None:
    count = len(panel.solvers)
    overhang = 0.03 * (count - 1)
    for place, (text, mean, row, on_left) in enumerate(panel.labels()):
        end, y = 1 - overhang if on_left else count + overhang, row + 1.3
        axes.plot([mean, mean, end], [0, y, y], color="#777", linewidth=0.7, clip_on=False)
        side = {"ha": "right" if on_left else "left", "weight": "normal" if place else "bold"}
        axes.text(end + overhang * (-0.5 if on_left else 0.5), y, text, va="center", **side)
    if panel.bar:
        axes.plot(panel.bar, [0.55] * 2, color=Pen(0).colour, linewidth=3, clip_on=False)
    axes.set(xlim=(1, count), ylim=((count + 1) // 2 + 0.8, 0), xticks=panel.ticks, yticks=[])
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.xaxis.tick_top()
