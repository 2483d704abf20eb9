"""The axis on which a column of a user's values is readable."""

from dataclasses import dataclass, replace

import numpy as np

from emo_ext.types import Floats
from emo_runner.core.decades import crowded_limit, side_of, spans_decades
from emo_runner.report.figures.model import Axis, tick_text

_MINUS = "\N{MINUS SIGN}"


@dataclass(frozen=True)
class ValueAxis:
    axis: Axis
    # If it has one, the axis shows the distance from this limit, on this side of it.
    limit: float | None = None
    side: int = 1

    def shown(self, values: Floats) -> Floats:
        return values if self.limit is None else self.side * (values - self.limit)

    def best_first(self, maximised: bool) -> "ValueAxis":
        """The same axis, running from the objective's best values to its worst."""
        higher_is_better = maximised == (self.side > 0)
        return replace(self, axis=replace(self.axis, reversed=higher_is_better))

    @property
    def remark(self) -> str:
        """For the end of a caption."""
        if self.limit is None:
            return ""
        limit = tick_text(self.limit)
        return f" {self.axis.name} is drawn as its distance from {limit}, on a logarithmic scale."


def plain_axis(name: str, values: Floats) -> ValueAxis:
    return ValueAxis(Axis.fitting(name, [values]))


def variable_axis(name: str, values: Floats) -> ValueAxis:
    """On a linear axis, values that span decades would lie in one heap."""
    if (values >= 0).all() and spans_decades(values):
        return ValueAxis(Axis.fitting(name, [values[values > 0]], log_from=1))
    return plain_axis(name, values)


def objective_axis(name: str, values: Floats) -> ValueAxis:
    """So would those that crowd towards a limit, as a reliability does towards 1."""
    limit = crowded_limit(values)
    if limit is None:
        return variable_axis(name, values)
    side = side_of(values, limit)
    distances = side * (values - limit)
    axis = Axis.fitting(name, [distances[distances > 0]], log_from=1)
    if side < 0:
        axis = replace(axis, prefix=f"{tick_text(limit).replace('-', _MINUS)} {_MINUS} ")
    else:
        axis = replace(axis, suffix=f" {_MINUS if limit > 0 else '+'} {tick_text(abs(limit))}")
    return ValueAxis(axis, limit, side)


def placed(axes: list[ValueAxis], points: Floats) -> Floats:
    """The points as these axes show them."""
    columns = [axis.shown(column) for axis, column in zip(axes, points.T, strict=True)]
    return np.column_stack(columns)
