"""Declaring variables."""

import math
import re
from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import Field

from emo_runner.core.limits import MAX_VARIABLES
from emo_runner.core.settings import Integer, Number, Settings
from emo_runner.core.variables import Variable
from emo_runner.errors import InputError
from emo_runner.files.yaml import Unquoted

_FORMS = "[low, high], binary, {integer: [low, high]}, {choice: [a, b]} or {permutation: size}"
# Digits that nobody would write for a quantity: 007, or 1_2.
_CODE = re.compile(r"0[0-9]+$|[0-9]+(_[0-9]+)*_([0-9]{1,2}|[0-9]{4,})(_[0-9]+)*$")
_Bound = Annotated[Number, Field(ge=-1e150, le=1e150)]
_Whole = Annotated[Integer, Field(ge=-(10**15), le=10**15)]


class Declaration(Settings):
    real: tuple[_Bound, _Bound] | None = None
    integer: tuple[_Whole, _Whole] | None = None
    binary: bool | None = None
    choice: list[Any] | None = Field(None, min_length=1)
    permutation: Integer | None = Field(None, ge=1, le=MAX_VARIABLES)
    count: Integer | None = Field(None, ge=1, le=MAX_VARIABLES)


def declare(name: str, value: Any) -> Variable:
    if isinstance(value, list | tuple):
        value = {"real": value}
    elif isinstance(value, str) and value.lower() == "binary":
        value = {"binary": True}
    if not isinstance(value, dict):
        raise InputError(f"must be {_FORMS}")
    given = Declaration.check(value)
    kinds = [kind for kind, setting in given if setting and kind != "count"]
    if len(kinds) != 1 or (given.permutation and given.count):
        raise InputError(f"must be one of {_FORMS}; all but the last may have a count")
    choices = tuple(options(given.choice or ()))
    plain = all(
        isinstance(each, str | int) or (isinstance(each, float) and math.isfinite(each))
        for each in choices
    )
    if not plain or len(set(map(str, choices))) < len(choices):
        raise InputError(
            "must list distinct words or numbers; put unusual ones in quotes", "choice"
        )
    low, high = given.real or given.integer or (0, (given.permutation or len(choices) or 2) - 1)
    if low > high:
        raise InputError(f"its lower bound {low:g} is above its upper bound {high:g}; swap them")
    labels = tuple(map(str, given.choice or ()))
    return Variable(name, kinds[0], low, high, given.permutation or given.count, choices, labels)


def options(typed: Iterable[Any]) -> list[Any]:
    """What a model gets for a choice's options. Numbers stay numbers, unless they stand among
    words and would be spelled differently, as in [007, 1.10] or [v1, 1.10]."""
    typed = list(typed)
    values = [each.value if isinstance(each, Unquoted) else each for each in typed]
    bare = [each for each in typed if isinstance(each, Unquoted)]
    numbers = [each for each in bare if type(each.value) in (int, float)]
    as_words = any(each.value is None or _CODE.match(each) for each in bare) or (
        any(each != str(each.value) for each in numbers)
        and (
            any(isinstance(each, str) for each in values)
            or len(set(map(str, values))) < len(values)
        )
    )
    return (
        [str(each) if isinstance(each, Unquoted) else each for each in typed]
        if as_words
        else values
    )


def as_read(declaration: Any) -> Any:
    """The declaration as a run's key holds it: with the options that a model gets."""
    if not isinstance(declaration, dict):
        return declaration
    return {
        key: options(value) if isinstance(value, list) else value
        for key, value in declaration.items()
    }
