"""Zeromax-Onemax, Trap5-InvTrap5 and LOTZ. Both objectives are maximised."""

from functools import partial

import numpy as np
from pydantic import Field

from emo_ext.problems.binary import BitFunction, Lotz, Trap5, ZeromaxOnemax
from emo_ext.types import Floats
from emo_runner.core.limits import MAX_VARIABLES
from emo_runner.core.problem import Knowledge, Model
from emo_runner.core.settings import Integer
from emo_runner.core.space import Bits
from emo_runner.problems.registry import ProblemSettings, Suite, register


class Length(ProblemSettings):
    variables: Integer | None = Field(
        None, ge=1, le=MAX_VARIABLES, description="bits; by default 100"
    )


def _line(low: int, high: int) -> Floats:
    values = np.arange(low, high + 1.0)
    return np.column_stack([values, values[::-1]])


def _build(kernel: type[BitFunction], settings: Length) -> Model:
    length = settings.variables or 100
    return Model(
        function=partial(kernel, length),
        space=Bits(length),
        objectives=["f1", "f2"],
        maximize=["f1", "f2"],
        tags=(f"d{length}",) if settings.variables else (),
        known=Knowledge(
            pareto_front=lambda _: _line(length * 4 // 5 if kernel is Trap5 else 0, length),
            whole_front=True,
        ),
    )


register(
    "zeromax-onemax",
    "the numbers of ones and of zeros",
    Length,
    partial(_build, ZeromaxOnemax),
    Suite.BITS,
)
register(
    "trap5-invtrap5", "deceptive blocks of five bits", Length, partial(_build, Trap5), Suite.BITS
)
register("lotz", "leading ones against trailing zeros", Length, partial(_build, Lotz), Suite.BITS)
