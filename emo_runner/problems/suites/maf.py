"""MaF1-15 (Cheng et al. 2017), as PlatEMO defines them."""

from dataclasses import replace
from functools import partial

import numpy as np

from emo_ext.problems import dtlz, maf, polygon
from emo_ext.problems.wfg import Wfg
from emo_ext.types import Floats
from emo_runner.core.space import Reals
from emo_runner.core.weights import lattice
from emo_runner.problems.suites.dtlz import disconnected_front
from emo_runner.problems.suites.fronts import curve, grid, products, sphere
from emo_runner.problems.suites.maf_levels import optimum_by_levels
from emo_runner.problems.suites.scalable import Scalable
from emo_runner.problems.suites.wfg import wfg_box, wfg_front


def _powers_of_two(m: int) -> Floats:
    return 2.0 ** np.arange(1, m + 1)


def _maf2_front(n: int, m: int) -> Floats:
    norms = np.sqrt(np.cumsum(lattice(n, m) ** 2, axis=1))
    cosines = (norms[:, :-1] / norms[:, 1:])[:, ::-1]
    low, high = np.cos(3 * np.pi / 8), np.cos(np.pi / 8)
    inside = ((cosines >= low) & (cosines <= high)).all(axis=1)
    cosines = cosines[inside] if m <= 5 and inside.any() else low + (high - low) * cosines
    return products(cosines, np.sqrt(1 - cosines**2))


def _maf3_front(n: int, m: int) -> Floats:
    w = lattice(n, m)
    total = w[:, :-1].sum(axis=1, keepdims=True) + w[:, -1:] ** 2
    return np.hstack([(w[:, :-1] / total) ** 2, w[:, -1:] ** 2 / total])


def _polygon_front(kernel: type[polygon.Polygon], n: int, m: int) -> Floats:
    shape = kernel(2, m)
    return shape(np.array([x for x in 2 * grid(n, 2) - 1 if shape.contains(*x)]))[0]


def _maf13_front(n: int, m: int) -> Floats:
    f = sphere(n, 3)
    return np.column_stack([f, *[f[:, 0] ** 2 + f[:, 1] ** 10 + f[:, 2] ** 10] * (m - 3)])


def _two_part_box(d: int, unit: int, low: float, high: float) -> Reals:
    first = np.arange(d) < unit
    return Reals(np.where(first, 0, low), np.where(first, 1, high))


def _polygon(name: str, summary: str, kernel: type[polygon.Polygon]) -> Scalable:
    return Scalable(
        name,
        summary,
        lambda d, m, exact: kernel(d, m),
        lambda m: 2,
        partial(_polygon_front, kernel),
        lambda d, m: _two_part_box(d, 0, -10_000, 10_000),
        objectives=10,
    )


def _from_wfg(name: str, number: int) -> Scalable:
    return Scalable(
        name,
        f"WFG{number} with objectives - 1 position variables",
        lambda d, m, exact: Wfg(number, d, m, m - 1, rounded=True),
        _usual,
        partial(wfg_front, number),
        lambda d, m: wfg_box(d),
    )


def _usual(m: int) -> int:
    return m + 9


def _large_box(d: int, m: int) -> Reals:
    return _two_part_box(d, m - 1, 0, 10)


for _problem in (
    Scalable("maf1", "inverted, linear", maf.Maf1, _usual, lambda n, m: 1 - lattice(n, m)),
    Scalable(
        "maf2", "concave, each objective with its own distance", maf.Maf2, _usual, _maf2_front
    ),
    Scalable("maf3", "convex, multimodal", maf.Maf3, _usual, _maf3_front),
    Scalable(
        "maf4",
        "inverted, badly scaled, multimodal",
        maf.Maf4,
        _usual,
        lambda n, m: (1 - sphere(n, m)) * _powers_of_two(m),
    ),
    Scalable(
        "maf5",
        "concave, badly scaled, biased",
        maf.Maf5,
        _usual,
        lambda n, m: sphere(n, m) * _powers_of_two(m)[::-1],
    ),
    Scalable("maf6", "degenerate", maf.Maf6, _usual, lambda n, m: curve(sphere(n, 2), m)),
    Scalable("maf7", "disconnected", dtlz.Dtlz7, lambda m: m + 19, disconnected_front),
    _polygon("maf8", "distances to a polygon's corners", polygon.Maf8),
    _polygon("maf9", "distances to a polygon's edges", polygon.Maf9),
    _from_wfg("maf10", 1),
    _from_wfg("maf11", 2),
    _from_wfg("maf12", 9),
    Scalable(
        "maf13",
        "degenerate, linked variables",
        maf.Maf13,
        lambda m: 5,
        _maf13_front,
        lambda d, m: _two_part_box(d, 2, -2, 2),
    ),
    Scalable(
        "maf14",
        "linear, large-scale",
        maf.Maf14,
        lambda m: 20 * m,
        lambda n, m: lattice(n, m).copy(),
        _large_box,
    ),
    Scalable(
        "maf15",
        "inverted, large-scale",
        maf.Maf15,
        lambda m: 20 * m,
        lambda n, m: 1 - sphere(n, m),
        _large_box,
    ),
):
    replace(_problem, optimum=partial(optimum_by_levels, _problem.name)).register()
