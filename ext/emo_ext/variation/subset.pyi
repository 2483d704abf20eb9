from emo_ext.variation.base import Variation
from emo_ext.variation.neighbours import Neighbours

class SubsetVariation(Variation):
    def __init__(
        self,
        items: int,
        least: int,
        most: int,
        mutation_probability: float,
        neighbours: Neighbours | None = None,
    ) -> None: ...

class CountedBitVariation(Variation):
    def __init__(
        self, variables: int, least: int, most: int, mutation_probability: float
    ) -> None: ...
