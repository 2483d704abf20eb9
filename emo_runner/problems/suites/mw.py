"""MW1-14 (Ma and Wang 2019)."""

import numpy as np

from emo_ext.problems.mw import Mw
from emo_ext.types import Floats
from emo_runner.core.space import Reals
from emo_runner.problems.registry import Suite
from emo_runner.problems.suites import fronts
from emo_runner.problems.suites.numbered import Family

_SCALABLE = (4, 8, 14)
_UPPER = {6: 1.1, 11: 2**0.5, 13: 1.5, 14: 1.5}
_CURVES = {
    1: lambda t: 1 - 0.85 * t,
    2: lambda t: 1 - t,
    3: lambda t: 1 - t,
    9: lambda t: 1 - t**0.6,
    10: lambda t: 1 - t**2,
    12: lambda t: 0.85 - 0.8 * t - 0.08 * abs(np.sin(3.2 * np.pi * t)),
    13: lambda t: 5 - np.exp(t) - 0.5 * abs(np.sin(3 * np.pi * t)),
}


def _without_constraints(number: int, n: int, m: int) -> Floats:
    if number in _CURVES:
        return fronts.graph(n, _CURVES[number], _UPPER.get(number, 1))
    if number == 4:
        return fronts.plane(n, m)
    if number == 14:
        t = fronts.two_pieces(fronts.grid(n, m - 1), 0.731, 1.331, 1.5)
        return np.column_stack([t, (6 - np.exp(t) - 1.5 * np.sin(1.1 * np.pi * t**2)).mean(axis=1)])
    if number == 5:  # the constraints touch the circle only where their sine is 0
        half = np.cbrt(np.arange(8) * np.pi / 6) / 2
        angles = np.concatenate([half, np.pi / 2 - half])
        return np.column_stack([np.cos(angles), np.sin(angles)])
    return fronts.sphere(n, m) * _UPPER.get(number, 1)


def _front(function: Mw, n: int) -> Floats:
    f = _without_constraints(function.number, n, function.objectives)
    if function.number == 11:
        f = np.vstack([f, [1, 1]])
    if function.number in (3, 7, 9, 10, 11, 12, 13):
        return fronts.pushed(function, f, f, 1.2)
    return fronts.unobstructed(function, f)


_FAMILY = Family(
    Suite.CONSTRAINED,
    "Ma and Wang 2019. It follows pymoo 0.6.2.",
    lambda number, d, m, _: Mw(number, d, m),
    _front,
    variables=lambda number, m: m + 12 if number in _SCALABLE else 15,
    objectives=lambda number: 3 if number in _SCALABLE else 2,
    scalable=_SCALABLE,
    space=lambda number, d, m: Reals([0] * d, [_UPPER.get(number, 1)] * d),
)
_NARROWER = "PlatEMO scales the first variable instead, so its others have a narrower range."
_PLATEMO = {
    4: "PlatEMO has 1 - x for each position x.",
    14: "PlatEMO has the same problem, scaled to the unit box.",
} | dict.fromkeys((6, 11, 13), _NARROWER)

for _number, _summary in enumerate(
    (
        "pieces of a line",
        "a line; multimodal",
        "a line and a constraint's edge",
        "a plane",
        "16 points of a circle",
        "pieces of a circle",
        "a constraint's edge, in pieces",
        "rings of a sphere",
        "a constraint's edge",
        "pieces, partly on constraints' edges",
        "constraints' edges, and an isolated point",
        "a constraint's wavy edge",
        "pieces, partly on a constraint's edge",
        "patches",
    ),
    1,
):
    _FAMILY.register(f"mw{_number}", _number, _summary, _PLATEMO.get(_number, ""))
