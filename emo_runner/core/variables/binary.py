"""`binary`, or `{binary: true, count: 8}`."""

from dataclasses import dataclass
from typing import Self

from emo_ext.variation.mixed import ChoiceVariation
from emo_runner.core.parameters import Operators
from emo_runner.core.settings import Settings
from emo_runner.core.variables.base import Count, Variable, kind
from emo_runner.errors import InputError


class _Declaration(Settings):
    binary: bool
    count: Count | None = None


@kind
@dataclass(frozen=True)
class Binary(Variable):
    keyword = "binary"
    usage = "binary"
    declaration = _Declaration
    dtype = bool

    @classmethod
    def parse(cls, name: str, given: _Declaration) -> Self:
        if not given.binary:
            raise InputError("must be true; or declare another kind", "binary")
        return cls(name, low=0, high=1, count=given.count)

    def variation(self, operators: Operators, mutation_rate: float) -> ChoiceVariation:
        return ChoiceVariation(self.width, options=2, mutation_probability=mutation_rate)
