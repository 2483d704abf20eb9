"""The prediction of one objective or constraint."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from emo_ext.surrogate.process import GaussianProcess
from emo_ext.types import Flags, Floats
from emo_runner.solvers.surrogate.bfgs import Bfgs
from emo_runner.solvers.surrogate.frame import Frame
from emo_runner.solvers.surrogate.training_data import LARGEST_VALUE
from emo_runner.solvers.surrogate.warp import Warp


class Normal(NamedTuple):
    mean: float
    deviation: float


# The priors on the settings of `GaussianProcess`, and on the bend of `Warp`.
# For each variable: how quickly the value changes along it, and how much it interacts with others.
_RATE = Normal(0.9, 1.0)
_WEIGHT = Normal(0.0, 1.5)
# Most responses are smooth, and nearly linear in scale.
_ROUGH = Normal(-3.0, 3.0)
_BEND = Normal(-1.0, 4.0)
# Noise is taken to be next to none, unless the user has declared it.
_NOISE = Normal(-16.0, 6.0)
_DECLARED_NOISE = Normal(-6.0, 4.0)
# The deviations of what all rates, and all weights, have in common.
_COMMON_RATE = 1.0
_COMMON_WEIGHT = 2.0
# Added to the diagonal, so that near-duplicate designs can be factorised.
_JITTER = 1e-11
# A fit goes on from the last one, so few steps of BFGS are enough.
_STEPS = 8
# The settings are fitted again when the data have grown by this factor...
_REFIT = 1.08
# ...and from a new start, in case they are in a local optimum, when by this one.
_RESTART = 1.6


class Prior:
    def __init__(self, variables: int, noisy: bool) -> None:
        d = variables
        noise = _DECLARED_NOISE if noisy else _NOISE
        self.mean, deviations = np.array([*[_RATE] * d, *[_WEIGHT] * d, _ROUGH, noise, _BEND]).T
        variances = deviations * deviations
        self._precision = np.diag(1 / variances)
        for start, common in zip((0, d), (_COMMON_RATE, _COMMON_WEIGHT), strict=True):
            own, shared = variances[start], common * common
            block = slice(start, start + d)
            self._precision[block, block] -= shared / (own * (own + d * shared))

    def slope(self, settings: Floats) -> Floats:
        return (self._precision * (settings - self.mean)).sum(axis=1)

    def start(self, bend: float) -> Bfgs:
        return Bfgs(np.append(self.mean[:-1], bend), 0.3 * np.eye(len(self.mean)))


class Posterior:
    """The negative log posterior of the settings and the bend, as `Bfgs` takes it."""

    def __init__(self, process: GaussianProcess, warp: Warp, prior: Prior) -> None:
        self._process, self._warp, self._prior = process, warp, prior

    def cost(self, settings: Floats) -> float:
        self._pull = self._prior.slope(settings)
        self._warp.bend(settings[-1])
        unusual = (self._pull * (settings - self._prior.mean)).sum() / 2
        return self._process.condition(settings[:-1], self._warp.z) + self._warp.cost() + unusual

    def slope(self) -> Floats:
        by_settings, by_z = self._process.slopes()
        return self._pull + np.append(by_settings, self._warp.slope(by_z))


class ResponseModel:
    """While all its values are equal it has no process, and predicts that value.

    `inputs` turns features into what the process gets, and `unordered` is about those columns.
    """

    def __init__(
        self, unordered: Flags, noisy: bool, inputs: Callable[[Floats], Floats] = np.asarray
    ) -> None:
        self._unordered, self._inputs = unordered.tolist(), inputs
        self._prior = Prior(len(unordered), noisy)
        self._bfgs = self._prior.start(_BEND.mean)
        self._side = 1
        # The number of values now, at the last fit, and at the last new start.
        self._size = self._fitted = self._restarted = 0
        self._process: GaussianProcess | None = None
        self._constant = 0.0
        self._frame: Frame | None = None

    def learn(self, features: Floats, values: Floats) -> None:
        """From all data so far; a value may be missing."""
        known = np.isfinite(values)
        features, values = features[known], values[known].clip(-LARGEST_VALUE, LARGEST_VALUE)
        if len(values) == self._size:
            return
        self._size = len(values)
        self._constant = values[0]
        self._process = None
        if np.ptp(values) < 1e-290:
            return
        self._frame = Frame.around(self._inputs(features), self._unordered)
        self._process = process = GaussianProcess(self._framed(features), self._unordered, _JITTER)
        if self._size >= _REFIT * self._fitted:
            self._fit(process, values)
        self._warp = Warp(values, self._side)
        settings = self._bfgs.position
        self._warp.bend(settings[-1])
        while process.condition(settings[:-1], self._warp.z) == np.inf:
            settings[-2] = max(settings[-2], -25) + 2  # enough noise always mends the matrix

    def _fit(self, process: GaussianProcess, values: Floats) -> None:
        def fitted(bfgs: Bfgs, side: int, steps: int) -> float:
            posterior = Posterior(process, Warp(values, side), self._prior)
            return bfgs.run(posterior.cost, posterior.slope, steps)

        self._fitted = self._size
        least = fitted(self._bfgs, self._side, _STEPS)
        if self._size >= _RESTART * self._restarted:
            self._restarted = self._size
            side = 1 if np.median(values) <= values.mean() else -1
            other = self._prior.start(-2 if self._bfgs.position[-1] > 0 else 1.5)
            if fitted(other, side, 3 * _STEPS) < least:
                self._bfgs, self._side = other, side

    def predict(self, features: Floats) -> Floats:
        """Two rows, the means and the deviations, on the warped scale."""
        if not self._process:
            return np.zeros((2, len(features)))
        return self._process.predict(self._framed(features))

    def _framed(self, features: Floats) -> Floats:
        inputs = self._inputs(features)
        return self._frame.inside(inputs) if self._frame else inputs

    @property
    def noise(self) -> float:
        """The deviation of a measurement, which `predict` leaves out; on the warped scale."""
        return (self._process.variance * self._process.noise) ** 0.5 if self._process else 0.0

    def values(self, z: Floats) -> Floats:
        return self._warp.values(z) if self._process else z + self._constant

    def warped(self, value: float) -> float:
        return self._warp.of(value) if self._process else value - self._constant


def without_penalty(values: Floats) -> Floats:
    """Models often answer a hopeless design with one huge number, which would drown the others."""
    distinct = np.unique(values[np.isfinite(values)])
    if len(distinct) < 4:
        return values
    width = distinct[-2] - distinct[0]
    cap = distinct[-2] + width
    if (distinct[-1] - cap) / 1000 <= width or (values == distinct[-1]).sum() < 2:
        return values
    return np.minimum(values, width if cap <= 0 < distinct[-1] else cap)  # what was broken stays so
