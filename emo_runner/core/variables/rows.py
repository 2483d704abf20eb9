"""Where each variable lies in a row of numbers, and what a model gets for such rows."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from emo_ext.types import Flags, Floats
from emo_runner.core.variables.base import Column, Variable


def spans(variables: Sequence[Variable]) -> list[tuple[Variable, slice]]:
    found, start = [], 0
    for variable in variables:
        stop = start + variable.width
        found.append((variable, slice(start, stop)))
        start = stop
    return found


def column_names(variables: Sequence[Variable]) -> list[str]:
    return [name for variable in variables for name in variable.columns]


def printed(variables: Sequence[Variable], x: Floats) -> list[Column]:
    return [column for each, span in spans(variables) for column in each.printed(x[:, span])]


def comparable(x: Floats) -> Floats:
    """Designs that equal themselves, which NaN for an absent variable does not."""
    return np.where(np.isnan(x), -np.inf, x)


def as_arrays(variables: Sequence[Variable], x: Floats) -> dict[str, Any]:
    arrays = {}
    for variable, span in spans(variables):
        values = variable.values(variable.filled(x[:, span]))
        is_absent = np.isnan(x[:, span.start])
        arrays[variable.name] = _blanked(values, is_absent) if variable.when else values
    return arrays


def _blanked(values: Any, is_absent: Flags) -> Any:
    """NaN among numbers, and else None. The type does not depend on whether any is absent."""
    if isinstance(values, dict):
        return {name: _blanked(each, is_absent) for name, each in values.items()}
    are_numbers = values.dtype.kind in "iuf"
    blanked = values.astype(float if are_numbers else object)
    blanked[is_absent] = np.nan if are_numbers else None
    return blanked


def as_points(variables: Sequence[Variable], x: Floats) -> list[dict[str, Any]]:
    """A dict per row, without the variables that are absent from it."""
    if all(each.dtype is float and not (each.count or each.when) for each in variables):
        names = [each.name for each in variables]
        return [dict(zip(names, row, strict=False)) for row in x.tolist()]
    points: list[dict[str, Any]] = [{} for _ in range(len(x))]
    for variable, span in spans(variables):
        block, name, having = x[:, span], variable.name, points
        if variable.when:
            rows = np.flatnonzero(~np.isnan(block[:, 0]))
            block, having = block[rows], [points[row] for row in rows.tolist()]
        for point, value in zip(having, variable.each_value(block), strict=True):
            point[name] = value
    return points
