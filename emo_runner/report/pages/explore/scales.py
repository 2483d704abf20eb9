"""The scale of each column's axis."""

from dataclasses import dataclass

import numpy as np

from emo_ext.types import Flags, Floats
from emo_runner.analysis.designs import Designs
from emo_runner.core.decades import spans_decades
from emo_runner.core.penalties import penalty_levels


@dataclass(frozen=True)
class Scale:
    log: bool = False
    # What the axis spans, if some values lie off it.
    limits: tuple[float, float] | None = None


def scales_of(designs: Designs) -> list[Scale]:
    """One for each column of the designs' values."""
    about = designs.about
    minimised = designs.f * about.priority().signs
    is_ordinary = minimised < penalty_levels(minimised)
    first_output = len(about.objectives) + len(about.variables)
    objectives = map(_objective_scale, designs.f.T, is_ordinary.T)
    variables = [Scale(log=name in about.logarithmic) for name in about.variables]
    outputs = [Scale(log=spans_decades(values)) for values in designs.values.T[first_output:-1]]
    violation = Scale()
    return [*objectives, *variables, *outputs, violation]


def _objective_scale(values: Floats, is_ordinary: Flags) -> Scale:
    is_finite = np.isfinite(values)
    ordinary = values[is_ordinary & is_finite]
    log = spans_decades(ordinary)
    if len(ordinary) == is_finite.sum():
        return Scale(log)
    return Scale(log, (float(ordinary.min()), float(ordinary.max())))
