"""What every kind of variable provides.

A variable has three representations:

- its *coordinates*, which solvers move, such as a logarithm or a number of steps;
- its columns in a *design*, which are stored: the number itself, or an option's index;
- its *value*, which a model gets, such as a word or an array.

A *block* holds its coordinates or its columns, with a row per solution.

Where its `when` does not hold, a variable is *absent*, and its columns are NaN. Of a kind's methods
only `printed` ever sees such rows.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Annotated, Any, ClassVar, NamedTuple, Self, TypeVar

import numpy as np
from pydantic import Field

from emo_ext.types import Flags, Floats
from emo_ext.variation.base import Variation
from emo_runner.core.catalogue import Catalogue
from emo_runner.core.limits import MAX_VARIABLES
from emo_runner.core.parameters import Operators
from emo_runner.core.settings import Integer, Settings
from emo_runner.errors import InputError

# Continuous values that are decoded keep so many digits: few enough for a design to come back
# exactly from its coordinates.
DIGITS = 12
# What that rounding may change, as a share of the value.
_ROUNDING = 1e-11

Count = Annotated[Integer, Field(ge=1, le=MAX_VARIABLES)]


class Grain(IntEnum):
    """What a coordinate holds. Kernels get these numbers through `Space.grains`."""

    REAL = 0
    WHOLE = 1
    UNORDERED = -1


class Column(NamedTuple):
    """A column of a table of designs, with NaN for an empty cell."""

    name: str
    values: Floats
    # What is shown in place of 0, 1, 2, ...; None if the numbers are.
    labels: Sequence[str] | None = None
    log: bool = False
    # Does it say the same as an earlier column?
    is_repeat: bool = False


class Cells(NamedTuple):
    """One row of a user's table, by the headings. The text of a cell that it lacks is empty."""

    text: Callable[[str], str]
    number: Callable[[str], float]


@dataclass(frozen=True)
class Identity:
    """What the keys of stored runs and records hold of a variable. Any change makes them stale."""

    name: str
    kind: str
    count: int | None
    choices: tuple[Any, ...] = ()
    has_round_values: bool = False
    is_shifted: bool = False


