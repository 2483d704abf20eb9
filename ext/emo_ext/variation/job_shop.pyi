from emo_ext.types import Indices
from emo_ext.variation.base import Variation

class JobShopVariation(Variation):
    def __init__(
        self,
        lengths: Indices,
        options: Indices,
        crossover_probability: float,
        mutation_probability: float,
    ) -> None: ...
