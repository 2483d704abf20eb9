from collections.abc import Sequence

from emo_ext.problems.binary import BitFunction

class Factory(BitFunction):
    def __init__(
        self,
        orders: Sequence[float],
        products: Sequence[int],
        machines: Sequence[int],
        batches: Sequence[float],
        durations: Sequence[float],
        sizes: Sequence[int],
    ) -> None: ...
