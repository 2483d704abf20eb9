"""The `emo` command with one more kind of variable: `{power_of_two: [1, 6]}` is 2, 4, ... or 64."""

from dataclasses import dataclass

import numpy as np

from emo_runner.__main__ import main
from emo_runner.core.settings import Settings
from emo_runner.core.variables.base import Grain, Variable, kind
from emo_runner.core.variables.numeric import ordered_variation


class Declaration(Settings):
    power_of_two: tuple[int, int]


@kind
@dataclass(frozen=True)
class PowerOfTwo(Variable):
    keyword = "power_of_two"
    usage = "{power_of_two: [least, greatest]}"
    declaration = Declaration
    recodes = True
    grain = Grain.WHOLE
    variation = ordered_variation

    @classmethod
    def parse(cls, name, given):
        least, greatest = given.power_of_two
        return cls(name, low=2**least, high=2**greatest)

    @property
    def coordinate_bounds(self):
        return np.log2(self.low), np.log2(self.high)

    def decode(self, block, clean=True):
        return 2**block

    def encode(self, block):
        return np.rint(np.log2(block))

    def fault(self, columns):
        return "is no power of two" if self.outside(columns[None]).any() else ""


if __name__ == "__main__":
    main()