@dataclass(frozen=True)
class Variable(ABC):
    """The defaults suit whole numbers without an order, which solvers move as they are.

    The fields are stored with the results, so they must be plain data. A kind checks them in
    `__post_init__`.
    """

    # The key that declares this kind, and how messages show such a declaration.
    keyword: ClassVar[str]
    usage: ClassVar[str]
    # All the keys that its declaration may have.
    declaration: ClassVar[type[Settings]]
    # The narrowest type that holds its values. With `float`, its values are its columns.
    dtype: ClassVar[type] = int
    # Do its coordinates depend on each other, so that only its own variation may move them?
    moves_as_a_whole: ClassVar[bool] = False
    # Does `balance` do anything?
    balances: ClassVar[bool] = False
    # Do its columns hold the places of items, which mean little as numbers? Then it brings its own
    # `printed`, `read` and `descriptors`, and `surrogate` breeds it by its own variation.
    is_composite: ClassVar[bool] = False

    name: str
    # The bounds of each of its columns.
    low: float
    high: float
    # None for a single value.
    count: Count | None = None
    # A test on the other variables. Any kind may have one, so no kind's declaration holds it.
    when: str = field(default="", kw_only=True)

    # Parsing

    @classmethod
    @abstractmethod
    def parse(cls, name: str, given: Any) -> Self:
        """From a checked `declaration`."""

    def fitted_to(self, low: float, high: float) -> Self:
        """As it stands in for variables with these bounds in another library's problem."""
        return self

    def identity(self) -> Identity:
        return Identity(self.name, self.keyword, self.count, self.options, self.has_round_values)

    # Checking

    def check(self, block: Floats) -> None:
        """Refuse columns that no clipping to the bounds would turn into values."""
        self._require_whole(block)

    def check_coordinates(self, block: Floats) -> None:
        """The same, before a kernel sees coordinates."""
        if self.grain is not Grain.REAL:
            self._require_whole(block)

    def require_options(self, block: Floats) -> None:  # noqa: B027
        """Refuse what lies beyond the bounds, if clipping it would make no sense."""

    def fault(self, columns: Floats) -> str:
        """Why a design that a user gave within the bounds is not allowed; empty if it is."""
        return ""

    def outside(self, block: Floats) -> Flags:
        """The rows that lie beyond its bounds or off its steps."""
        within = block.clip(self.low, self.high)
        is_off = ~np.isclose(self.nearest(within), block, rtol=_ROUNDING, atol=0)
        return ((within != block) | is_off).any(axis=1)

    def _require_whole(self, block: Floats) -> None:
        if (block != np.rint(block)).any():
            raise InputError(f"{self.name} must hold whole numbers")

    # From coordinates to columns, and back

    @property
    def recodes(self) -> bool:
        """Do its coordinates differ from its columns? Only then are they decoded and encoded."""
        return False

    @property
    def has_hidden_grid(self) -> bool:
        """Do its values lie on a grid that its coordinates do not show?"""
        return False

    def decode(self, block: Floats, clean: bool = True) -> Floats:
        """From coordinates to columns. Unless `clean`, continuous values keep all their digits."""
        return block

    def encode(self, block: Floats) -> Floats:
        """From columns to coordinates."""
        return block

    def balance(self, block: Floats) -> Floats:
        """Coordinates that decode to the same columns, and make better parents."""
        return block

    def nearest(self, block: Floats) -> Floats:
        """The columns that a solver can reach, for columns within the bounds."""
        return self.decode(self.encode(block).clip(*self.coordinate_bounds))

    @property
    def resting(self) -> Floats:
        """The coordinates that stand for it where it is absent."""
        low, high = self.coordinate_bounds
        middle = low / 2 + high / 2
        by_grain = {Grain.REAL: middle, Grain.WHOLE: middle // 1, Grain.UNORDERED: low}
        return np.full(self.width, by_grain[self.grain], float)

    def filled(self, block: Floats) -> Floats:
        """Its columns, with some value where it is absent."""
        if not self.when:
            return block
        return np.where(np.isnan(block), self.decode(self.resting[None]), block)

    # From columns to what models and formulas get

    @property
    def catalogue(self) -> Catalogue | None:
        """The table whose rows it picks, if it does."""
        return None

    @property
    def options(self) -> tuple[Any, ...]:
        """The values behind its columns, if those hold indices."""
        return ()

    @property
    def words(self) -> tuple[str, ...]:
        """The words that formulas compare it with, if they cannot compute with it."""
        return ()

    @property
    def continuous(self) -> bool:
        """Can it be moved by any amount, and so onto an equality?"""
        return False

    @property
    def has_round_values(self) -> bool:
        """Are its values decimals, so that formulas must take 0.1 + 0.2 for 0.3?"""
        return False

    def values(self, block: Floats) -> Any:
        """What a model gets: an array with a row per design."""
        values = block.copy() if self.dtype is float else block.astype(int)
        return values if self.count else values[:, 0]

    def each_value(self, block: Floats) -> list[Any]:
        """What a model gets that takes one design at a time."""
        values = self.values(block)
        return list(values) if self.count else values.tolist()

    def numbers(self, columns: Floats) -> Floats:
        """What a formula computes with, in the same shape."""
        return columns

    # Printing

    @property
    def width(self) -> int:
        return self.count or 1

    @property
    def columns(self) -> list[str]:
        """Their headings."""
        return [f"{self.name}[{i}]" for i in range(self.count)] if self.count else [self.name]

    @property
    def labels(self) -> tuple[str, ...]:
        """What tables show in place of 0, 1, 2, ...; empty if they show the numbers."""
        return ()

    @property
    def log(self) -> bool:
        """Does it belong on a logarithmic axis?"""
        return False

    def as_printed(self) -> Self:
        """With the values that a reader of its tables would take it to have."""
        return self

    def printed(self, block: Floats) -> list[Column]:
        """What tables show of these designs. The headings do not depend on them."""
        labels = self.labels or None
        pairs = zip(self.columns, block.T, strict=True)
        return [Column(name, values, labels, self.log) for name, values in pairs]

    def read(self, cells: Cells) -> Floats:
        """For a composite: its columns, from cells such as `printed` gives."""
        raise NotImplementedError

    # Varying

    @property
    def coordinate_bounds(self) -> tuple[float, float]:
        return self.low, self.high

    @property
    def grain(self) -> Grain:
        return Grain.UNORDERED

    @abstractmethod
    def variation(self, operators: Operators, mutation_rate: float) -> Variation:
        """The kernel that samples, crosses and mutates its coordinates.

        A problem of real coordinates only, or of bits only, has one kernel for all of them instead.
        """

    def descriptors(self, block: Floats) -> tuple[Floats, Sequence[bool]]:
        """For a composite: what a Gaussian process learns from in place of these coordinates; and
        which of those columns have no order. The others lie in [0, 1]."""
        raise NotImplementedError

    @property
    def combinations(self) -> float:
        """If it moves as a whole: how many values it has; infinite if they are too many to list."""
        return float("inf")

    @property
    def listed(self) -> Floats:
        """The coordinates of all its `combinations`."""
        raise NotImplementedError


KINDS: dict[str, type[Variable]] = {}
# The keys of all declarations, each with the kinds that take it; and those that are true or false.
KEYS: dict[str, list[str]] = {}
SWITCHES: set[str] = set()

Kind = TypeVar("Kind", bound=type[Variable])


def kind(cls: Kind) -> Kind:
    """Let declarations use the decorated class."""
    KINDS[cls.keyword] = cls
    for key, about in cls.declaration.model_fields.items():
        KEYS.setdefault(key, []).append(cls.keyword)
        if about.annotation is bool:
            SWITCHES.add(key)
    return cls
