"""The key `within`: differences too small to decide a level."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import PlainValidator, WithJsonSchema

from emo_runner.core.settings import as_number, as_text
from emo_runner.errors import InputError, inside, shown

# A number in the objective's units, or a percentage as text.
Margin = float | str


def amount_and_share(margin: Margin) -> tuple[float, float]:
    return (0.0, float(margin[:-1]) / 100) if isinstance(margin, str) else (margin, 0.0)


def _margin(value: Any) -> Margin:
    if value is None:  # as YAML reads {cost:1%} and {cost: 0,5%}
        raise InputError("has no value; put a space after the colon, and a point in decimals")
    relative = isinstance(value, str) and value.strip().endswith("%")
    try:
        number = as_number(value.strip()[:-1] if relative else value)
    except InputError:
        message = f"must be a number or a percentage, such as 0.5 or 1%, not {shown(value)}"
        raise InputError(message) from None
    if number < 0:
        raise InputError("cannot be negative, also for a maximised objective; drop the sign")
    return f"{number!r}".removesuffix(".0") + "%" if relative else number


def checked_within(value: Any) -> dict[str, Margin] | str:
    if isinstance(value, list | tuple):
        raise InputError("cannot be a list; write it as in {cost: 1%, mass: 0.5}")
    if not isinstance(value, Mapping):
        margin = 0 if value is None else _margin(value)
        if isinstance(margin, str):
            return margin
        if not margin:
            return {}
        raise InputError(
            f"a number is in one objective's units; name it, as in {{cost: {margin:g}}}, or give "
            "a percentage for all"
        )
    margins = {}
    for name, margin in value.items():
        with inside(str(name)):
            margins[as_text(str(name))] = _margin(margin)
    return margins


_PERCENTAGE = {"type": "string", "pattern": "%$"}
Within = Annotated[
    dict[str, Margin] | str,
    PlainValidator(checked_within),
    WithJsonSchema(
        {
            "anyOf": [
                _PERCENTAGE,
                {
                    "type": "object",
                    "additionalProperties": {"anyOf": [_PERCENTAGE, {"type": "number"}]},
                },
            ]
        }
    ),
]
