from collections.abc import Sequence

from emo_ext.variation.base import Variation
from emo_ext.variation.real import RealVariation

class IntegerVariation(RealVariation): ...

class ChoiceVariation(Variation):
    def __init__(self, variables: int, options: int, mutation_probability: float) -> None: ...

class PermutationVariation(Variation):
    def __init__(self, variables: int, mutation_probability: float) -> None: ...

class MixedVariation(Variation):
    def __init__(self, parts: Sequence[Variation], crossover_probability: float) -> None: ...
