from collections.abc import Sequence

from emo_ext.rng import Rng
from emo_ext.types import Floats
from emo_ext.variation.base import Variation

class Neighbours:
    rows: int
    def __init__(self, features: Floats, unordered: Sequence[bool]) -> None: ...
    def nearest(self, target: Floats, rng: Rng) -> int: ...

class RowVariation(Variation):
    def __init__(
        self, variables: int, neighbours: Neighbours, mutation_probability: float
    ) -> None: ...
