"""What is written into a table."""

from collections.abc import Mapping

# Text stays text, even if it looks like a number or a formula. An empty text clears the cell.
Cell = str | float
# Some cells of a row, by their column's place from 0.
Placed = Mapping[int, Cell]


class CannotKeep(Exception):
    """Writing would lose or falsify something. The message says what."""


def numeral(number: float) -> str:
    """The shortest text that gives the number back."""
    return repr(float(number) + 0.0).removesuffix(".0")  # -0 is 0
