"""The values of a column of which nothing is known: numbers, texts, or some of each."""

import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from emo_ext.types import Floats
from emo_runner.core.texts import code_of
from emo_runner.errors import InputError
from emo_runner.files.outcomes import is_blank

# As a number, a code such as 007, 1_2 or a long serial number would be changed.
_CODE = re.compile(r"0\d+|\d{16,}|\d+(_\d+)+")


def values_of_cells(cells: Sequence[str], read: Callable[[str], float]) -> Floats:
    """For a column's distinct cells. `read` gives a cell's number, or raises an InputError.

    Where most of them are numbers, a remark such as "n.d." stays beside those as a text. Otherwise
    all are text, so that the sample 1E5 keeps its name and "none" can be an additive.
    """
    numbers = np.array([_number(cell, read) for cell in cells], float)
    is_number = ~np.isnan(numbers)
    is_word = ~is_number & ~np.array(list(map(is_blank, cells)), bool)
    is_numeric = is_number.any() and is_number.sum() >= is_word.sum()
    if is_numeric and not any(map(_CODE.fullmatch, cells)):
        places = np.flatnonzero(is_word).tolist()
    else:
        numbers[:] = np.nan
        places = [place for place, cell in enumerate(cells) if cell]
    numbers[places] = [code_of(cells[place]) for place in places]
    return numbers


def _number(cell: str, read: Callable[[str], float]) -> float:
    try:
        return read(cell)
    except InputError:
        return math.nan
