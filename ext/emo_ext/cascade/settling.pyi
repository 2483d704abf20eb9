from collections.abc import Sequence

from emo_ext.population import Population
from emo_ext.types import Floats

class Settler:
    slots: Population
    def __init__(
        self,
        designs: Population,
        sizes: Sequence[int],
        has_slack: Sequence[bool],
        scales: Floats,
        price: float,
        reach: float,
    ) -> None: ...
    def offer(self, children: Population) -> None: ...
