from typing import Any

from numpy.typing import NDArray

from emo_ext.function import Function
from emo_ext.types import Floats

class BitFunction(Function):
    def __init__(self, variables: int, objectives: int = 2) -> None: ...
    def enumerate_maxima(self) -> Floats: ...

class ZeromaxOnemax(BitFunction): ...
class Lotz(BitFunction): ...

class Trap5(BitFunction):
    def __init__(self, variables: int) -> None: ...

class MaxCut(BitFunction):
    def __init__(self, weights: NDArray[Any]) -> None: ...

class Knapsack(BitFunction):
    def __init__(
        self, weights: NDArray[Any], profits: NDArray[Any], capacities: list[float]
    ) -> None: ...
