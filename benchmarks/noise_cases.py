"""Problems with known fronts, to which noise is added."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from unittest.mock import patch

import moocore
import numpy as np

import emo_runner as emo
from emo_ext.types import Floats

Values = dict[str, Floats]


def no_repeats() -> AbstractContextManager[object]:
    """Within it a solver has the whole budget, and its best draws are the result."""
    return patch("emo_runner.solvers.solve.watch_for_noise", return_value=None)


def _normal(size: tuple[int, ...]) -> Floats:
    return np.random.normal(size=size)


def _skewed(size: tuple[int, ...]) -> Floats:
    return np.random.exponential(size=size) - 1


@dataclass(frozen=True)
class Case:
    name: str
    variables: dict[str, Any]
    # From a row per design to the true objectives f1, f2, ..., and any `load`, whose limit is 0.
    truth: Callable[[Floats], Values]
    # The noise's standard deviation, in ranges of the front.
    deviation: float
    draw: Callable[[tuple[int, ...]], Floats] = _normal
    # Does the noise grow with the value, to twice `deviation`?
    grows: bool = False
    keys: dict[str, Any] = field(default_factory=dict)

    def problem(self, noisy: bool = True) -> emo.Problem:
        def evaluate(design: dict[str, Any]) -> Values:
            values = self.truth(np.asarray(design["x"], float))
            return {
                name: self._noisy(name, each) if noisy else each for name, each in values.items()
            }

        keys = {"minimize": self.objectives, "vectorized": True, "noisy": noisy} | self.keys
        return emo.problem(evaluate, variables={"x": self.variables}, **keys)

    def _noisy(self, name: str, values: Floats) -> Floats:
        deviation = self.deviation * self.units.get(name, 1.0)
        if self.grows and name in self.units:
            least = self.front[:, self.objectives.index(name)].min()
            deviation *= 0.2 + 1.8 * ((values - least) / self.units[name]).clip(0, 3)
        return values + deviation * self.draw(values.shape)

    @cached_property
    def objectives(self) -> list[str]:
        count = self.variables.get("count") or self.variables.get("permutation")
        return [name for name in self.truth(np.zeros((1, count))) if name != "load"]

    @cached_property
    def front(self) -> Floats:
        """From a long run without noise."""
        return emo.solve(self.problem(noisy=False), evaluations=60_000).f

    @cached_property
    def units(self) -> dict[str, float]:
        ranges = np.ptp(self.front, axis=0)
        return dict(zip(self.objectives, np.where(ranges > 0, ranges, 1).tolist(), strict=True))

    def true_objectives(self, x: Floats) -> Floats:
        values = self.truth(x)
        return np.column_stack([values[name] for name in self.objectives])

    def is_feasible(self, x: Floats) -> Floats:
        return self.truth(x).get("load", np.zeros(len(x))) <= 0

    def igd_plus(self, f: Floats) -> float:
        """In ranges of the front. No design at all counts as 1."""
        units = list(self.units.values())
        return float(moocore.igd_plus(f / units, self.front / units)) if len(f) else 1.0


def _reals(count: int) -> dict[str, Any]:
    return {"real": [0, 1], "count": count}


def _away(x: Floats, centre: float) -> Floats:
    return ((x - centre) ** 2).sum(axis=1)


def _convex(x: Floats) -> Values:
    g = 1 + 3 * _away(x[:, 1:], 0.35)
    return {"f1": x[:, 0], "f2": g * (1 - np.sqrt(x[:, 0] / g))}


def _concave(x: Floats) -> Values:
    g = 1 + 2 * _away(x[:, 1:], 0.6)
    return {"f1": x[:, 0], "f2": g - x[:, 0] ** 2}


def _plane(x: Floats) -> Values:
    g, u, v = 1 + 2 * _away(x[:, 2:], 0.4), x[:, 0], x[:, 1]
    return {"f1": g * u * v, "f2": g * u * (1 - v), "f3": g * (1 - u)}


def _rippled(x: Floats) -> Values:
    z = x[:, 1:] - 0.3
    g = (2 * z * z + 0.1 * (1 - np.cos(25 * z))).sum(axis=1)
    return {"f1": x[:, 0] + g, "f2": (1 - x[:, 0]) ** 2 + g}


def _fenced(x: Floats) -> Values:
    load = 0.9 - x[:, 0] - x[:, 1] + _away(x[:, 2:], 0.5)
    return {"f1": x[:, 0], "f2": x[:, 1], "load": load}


def _weights(count: int, seed: int) -> Floats:
    return np.random.default_rng(seed).uniform(0.1, 1, (2, count))


_ITEMS, _OTHER_ITEMS, _JOBS = _weights(24, 1), _weights(60, 2), _weights(12, 3)


def _items(weights: Floats) -> Callable[[Floats], Values]:
    return lambda x: {"f1": (x * weights[0]).sum(axis=1), "f2": ((1 - x) * weights[1]).sum(axis=1)}


def _jobs(x: Floats) -> Values:
    places = np.arange(x.shape[1])
    costs = _JOBS[:, x.astype(int)] * places
    return {"f1": costs[0].sum(axis=1), "f2": costs[1].sum(axis=1)}


def _two_centres(x: Floats) -> Values:
    return {"f1": 100 * _away(x, 0.25), "f2": _away(x, 0.7)}


def _sphere(x: Floats) -> Values:
    g, (u, v) = 1 + _away(x[:, 2:], 0.5), x[:, :2].T * np.pi / 2
    return {"f1": g * np.cos(u) * np.cos(v), "f2": g * np.cos(u) * np.sin(v), "f3": g * np.sin(u)}


def _pieces(x: Floats) -> Values:
    g, u = 1 + 4 * _away(x[:, 1:], 0.2), x[:, 0]
    return {"f1": u, "f2": g - np.sqrt(u) - u * np.sin(6 * np.pi * u) / 2}


def _ring(x: Floats) -> Values:
    load = 0.8 - np.hypot(x[:, 0], x[:, 1])
    return {"f1": x[:, 0] + _away(x[:, 2:], 0.3), "f2": x[:, 1], "load": load}


def _bowl(x: Floats) -> Values:
    return {"f1": _away(x, 0.4) + abs(x[:, 0] - x[:, 1])}


_BITS = {"integer": [0, 1]}
_LIMIT = {"constraints": ["load"]}
_LIMITED_OUTPUT = {"outputs": ["load"], "constraints": ["load <= 0"]}

# The constants in emo_runner/solvers/noise were chosen on these...
TUNED = [
    Case("convex", _reals(4), _convex, 0.1),
    Case("concave", _reals(8), _concave, 0.03),
    Case("plane", _reals(5), _plane, 0.05, _skewed),
    Case("rippled", _reals(4), _rippled, 0.02),
    Case("fenced", _reals(4), _fenced, 0.05, keys=_LIMIT),
    Case("valley", _reals(3), lambda x: {"f1": 2 * _away(x, 0.7)}, 0.05),
    Case("24 items", _BITS | {"count": 24}, _items(_ITEMS), 0.03, grows=True),
]
# ...and these are reported.
KEPT_OUT = [
    Case("two centres", _reals(6), _two_centres, 0.1),
    Case("two centres, faint noise", _reals(6), _two_centres, 0.003),
    Case("sphere, growing noise", _reals(6), _sphere, 0.05, grows=True),
    Case("pieces, skewed noise", _reals(5), _pieces, 0.08, _skewed),
    Case("ring, noisy limit", _reals(4), _ring, 0.05, keys=_LIMITED_OUTPUT),
    Case("bowl, one objective", _reals(5), _bowl, 0.1),
    Case("60 items", _BITS | {"count": 60}, _items(_OTHER_ITEMS), 0.03),
    Case("12 jobs in order", {"permutation": 12}, _jobs, 0.1),
]
