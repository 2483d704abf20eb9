"""Where each variable lies in a row of numbers, and what a model gets for such rows."""

from collections.abc import Sequence
from typing import Any

from emo_ext.types import Floats
from emo_runner.core.variables.base import Variable


def spans(variables: Sequence[Variable]) -> list[tuple[Variable, slice]]:
    found, start = [], 0
    for variable in variables:
        stop = start + variable.width
        found.append((variable, slice(start, stop)))
        start = stop
    return found


def column_names(variables: Sequence[Variable]) -> list[str]:
    return [name for variable in variables for name in variable.columns]


def as_arrays(variables: Sequence[Variable], x: Floats) -> dict[str, Any]:
    return {variable.name: variable.values(x[:, span]) for variable, span in spans(variables)}


def as_points(variables: Sequence[Variable], x: Floats) -> list[dict[str, Any]]:
    """A dict per row: plain numbers and labels, and an array for a variable with a count."""
    if all(each.dtype is float and not each.count for each in variables):
        names = [each.name for each in variables]
        return [dict(zip(names, row, strict=False)) for row in x.tolist()]
    points: list[dict[str, Any]] = [{} for _ in range(len(x))]
    for variable, span in spans(variables):
        values, name = variable.values(x[:, span]), variable.name
        items = values if variable.count else values.tolist()
        for i, point in enumerate(points):
            point[name] = items[i]
    return points
