"""Variables as plain data, for a results folder."""

from dataclasses import fields
from functools import cache
from typing import Any

from pydantic import TypeAdapter

from emo_runner.core.variables.base import KINDS, Variable


def as_stored(variable: Variable) -> dict[str, Any]:
    """Its kind, and the fields that differ from their defaults."""
    stored = {"kind": variable.keyword}
    for field in fields(variable):
        value = getattr(variable, field.name)
        if value != field.default:
            stored[field.name] = value
    return stored


def from_stored(stored: dict[str, Any]) -> Variable:
    """Raises a ValueError if the data describe no variable."""
    kind = KINDS.get(str(stored.get("kind")))
    if kind is None:
        raise ValueError("a variable is of an unknown kind")
    return _checker(kind).validate_python(stored)


@cache
def _checker(kind: type) -> TypeAdapter[Variable]:
    return TypeAdapter(kind)
