from emo_ext.population import Population
from emo_ext.rng import Rng
from emo_ext.types import Floats, Indices

class Variation:
    variables: int
    def random(self, count: int, rng: Rng) -> Floats: ...
    def breed(
        self, population: Population, parents: Indices, count: int, rng: Rng
    ) -> Population: ...
