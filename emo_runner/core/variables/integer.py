"""`{integer: [low, high]}`."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field

from emo_ext.types import Floats
from emo_runner.core import settings
from emo_runner.core.variables.base import Grain, kind
from emo_runner.core.variables.numeric import Numeric, NumericDeclaration
from emo_runner.errors import InputError

_Bound = Annotated[settings.Integer, Field(ge=-(10**15), le=10**15)]


class _Declaration(NumericDeclaration):
    integer: tuple[_Bound, _Bound]


@kind
@dataclass(frozen=True)
class Integer(Numeric):
    keyword = "integer"
    usage = "{integer: [low, high]}"
    declaration = _Declaration

    @classmethod
    def parse(cls, name: str, given: _Declaration) -> Self:
        low, high = given.integer
        return cls(name, low, high, count=given.count, log=given.log, step=given.step)

    def _check_step(self, step: float) -> None:
        if step % 1:
            raise InputError("must be a whole number; or make the variable real", "step")
        super()._check_step(step)

    @property
    def has_hidden_grid(self) -> bool:
        return self.log

    def decode(self, block: Floats, clean: bool = True) -> Floats:
        columns = super().decode(block, clean)
        return np.rint(columns) if self.log else columns

    @property
    def grain(self) -> Grain:
        return Grain.REAL if self.log else Grain.WHOLE
