from emo_ext.function import Function
from emo_ext.goal import Goal
from emo_ext.population import Population
from emo_ext.rng import Rng
from emo_ext.types import Floats, Indices

class Evaluator:
    budget: int
    limit: int
    reached_at: int
    improved_at: int
    reciprocal: bool
    trouble: str
    used: int
    failed: int
    screened: int
    timed_out: bool
    snapshots: list[tuple[int, Floats]]
    def __init__(
        self,
        function: Function,
        budget: int,
        rng: Rng,
        columns: Indices,
        signs: Floats,
        steps: Floats,
        checkpoints: int = 0,
    ) -> None: ...
    def evaluate(self, children: Population) -> Population: ...
    def evaluate_points(self, x: Floats) -> Population: ...
    def watch(self, goal: Goal, stop: bool) -> None: ...
    def limit_time(self, seconds: float, open_ended: bool) -> None: ...
    def rescale(self, origin: Floats, factors: Floats, population: Population) -> Population: ...
    def reported(self, population: Population) -> tuple[Floats, Floats]: ...
    def front(self) -> Floats: ...
    def keep_archive(self, digits: int) -> None: ...
    def result(self, population: Population) -> Population: ...
    def running(self, population: Population) -> bool: ...
