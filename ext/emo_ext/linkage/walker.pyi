from emo_ext.evaluator import Evaluator
from emo_ext.population import Population
from emo_ext.rng import Rng

class Walker:
    fallback: Population
    def __init__(self, evaluator: Evaluator, rng: Rng) -> None: ...
    def start_from(self, starts: Population) -> None: ...
