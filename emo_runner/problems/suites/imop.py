"""IMOP1-8 (Tian, Cheng, Zhang, Li and Jin 2019)."""

import numpy as np

from emo_ext.problems.imop import Imop
from emo_ext.types import Floats
from emo_runner.problems.registry import Suite
from emo_runner.problems.suites import fronts
from emo_runner.problems.suites.numbered import Family


def _mirrored(f1: Floats, power: float) -> Floats:
    half = np.column_stack([f1, (1 - f1**power) ** (1 / power)])
    return np.vstack([half, half[:, ::-1]])


def _discs(n: int) -> Floats:
    disc = fronts.grid(round(1.3 * n / 8), 2) - 0.5
    disc, angles = disc[(disc**2).sum(axis=1) <= 0.25] / 5, np.arange(1, 9) * np.pi / 4
    f = np.vstack([disc + 0.4 * np.array([np.cos(each), np.sin(each)]) for each in angles])
    return np.column_stack([f, 0.5 - f.sum(axis=1)])


def _front(function: Imop, n: int) -> Floats:
    number = function.number
    if number == 1:
        return _mirrored(np.linspace(1 / 16, 1, n // 2), 1 / 4)
    if number == 2:
        return _mirrored(np.linspace(0, 0.5**0.25, n // 2), 4)
    if number == 5:
        return _discs(n)
    if number == 7:
        f = fronts.sphere(n, 3)
        return f[abs(f - np.roll(f, 1, axis=1)).min(axis=1) <= 0.1]
    even = np.linspace(0, 1, n)[:, None] if number <= 4 else fronts.grid(n, 2)
    if number == 8:  # a plain grid keeps points that designs between its lines would beat
        y = np.linspace(0, 1, 20_000)
        gain = y * (1 + np.sin(19 * np.pi * y))
        even = fronts.mesh([y[gain >= np.maximum.accumulate(gain)]] * 2, n)
    even = even ** np.array([20, 0.1])[: even.shape[1]]  # undoes the positions' bias
    x = np.full((len(even), function.variables), 0.5)
    x[:, :5] = even[:, np.arange(5) % even.shape[1]]
    return fronts.non_dominated(function(x)[0])


_FAMILY = Family(
    Suite.REAL,
    "Tian, Cheng, Zhang, Li and Jin 2019. It follows PlatEMO 4.15.",
    lambda number, d, m, _: Imop(number, d),
    _front,
    variables=lambda number, m: 10,
    objectives=lambda number: 2 if number <= 3 else 3,
)
for _number, _summary in enumerate(
    (
        "sharply convex",
        "sharply concave",
        "disconnected",
        "a wavy line",
        "eight discs",
        "a plane with holes",
        "bands of a sphere",
        "a hundred patches",
    ),
    1,
):
    _FAMILY.register(f"imop{_number}", _number, f"biased, irregular; {_summary}")
