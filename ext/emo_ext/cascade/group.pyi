from collections.abc import Sequence

from emo_ext.cascade.level import Level
from emo_ext.population import Population
from emo_ext.types import Floats

class Group:
    members: Population
    leaders: int
    def __init__(
        self,
        members: Population,
        level: Level,
        earlier: Sequence[Level],
        least: int,
        most: int,
        judges: bool,
    ) -> None: ...
    def admit(self, children: Population, scales: Floats, evenness: float) -> None: ...
    def testify(self, children: Population, start: int, stop: int) -> None: ...
