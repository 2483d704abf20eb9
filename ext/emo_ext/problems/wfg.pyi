from emo_ext.function import Function
from emo_ext.types import Floats

class Wfg(Function):
    def __init__(
        self, number: int, variables: int, objectives: int, position: int, rounded: bool = False
    ) -> None: ...
    def front_at(self, positions: Floats) -> Floats: ...
