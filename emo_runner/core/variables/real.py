"""`{real: [low, high]}`, or just `[low, high]`."""

from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import Field

from emo_ext.types import Floats
from emo_runner.core.settings import Number
from emo_runner.core.variables.base import Grain, kind
from emo_runner.core.variables.numeric import Numeric, NumericDeclaration

_Bound = Annotated[Number, Field(ge=-1e150, le=1e150)]


class _Declaration(NumericDeclaration):
    real: tuple[_Bound, _Bound]


@kind
@dataclass(frozen=True)
class Real(Numeric):
    keyword = "real"
    usage = "[low, high]"
    declaration = _Declaration
    dtype = float

    @classmethod
    def parse(cls, name: str, given: _Declaration) -> Self:
        low, high = given.real
        return cls(name, low, high, count=given.count, log=given.log, step=given.step)

    def check(self, block: Floats) -> None:
        """Any number will do."""

    @property
    def continuous(self) -> bool:
        return not self.step and self.low < self.high

    @property
    def grain(self) -> Grain:
        return Grain.WHOLE if self.step else Grain.REAL
