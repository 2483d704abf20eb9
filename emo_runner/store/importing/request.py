"""The options of `emo import`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Entries = Literal["runs", "stages"]


@dataclass(frozen=True)
class Request:
    problem: str | None = None
    solver: str | None = None
    # Names or numbers of columns. A leading minus undoes a sign that another tool flipped.
    objectives: Sequence[str] = ()
    maximize: Sequence[str] = ()
    minimize: Sequence[str] = ()
    # Such as stress<=250, or the word none.
    constraints: Sequence[str] = ()
    # What the entries of a MOEA Framework file are.
    entries: Entries | None = None
