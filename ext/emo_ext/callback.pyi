from collections.abc import Callable
from typing import Any

from emo_ext.function import Function
from emo_ext.types import Floats

class Callback(Function):
    compute: Any
    def __init__(
        self,
        compute: Callable[[Floats], tuple[Floats, Floats]],
        variables: int,
        objectives: int,
        details: int = 0,
        move: Callable[[Floats], Floats] | None = None,
        screens: bool = False,
    ) -> None: ...
