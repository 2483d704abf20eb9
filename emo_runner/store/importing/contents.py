"""What every reader returns."""

from collections.abc import Callable
from dataclasses import dataclass, field

from emo_ext.types import Floats
from emo_runner.files.columns import Column
from emo_runner.files.number_table import NumberTable, Rows


@dataclass(frozen=True)
class Part:
    """The rows of one run, with the labels and the seed that the file gives it."""

    rows: Rows
    problem: str = ""
    solver: str = ""
    seed: int | None = None
    # Which of a benchmark's instances it is. Two of them never share a problem.
    instance: str = ""


@dataclass(frozen=True)
class Contents:
    # The format, for the user.
    kind: str
    columns: list[Column]
    parts: list[Part]
    # These rows of these columns, checked to be finite numbers.
    numbers: Callable[[Rows, list[int]], Floats]
    # Of these rows, judged by these columns; None if all are feasible.
    violations: Callable[[list[Column], Rows], Floats] | None = None
    # Which columns have anything in these rows; None if all do.
    filled: Callable[[Rows], list[Column]] | None = None
    # The places of the columns that the file says are maximised; None if it does not say.
    maximized: list[int] | None = None
    # Does the tool allow either direction, and not write it?
    hides_directions: bool = False
    # Are any columns after the last objective constraints, whose limits the file does not give?
    ends_in_constraints: bool = False
    # Why it cannot be imported, unless the user names its objectives.
    objection: str = ""
    # Are the parts' problems suffixes to the user's label?
    suffixes: bool = False
    # What the columns are of, unless the file is no table.
    table: NumberTable | None = None
    notes: list[str] = field(default_factory=list)
