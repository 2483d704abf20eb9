from emo_ext.variation.base import Variation

class BitVariation(Variation):
    def __init__(
        self, variables: int, cuts: int, crossover_probability: float, mutation_probability: float
    ) -> None: ...
