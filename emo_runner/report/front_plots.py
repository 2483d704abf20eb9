"""The median run's front: a panel per solver and priority level, on shared axes."""

import numpy as np

from emo_ext.types import Floats
from emo_runner.analysis.portrait import Portrait, thinned
from emo_runner.report.svg import GREY, INK, Canvas, Scale, colour_of, shortened, tick_text

_WIDTH, _HEIGHT, _PER_ROW, _MOST_LINES = 320, 225, 3, 80


def fronts(portrait: Portrait, solvers: list[str]) -> Canvas:
    levels = portrait.description.priority().levels[:_PER_ROW]
    panels = [(solver, level) for solver in portrait.fronts for level in range(len(levels))]
    per_row = min(len(panels), _PER_ROW + (len(levels) == 2))
    canvas = Canvas(_WIDTH * per_row, _HEIGHT * -(-len(panels) // per_row))
    everything = np.vstack([portrait.reference, *portrait.fronts.values()])
    for place, (solver, level) in enumerate(panels):
        left, top, columns = (
            _WIDTH * (place % per_row),
            _HEIGHT * (place // per_row),
            list(levels[level]),
        )
        title = shortened(solver) + f", level {level + 1}" * (len(levels) > 1)
        canvas.text(left + _WIDTH / 2 + 10, top + 12, title, bold=True)
        layers = [
            (portrait.reference[:, columns], GREY),
            (portrait.fronts[solver][:, columns], colour_of(solvers.index(solver))),
        ]
        draw = {2: _scatter, 3: _in_space}.get(len(columns), _parallel)
        draw(
            canvas,
            left,
            top,
            [portrait.description.objectives[i] for i in columns],
            everything[:, columns],
            layers,
        )
    return canvas


_Layers = list[tuple[Floats, str]]


def _scatter(
    canvas: Canvas, left: float, top: float, names: list[str], extent: Floats, layers: _Layers
) -> None:
    x = Scale.fitting([extent[:, 0]], left + 68, left + _WIDTH - 18)
    y = Scale.fitting([extent[:, 1]], top + _HEIGHT - 45, top + 26)
    canvas.axes(x, y, *names)
    for points, colour in layers:
        canvas.dots(x(points[:, 0]), y(points[:, 1]), colour, 3 if colour == GREY else 5)


def _ends(column: Floats) -> list[str]:
    return (
        [tick_text(value, 3) for value in (column.min(), column.max())] if len(column) else ["", ""]
    )


def _in_space(
    canvas: Canvas, left: float, top: float, names: list[str], extent: Floats, layers: _Layers
) -> None:
    """Seen along the diagonal, from where a front of minimised objectives hides none of itself."""
    origin, axes = np.array([left + 170, top + 140]), np.array([[-92, 52], [92, 52], [0, -100]])
    for name, axis, column in zip(names, axes, extent.T, strict=True):
        canvas.line(*np.transpose([origin, origin + axis]))
        x, y = origin + axis + [0, np.sign(axis[1]) * 12]
        canvas.text(x, y, f"{shortened(name, 10)}: {' to '.join(_ends(column))}")
    for points, colour in layers:
        shares = [
            Scale.fitting([column], 0, 1)(values)
            for column, values in zip(extent.T, points.T, strict=True)
        ]
        x, y = (origin + np.transpose(shares) @ axes).T
        canvas.dots(x, y, colour, 2.5 if colour == GREY else 4.5)


def _parallel(
    canvas: Canvas, left: float, top: float, names: list[str], extent: Floats, layers: _Layers
) -> None:
    x = (
        np.linspace(left + 35, left + _WIDTH - 25, len(names))
        if len(names) > 1
        else np.array([left + _WIDTH / 2])
    )
    scales = [Scale.fitting([column], top + _HEIGHT - 45, top + 40) for column in extent.T]
    for points, colour in layers:
        ys = np.transpose(
            [
                scale(column)
                for scale, column in zip(scales, thinned(points, _MOST_LINES).T, strict=True)
            ]
        )
        if len(names) == 1:
            canvas.dots(np.repeat(x, len(ys)), ys, colour, 7)
        for y in ys if len(names) > 1 else ():
            canvas.line(x, y, colour, opacity=0.45)
    for i, scale in enumerate(scales):
        canvas.line([x[i]] * 2, [scale.start, scale.stop], INK, 0.6)
        if i % -(-len(names) // 6) == 0:
            low, high = _ends(extent[:, i])
            canvas.text(x[i], scale.stop - 8, high)
            canvas.text(x[i], scale.start + 9, low)
            canvas.text(x[i], scale.start + 25, shortened(names[i], 8), bold=True)
