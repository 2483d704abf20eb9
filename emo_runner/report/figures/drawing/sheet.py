"""A page on which panels are placed from the top down.

matplotlib's own layout draws every panel several times to measure it, which a study with hundreds
of panels cannot afford.
"""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D, ScaledTranslation

POINTS_PER_INCH = 72
# One column of a journal's page, and both.
COLUMN = 3.4 * POINTS_PER_INCH
PAGE = 7.0 * POINTS_PER_INCH
# Between things that must not touch.
PAD = 4
# From an axis to its numbers, past the tick marks.
TICK_ROOM = 5


class Sheet:
    """Places are in points from the top left corner. Whoever draws adds to `height`."""

    def __init__(self, width: float) -> None:
        self.width = width
        self.height: float = PAD
        self.figure = Figure()
        to_inches = Affine2D().scale(1 / POINTS_PER_INCH, -1 / POINTS_PER_INCH)
        from_shares: Any = self.figure.transFigure
        from_the_top = ScaledTranslation(0, 1, from_shares)
        self.transform = to_inches + self.figure.dpi_scale_trans + from_the_top
        self._places: dict[Axes, tuple[float, float, float, float]] = {}

    def axes(self, left: float, top: float, width: float, height: float, **options: Any) -> Any:
        """Both of its axes run from 0 to 1."""
        axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, 1), ylim=(0, 1), **options)
        self._places[axes] = left, top, width, height
        return axes

    def text(self, x: float, y: float, text: str, **style: Any) -> None:
        """By default, the place is the middle of its top."""
        if text:
            style = {"ha": "center", "va": "top", "rotation_mode": "anchor"} | style
            self.figure.text(x, y, text, transform=self.transform, **style)

    def finished(self) -> Figure:
        self.figure.set_size_inches(self.width / POINTS_PER_INCH, self.height / POINTS_PER_INCH)
        for axes, (left, top, width, height) in self._places.items():
            bottom = 1 - (top + height) / self.height
            axes.set_position((left / self.width, bottom, width / self.width, height / self.height))
        return self.figure
