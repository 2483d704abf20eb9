"""A small SVG canvas. A big study has hundreds of panels, and a plotting library would spend
longer on them than `emo stats` does on everything else."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from html import escape as _escape

import numpy as np
from numpy.typing import ArrayLike

from emo_ext.types import Floats

# Okabe and Ito's colours, which stay apart for colour-blind readers; then dashes too.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("none", "7 3", "2 3", "9 3 2 3")
INK, GREY, GRID = "#222", "#b5b5b5", "#e8e8e8"
CHARACTER = 6.8


def escape(text: str) -> str:
    return _escape(re.sub(r"[\x00-\x1f]", " ", text))


def shortened(text: str, most: int = 28) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def colour_of(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def dashes_of(index: int) -> str:
    return _DASHES[index // len(_COLOURS) % len(_DASHES)]


@dataclass(frozen=True)
class Scale:
    """From values to pixels."""

    low: float
    high: float
    start: float
    stop: float
    log: bool = False

    @classmethod
    def fitting(
        cls, parts: Iterable[Floats], start: float, stop: float, may_log: bool = False
    ) -> "Scale":
        values = np.concatenate([np.empty(0), *map(np.ravel, parts)])
        values = values[np.isfinite(values)].clip(-1e300, 1e300)
        low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
        if may_log and 0 < 30 * low < high:
            return cls(math.log10(low) - 0.1, math.log10(high) + 0.1, start, stop, True)
        margin = (
            0.04 * (high - low) if high - low > 1e-9 * abs(high) + 1e-300 else 0.1 * abs(high) or 1
        )
        return cls(low - margin, high + margin, start, stop)

    def __call__(self, values: ArrayLike) -> Floats:
        values = np.clip(values, 1e-300 if self.log else -1e300, 1e300)
        with np.errstate(over="ignore"):
            share = ((np.log10(values) if self.log else values) - self.low) / (self.high - self.low)
        return self.start + share.clip(0, 1) * (self.stop - self.start)

    def ticks(self) -> list[float]:
        rough = (self.high - self.low) / max(abs(self.stop - self.start) / 55, 2.5)
        unit = 10.0 ** math.floor(math.log10(rough))
        step = (
            math.ceil(rough)
            if self.log
            else next(unit * k for k in (1, 2, 5, 10) if unit * k >= rough * 0.8)
        )
        places = [
            step * i for i in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        ]
        return [10.0**place for place in places] if self.log else places


def tick_text(value: float, digits: int = 5) -> str:
    return re.sub(r"\.?0*e\+?(-?)0*", r"e\1", f"{value + 0.0:.{digits}g}")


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
        dashes: str = "none",
        opacity: float = 1,
        fill: str = "none",
    ) -> None:
        self._parts.append(
            f'<path d="{steps}" stroke="{colour}" stroke-width="{width}" '
            f'stroke-dasharray="{dashes}" stroke-opacity="{opacity}" '
            f'fill="{fill}" fill-opacity="0.25"/>'
        )

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        colour: str = INK,
        width: float = 1,
        *,
        dashes: str = "none",
        opacity: float = 1,
    ) -> None:
        self.path("M" + "L".join(_pairs(x, y)), colour, width, dashes=dashes, opacity=opacity)

    def dots(
        self, x: ArrayLike, y: ArrayLike, colour: str, size: float = 4.5, opacity: float = 1
    ) -> None:
        self.path("".join(f"M{pair}h.01" for pair in _pairs(x, y)), colour, size, opacity=opacity)

    def axes(self, x: Scale, y: Scale, x_name: str, y_name: str | None) -> None:
        """Without `y_name`, the vertical axis has no numbers."""
        for tick in x.ticks():
            self.line([x(tick)] * 2, [y.start, y.stop], GRID)
            self.text(float(x(tick)), y.start + 12, tick_text(tick))
        for tick in y.ticks() if y_name is not None else ():
            self.line([x.start, x.stop], [y(tick)] * 2, GRID)
            self.text(x.start - 5, float(y(tick)), tick_text(tick), "end")
        self.line([x.start, x.start, x.stop], [y.stop, y.start, y.start])
        self.text((x.start + x.stop) / 2, y.start + 29, shortened(x_name, 40))
        if y_name:
            self.text(x.start - 54, (y.start + y.stop) / 2, shortened(y_name), upright=True)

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
