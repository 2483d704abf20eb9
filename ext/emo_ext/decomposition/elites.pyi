from emo_ext.decomposition.scalarising import Scalariser
from emo_ext.evaluator import Evaluator
from emo_ext.population import Population
from emo_ext.rng import Rng
from emo_ext.types import Floats, Indices
from emo_ext.variation.real import RealVariation

class Elites:
    def __init__(self, scalariser: Scalariser, capacity: int, norm: float) -> None: ...
    def update(self, f: Floats, held: int) -> Indices: ...
    def search_locally(
        self,
        archive: Population,
        evaluator: Evaluator,
        variation: RealVariation,
        rng: Rng,
        roulette: bool,
    ) -> Population: ...
