"""The scale of each column's axis."""

from dataclasses import dataclass, replace

import numpy as np

from emo_ext.types import Flags, Floats
from emo_runner.core.decades import approached_limit, crowded_limit, side_of, spans_decades
from emo_runner.core.penalties import penalty_levels
from emo_runner.store.pool import Pool


@dataclass(frozen=True)
class Scale:
    log: bool = False
    # What the axis spans, if some values lie off it.
    limits: tuple[float, float] | None = None
    # A logarithmic axis counts from `origin`. If that is not 0, `side` says where the values lie.
    origin: float = 0
    side: int | None = None
    # The round number onto which no value may be rounded in print.
    approached: float | None = None


def scales_of(designs: Pool) -> list[Scale]:
    """One for each column of the designs, and last for their violation."""
    about = designs.about
    minimised = designs.trials.f * about.priority().signs
    is_ordinary = minimised < penalty_levels(minimised)
    objectives = map(_objective_scale, designs.trials.f.T, is_ordinary.T)
    variables = [Scale(log=name in about.logarithmic) for name in about.variables]
    outputs = [_scale(values) for values in designs.trials.outputs.T]
    violation = Scale()
    return [*objectives, *variables, *outputs, violation]


def _objective_scale(values: Floats, is_ordinary: Flags) -> Scale:
    is_finite = np.isfinite(values)
    ordinary = values[is_ordinary & is_finite]
    scale = _scale(ordinary)
    if len(ordinary) == is_finite.sum():
        return scale
    return replace(scale, limits=(float(ordinary.min()), float(ordinary.max())))


def _scale(values: Floats) -> Scale:
    limit = crowded_limit(values)
    if limit is None:
        return Scale(log=spans_decades(values), approached=approached_limit(values))
    return Scale(log=True, origin=limit, side=side_of(values, limit), approached=limit)
