"""Declaring variables."""

import math
import re
from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import Field

from emo_runner.core.coding import count_steps
from emo_runner.core.limits import MAX_OPTIONS, MAX_VARIABLES
from emo_runner.core.settings import Integer, Number, Settings
from emo_runner.core.variables import Variable
from emo_runner.errors import InputError, inside
from emo_runner.files.yaml import Unquoted

_FORMS = (
    "[low, high], binary, {integer: [low, high]}, {choice: [a, b]}, {shares: size} or "
    "{permutation: size}"
)
# Digits that nobody would write for a quantity: 007, or 1_2.
_CODE = re.compile(r"0[0-9]+$|[0-9]+(_[0-9]+)*_([0-9]{1,2}|[0-9]{4,})(_[0-9]+)*$")
_MOST_STEPS = 10**12
_Bound = Annotated[Number, Field(ge=-1e150, le=1e150)]
_Whole = Annotated[Integer, Field(ge=-(10**15), le=10**15)]


class Declaration(Settings):
    real: tuple[_Bound, _Bound] | None = None
    integer: tuple[_Whole, _Whole] | None = None
    binary: bool | None = None
    choice: list[Any] | None = Field(None, min_length=1)
    permutation: Integer | None = Field(None, ge=1, le=MAX_VARIABLES)
    shares: Integer | None = Field(None, ge=2, le=MAX_VARIABLES)
    log: bool = False
    step: Number | None = Field(None, gt=0)
    count: Integer | None = Field(None, ge=1, le=MAX_VARIABLES)


def declare_all(declarations: dict[str, Any]) -> list[Variable]:
    variables, options = [], 0
    for name, value in declarations.items():
        with inside("variables", name):
            variable = declare(name, value)
            options += len(variable.choices) * (variable.count or 1)
            if options > MAX_OPTIONS:
                raise InputError(
                    f"options times count, over all choices, comes to {options:,}, and the limit "
                    f"is {MAX_OPTIONS:,}; use {{integer: [0, {len(variable.choices) - 1}]}} and "
                    "look the option up in the model"
                )
        variables.append(variable)
    return variables


def declare(name: str, value: Any) -> Variable:
    if isinstance(value, list | tuple):
        value = {"real": value}
    elif isinstance(value, str) and value.lower() == "binary":
        value = {"binary": True}
    if not isinstance(value, dict):
        raise InputError(f"must be {_FORMS}")
    given = Declaration.check(value)
    kinds = [kind for kind, setting in given if setting and kind not in ("count", "log", "step")]
    if len(kinds) != 1 or ((given.permutation or given.shares) and given.count):
        raise InputError(f"must be one of {_FORMS}; all but the last two may have a count")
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
    kind, count = "real" if given.shares else kinds[0], given.permutation or given.shares
    variable = Variable(
        name,
        kind,
        low,
        high,
        count or given.count,
        choices,
        labels,
        given.log,
        given.step,
        bool(given.shares),
    )
    _require_sound_scale(variable)
    return variable


def _require_sound_scale(variable: Variable) -> None:
    if variable.log and (variable.kind not in ("real", "integer") or variable.shares):
        raise InputError("only goes with real or integer; remove it", "log")
    if variable.log and variable.low < 1e-150:
        raise InputError(f"needs a lower bound above 0, not {variable.low:g}; raise it", "log")
    if not variable.step:
        return
    if variable.log or variable.kind not in ("real", "integer"):
        raise InputError(
            "only goes with real, integer or shares, and not with log; remove it", "step"
        )
    if variable.kind == "integer" and not variable.step.is_integer():
        raise InputError("must be a whole number; or make the variable real", "step")
    steps = count_steps(variable)
    if steps > _MOST_STEPS:
        raise InputError(f"gives over {_MOST_STEPS:,} values; raise or remove it", "step")
    if not steps and variable.low < variable.high:
        raise InputError("is larger than the range; lower it", "step")
    if variable.shares and abs(steps * variable.step - 1) > 1e-9:
        raise InputError("must divide 1, as 0.05 does; change it", "step")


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
