from emo_ext.decomposition.scalarising import Scalariser
from emo_ext.evaluator import Evaluator
from emo_ext.population import Population
from emo_ext.rng import Rng
from emo_ext.selection.directions import Directions
from emo_ext.types import Indices
from emo_ext.variation.base import Variation

class Regions:
    def __init__(
        self,
        evaluator: Evaluator,
        population: Population,
        directions: Directions,
        neighbours: Indices,
        pbi: Scalariser,
        variation: Variation,
        rng: Rng,
        neighbourhood_probability: float,
    ) -> None: ...
    @property
    def population(self) -> Population: ...
    def generation(self) -> None: ...
