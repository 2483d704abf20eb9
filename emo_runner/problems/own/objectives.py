"""What `minimize` and `maximize` hold: names of a model's values, formulas, or both."""

from collections.abc import Iterator, Mapping
from typing import Any

from emo_runner.core.settings import as_list, as_text
from emo_runner.errors import InputError, inside

# Formulas by name; or a list, in which a formula is such a dict with one entry.
Objectives = dict[str, str] | list[str | dict[str, str]]


def as_formula(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float | list):
        raise InputError("must be a formula; put it in quotes")
    return str(value)


def checked_objectives(value: Any) -> Objectives:
    if isinstance(value, Mapping):
        return _formulas(value)
    listed: list[str | dict[str, str]] = []
    for each in as_list(value):
        if isinstance(each, Mapping):
            listed += [{name: text} for name, text in _formulas(each).items()]
        else:
            listed.append(as_text(each))
    return listed


def entries_of(objectives: Objectives) -> Iterator[tuple[str, str | None]]:
    """Each name in order, with its formula if it has one."""
    for each in [objectives] if isinstance(objectives, dict) else objectives:
        yield from each.items() if isinstance(each, dict) else [(each, None)]


def _formulas(pairs: Mapping[Any, Any]) -> dict[str, str]:
    formulas = {}
    for name, text in pairs.items():
        with inside(name):
            formulas[as_text(name)] = as_formula(text)
    return formulas
