from emo_ext.evaluator import Evaluator
from emo_ext.population import Population
from emo_ext.rng import Rng
from emo_ext.variation.base import Variation

class SteadyState:
    def __init__(
        self,
        evaluator: Evaluator,
        population: Population,
        variation: Variation,
        rng: Rng,
        samples: int,
    ) -> None: ...
    @property
    def population(self) -> Population: ...
    def generation(self) -> None: ...
