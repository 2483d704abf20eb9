"""A small SVG canvas. A big study has hundreds of panels, and a plotting library would spend
longer on them than `emo stats` does on everything else."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from emo_ext.types import Floats
from emo_runner.report.figures.model import BAND_OPACITY, GRID, INK, Axis, tick_text
from emo_runner.report.tables.html import escape

CHARACTER = 6.8


@dataclass(frozen=True)
class Scale:
    """From values to pixels."""

    axis: Axis
    start: float
    stop: float

    def __call__(self, values: ArrayLike) -> Floats:
        return self.start + self.axis.shares(np.asarray(values)) * (self.stop - self.start)

    def ticks(self) -> list[float]:
        log = self.axis.log
        low, high = map(math.log10 if log else float, self.axis.limits)
        if log and high - low < 2:
            decades = range(math.floor(low), math.ceil(high))
            ticks = (k * 10.0**power for power in decades for k in (1, 2, 5))
            return [tick for tick in ticks if low <= math.log10(tick) <= high]
        rough = (high - low) / max(abs(self.stop - self.start) / 55, 2.5)
        unit = 10.0 ** math.floor(math.log10(rough))
        step = (
            math.ceil(rough)
            if log
            else next(unit * k for k in (1, 2, 5, 10) if unit * k >= rough * 0.8)
        )
        places = [step * i for i in range(math.ceil(low / step), math.floor(high / step) + 1)]
        return [10.0**place for place in places] if log else places


class Canvas:
    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self._parts: list[str] = []

    def text(
        self,
        x: float,
        y: float,
        text: str,
        anchor: str = "middle",
        *,
        bold: bool = False,
        upright: bool = False,
    ) -> None:
        style = ' font-weight="bold"' * bold + f' transform="rotate(-90 {x:.0f} {y:.0f})"' * upright
        self._parts.append(
            f'<text x="{x:.0f}" y="{y + 4:.0f}" text-anchor="{anchor}"{style}>{escape(text)}</text>'
        )

    def path(
        self,
        steps: str,
        colour: str,
        width: float = 1,
        *,
        dashes: tuple[int, ...] = (),
        opacity: float = 1,
        fill: str = "none",
    ) -> None:
        pattern = " ".join(map(str, dashes)) or "none"
        self._parts.append(
            f'<path d="{steps}" stroke="{colour}" stroke-width="{width}" '
            f'stroke-dasharray="{pattern}" stroke-opacity="{opacity}" '
            f'fill="{fill}" fill-opacity="0.25"/>'
        )

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        colour: str = INK,
        width: float = 1,
        *,
        dashes: tuple[int, ...] = (),
        opacity: float = 1,
    ) -> None:
        if pairs := _pairs(x, y):
            self.path("M" + "L".join(pairs), colour, width, dashes=dashes, opacity=opacity)

    def area(self, x: ArrayLike, y: ArrayLike, colour: str) -> None:
        if pairs := _pairs(x, y):
            steps = "L".join(pairs)
            self._parts.append(f'<path d="M{steps}z" fill="{colour}" opacity="{BAND_OPACITY}"/>')

    def dots(
        self, x: ArrayLike, y: ArrayLike, colour: str, size: float = 4.5, opacity: float = 1
    ) -> None:
        self.path("".join(f"M{pair}h.01" for pair in _pairs(x, y)), colour, size, opacity=opacity)

    def axes(self, x: Scale, y: Scale) -> None:
        """Without a name, the vertical axis has no numbers."""
        y_name = y.axis.name
        for tick in x.ticks():
            self.line([x(tick)] * 2, [y.start, y.stop], GRID)
            self.text(float(x(tick)), y.start + 12, tick_text(tick))
        for tick in y.ticks() if y_name else ():
            self.line([x.start, x.stop], [y(tick)] * 2, GRID)
            self.text(x.start - 5, float(y(tick)), tick_text(tick), "end")
        self.line([x.start, x.start, x.stop], [y.stop, y.start, y.start])
        self.text((x.start + x.stop) / 2, y.start + 29, x.axis.title(40))
        if y_name:
            self.text(x.start - 54, (y.start + y.stop) / 2, y.axis.title(), upright=True)

    def svg(self) -> str:
        width, height = round(self.width), round(self.height)
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" font-family="Helvetica, Arial, sans-serif" '
            f'font-size="12" fill="{INK}" stroke-linecap="round" stroke-linejoin="round">'
            f'<rect width="100%" height="100%" fill="white"/>{"".join(self._parts)}</svg>'
        )


def _pairs(x: ArrayLike, y: ArrayLike) -> list[str]:
    pairs = zip(np.ravel(x).tolist(), np.ravel(y).tolist(), strict=True)
    return [f"{a:.1f} {b:.1f}" for a, b in pairs if math.isfinite(a + b)]
