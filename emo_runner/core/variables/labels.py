"""Words in tables: printing them, and finding them again as people typed them."""

import csv
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from emo_ext.types import Floats
from emo_runner.core.variables.base import Column
from emo_runner.errors import InputError, shown, suggestion

# A member with one of these signs is quoted in a list.
_SIGNS = re.compile(r"""[][,;"']|^\s|\s$""")
# More labels than these would take seconds to compare with a mistyped one.
_MOST_SUGGESTED = 2000


def labelled(name: str, places: Floats, words: Sequence[str]) -> Column:
    """With only those of the words that come up. Without words, the places are plain numbers."""
    if not words:
        return Column(name, places)
    used = np.unique(places[~np.isnan(places)])
    renumbered = np.where(np.isnan(places), np.nan, used.searchsorted(places))
    return Column(name, renumbered, [words[place] for place in used.astype(int).tolist()])


def place_among(labels: tuple[str, ...], text: str, name: str) -> int:
    """Case matters only where it tells two labels apart. A spreadsheet writes 1.10 as 1.1."""
    places = _places(labels)
    for form in (text, text.casefold(), _as_number(text)):
        if (place := places.get(form)) is not None:
            return place
    hint = suggestion(text, labels) if len(labels) <= _MOST_SUGGESTED else "check its spelling"
    raise InputError(f"{name} cannot be {shown(text)}; {hint}")


@lru_cache(16)
def _places(labels: tuple[str, ...]) -> dict[str | float, int | None]:
    """None for a form that several labels have."""
    places: dict[str | float, int | None] = {}
    for place, label in enumerate(labels):
        for form in {label.casefold(), _as_number(label)}:
            places[form] = None if form in places else place
    return places | {label: place for place, label in enumerate(labels)}


def _as_number(text: str) -> float | str:
    """Or the text, if it is none."""
    try:
        return float(text)
    except ValueError:
        return text


def as_list(members: Iterable[str]) -> str:
    """As in [Oslo, "Paris, Texas"]."""
    quoted = ('"' + m.replace('"', '""') + '"' if _SIGNS.search(m) else m for m in members)
    return f"[{', '.join(quoted)}]"


def members_in(text: str, labels: tuple[str, ...]) -> list[str]:
    """Those of a list with or without brackets, between commas, semicolons or blanks."""
    known = _places(labels)
    if text not in known and text[:1] + text[-1:] in ("[]", "()", "{}"):
        text = text[1:-1].strip()
    if text in known:
        return [text]
    outside_quotes = re.sub(r'"[^"]*"', "", text)
    delimiter = next((sign for sign in ";,|" if sign in outside_quotes), " ")
    if delimiter == " " and text.casefold() in known:
        return [text]
    quote = "'" if text.startswith("'") else '"'  # as Python prints a list
    cells = next(csv.reader([text], delimiter=delimiter, quotechar=quote, skipinitialspace=True))
    return [cell if cell in known else cell.strip() for cell in cells if cell.strip()]
