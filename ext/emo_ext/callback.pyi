from collections.abc import Callable

from emo_ext.function import Function
from emo_ext.types import Floats

class Callback(Function):
    def __init__(
        self, compute: Callable[[Floats], tuple[Floats, Floats]], variables: int, objectives: int
    ) -> None: ...
