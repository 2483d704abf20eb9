"""Random draws for instance generators, the same on every platform and NumPy version."""

from collections.abc import Sequence

from emo_ext.rng import Rng


class Draws:
    def __init__(self, seed: int) -> None:
        self._rng = Rng(seed)

    def integers(self, low: int, high: int, count: int) -> list[int]:
        """Both ends are included."""
        return (low + self._rng.integers(high - low + 1, count)).tolist()

    def integer(self, low: int, high: int) -> int:
        return self.integers(low, high, 1)[0]

    def uniform(self, low: float = 0, high: float = 1) -> float:
        return low + (high - low) * float(self._rng.random(1)[0])

    def geometric(self, mean: float, most: int) -> int:
        value = 1
        while value < most and self.uniform() >= 1 / mean:
            value += 1
        return value

    def sample(self, items: Sequence[int], count: int) -> list[int]:
        """Distinct items; all of them if there are too few."""
        return [items[i] for i in self._rng.permutation(len(items))[:count]]
