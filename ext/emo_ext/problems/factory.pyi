from collections.abc import Sequence

from emo_ext.problems.binary import BitFunction

class Factory(BitFunction):
    def __init__(
        self,
        orders: Sequence[float],
        groups: Sequence[int],
        batches: Sequence[dict[int, float]],
        machines: Sequence[int],
        durations: Sequence[float],
        sizes: Sequence[int],
    ) -> None: ...
