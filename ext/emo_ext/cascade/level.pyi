from emo_ext.types import Floats

class Level:
    start: int
    size: int
    def __init__(
        self, start: int, amounts: Floats, shares: Floats, tilt: float, ring: int, lifetime: int
    ) -> None: ...
    def set_units(self, scales: Floats, prices: Floats) -> None: ...
    def excesses(self, f: Floats) -> Floats: ...
