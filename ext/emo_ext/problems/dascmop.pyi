from emo_ext.problems.numbered import Numbered
from emo_ext.types import Floats

class Dascmop(Numbered):
    threshold: float
    nearest: float
    farthest: float
    def __init__(self, number: int, variables: int, difficulty: list[float]) -> None: ...
    def shapes(self, positions: Floats) -> Floats: ...
