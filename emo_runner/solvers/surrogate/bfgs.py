"""BFGS. SciPy's calls BLAS, whose last digits depend on the processor; a resumed run would then
propose other designs on another machine, and pay again."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from emo_ext.types import Floats

# A smaller expected gain in the log likelihood is not worth another step.
_ENOUGH = 0.05
# The settings are logarithms, so a longer step would change a scale too much at once.
_LONGEST_STEP = 2.0
# A step that gains nothing is quartered, and tried so many times in all.
_MOST_TRIES = 5


@dataclass
class Bfgs:
    """It keeps its estimate of the inverse curvature, since the next cost will be much the same."""

    position: Floats
    inverse: Floats

    def run(
        self, cost: Callable[[Floats], float], slope: Callable[[], Floats], steps: int
    ) -> float:
        """`slope` is that of the cost last computed. Returns the least cost."""
        if (value := cost(self.position)) == np.inf:
            return value
        gradient = slope()
        for _ in range(steps):
            step = -(self.inverse * gradient).sum(axis=1)
            if not -(step * gradient).sum() > _ENOUGH:
                break
            step /= max(abs(step).max() / _LONGEST_STEP, 1)
            for _ in range(_MOST_TRIES):
                if (lower := cost(self.position + step)) < value:
                    break
                step /= 4
            else:
                break
            self.position = self.position + step
            value = lower
            earlier, gradient = gradient, slope()
            self._learn(step, gradient - earlier)
        return value

    def _learn(self, step: Floats, change: Floats) -> None:
        if (curvature := (step * change).sum()) > 1e-6:
            expected = (self.inverse * change).sum(axis=1)
            weight = (1 + (change * expected).sum() / curvature) / 2
            half = step[:, None] * ((weight * step - expected) / curvature)
            self.inverse = self.inverse + (half + half.T)
