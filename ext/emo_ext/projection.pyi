from collections.abc import Callable

from emo_ext.types import Floats, Indices

class Projector:
    def __init__(
        self,
        residuals: Callable[[Floats], Floats],
        lower: Floats,
        upper: Floats,
        free: Indices,
        equations: int,
        slopes: Floats | None = None,
    ) -> None: ...
    def __call__(self, x: Floats) -> Floats: ...
