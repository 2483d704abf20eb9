"""The prediction of one objective or constraint."""

import numpy as np

from emo_ext.surrogate.process import Process
from emo_ext.types import Flags, Floats
from emo_runner.solvers.surrogate.descent import Descent
from emo_runner.solvers.surrogate.warp import Warp

# The prior's means and deviations, for the settings of `Process` and the bend of `Warp`.
_RATE, _WEIGHT, _ROUGH, _BEND = (0.9, 1.0), (0.0, 1.5), (-3.0, 3.0), (-1.0, 4.0)
_NOISE, _DECLARED_NOISE = (-16.0, 6.0), (-6.0, 4.0)
# The deviations of what all rates, and all weights, have in common.
_COMMON = 1.0, 2.0
_JITTER, _STEPS = 1e-11, 8
# The settings are fitted again when the data have grown by the first factor, and from a new start
# when by the second.
_REFIT, _RESTART = 1.08, 1.6


class Prior:
    def __init__(self, variables: int, noisy: bool) -> None:
        d, noise = variables, _DECLARED_NOISE if noisy else _NOISE
        self.mean, deviations = np.array([*[_RATE] * d, *[_WEIGHT] * d, _ROUGH, noise, _BEND]).T
        variances = deviations * deviations
        self._precision = np.diag(1 / variances)
        for start, common in zip((0, d), _COMMON, strict=True):
            own, shared, block = variances[start], common * common, slice(start, start + d)
            self._precision[block, block] -= shared / (own * (own + d * shared))

    def slope(self, settings: Floats) -> Floats:
        return (self._precision * (settings - self.mean)).sum(axis=1)

    def start(self, bend: float) -> Descent:
        return Descent(np.append(self.mean[:-1], bend), 0.3 * np.eye(len(self.mean)))


class Posterior:
    """The negative log posterior of the settings and the bend, as `Descent` takes it."""

    def __init__(self, process: Process, warp: Warp, prior: Prior) -> None:
        self._process, self._warp, self._prior = process, warp, prior

    def cost(self, settings: Floats) -> float:
        self._pull = self._prior.slope(settings)
        self._warp.bend(settings[-1])
        unusual = (self._pull * (settings - self._prior.mean)).sum() / 2
        return self._process.condition(settings[:-1], self._warp.z) + self._warp.cost() + unusual

    def slope(self) -> Floats:
        by_settings, by_z = self._process.slopes()
        return self._pull + np.append(by_settings, self._warp.slope(by_z))


class Response:
    """While all its values are equal it has no process, and predicts that value."""

    def __init__(self, unordered: Flags, noisy: bool) -> None:
        self._unordered, self._prior = unordered.tolist(), Prior(len(unordered), noisy)
        self._descent, self._side = self._prior.start(_BEND[0]), 1
        self._size = self._fitted = self._restarted = 0
        self._process: Process | None = None
        self._constant = 0.0

    def learn(self, features: Floats, values: Floats) -> None:
        """From all data so far; a value may be missing."""
        known = np.isfinite(values)
        features, values = features[known], values[known].clip(-1e150, 1e150)
        if len(values) == self._size:
            return
        self._size, self._constant, self._process = len(values), values[0], None
        if np.ptp(values) < 1e-290:
            return
        self._process = process = Process(features, self._unordered, _JITTER)
        if self._size >= _REFIT * self._fitted:
            self._fit(process, values)
        self._warp, settings = Warp(values, self._side), self._descent.position
        self._warp.bend(settings[-1])
        while process.condition(settings[:-1], self._warp.z) == np.inf:
            settings[-2] = max(settings[-2], -25) + 2  # enough noise always mends the matrix

    def _fit(self, process: Process, values: Floats) -> None:
        def fitted(descent: Descent, side: int, steps: int) -> float:
            posterior = Posterior(process, Warp(values, side), self._prior)
            return descent.run(posterior.cost, posterior.slope, steps)

        self._fitted, least = self._size, fitted(self._descent, self._side, _STEPS)
        if self._size >= _RESTART * self._restarted:
            self._restarted, side = self._size, 1 if np.median(values) <= values.mean() else -1
            other = self._prior.start(-2 if self._descent.position[-1] > 0 else 1.5)
            if fitted(other, side, 3 * _STEPS) < least:
                self._descent, self._side = other, side

    def predict(self, features: Floats) -> Floats:
        """Two rows, the means and the deviations, on the warped scale."""
        return self._process.predict(features) if self._process else np.zeros((2, len(features)))

    def values(self, z: Floats) -> Floats:
        return self._warp.values(z) if self._process else z + self._constant

    def warped(self, value: float) -> float:
        return self._warp.of(value) if self._process else value - self._constant
