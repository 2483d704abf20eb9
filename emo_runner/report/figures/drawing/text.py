"""The room that text takes."""

import re
import textwrap
from collections.abc import Iterable
from functools import lru_cache

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

# Font sizes, in points.
NORMAL = 8  # for names
SMALL = 7  # for the numbers on an axis
TINY = 6  # for those in a crowded panel
# From one line to the next, in font sizes.
_LEADING = 1.25
# XML cannot hold most of these, and a line break would upset the layout.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text)


@lru_cache(maxsize=4096)
def _character_width(character: str) -> float:
    """In font sizes."""
    font = FontProperties(size=1)
    width, _, _ = text_to_path.get_text_width_height_descent(character * 2, font, ismath=False)
    single, _, _ = text_to_path.get_text_width_height_descent(character, font, ismath=False)
    return width - single


def width_of(text: str, size: float = NORMAL) -> float:
    """Of its longest line. Kerning is ignored, which errs on the wide side."""
    return size * max(sum(map(_character_width, line)) for line in text.split("\n"))


def widest(texts: Iterable[str], size: float = NORMAL) -> float:
    return max((width_of(text, size) for text in texts), default=0)


def tallest(texts: Iterable[str], size: float = NORMAL) -> float:
    lines = max((len(text.splitlines()) for text in texts), default=0)
    return lines * size * _LEADING


def wrapped(text: str, room: float, size: float = NORMAL) -> str:
    """The whole text, in lines that are no wider than the room."""
    text = printable(text)
    lines, characters = text, len(text)
    while characters > 1 and width_of(lines, size) > room:
        characters -= 1
        lines = textwrap.fill(text, characters)
    return lines
