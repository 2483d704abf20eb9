"""Shapes of fronts, sampled as PlatEMO does so that indicator values are comparable."""

from collections.abc import Callable

import numpy as np

from emo_ext.problems.numbered import Numbered
from emo_ext.rng import Rng
from emo_ext.selection.ranking import Ranker
from emo_ext.types import Flags, Floats, Indices
from emo_runner.core.weights import lattice

# Full grids reach millions of points with 13 objectives or more.
MAX_GRID_POINTS = 300_000
# A violation this small is a rounding error.
_ROUNDING = 1e-12
# The step by which a point is pushed: small, so that it skips no thin feasible region.
_STRIDE = 1e-3


def on_sphere(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def sphere(n: int, m: int) -> Floats:
    return on_sphere(lattice(n, m))


def plane(n: int, m: int) -> Floats:
    """The lattice, with its sums made exactly 1."""
    return lattice(n, m) / lattice(n, m).sum(axis=1, keepdims=True)


def graph(n: int, height: Callable[[Floats], Floats], end: float = 1) -> Floats:
    f1 = np.linspace(0, end, n)
    return np.column_stack([f1, height(f1)])


def products(a: Floats, b: Floats) -> Floats:
    """Rows (a1 ... ak, a1 ... a(k-1) bk, ..., a1 b2, b1): the common form of DTLZ's shapes."""
    ones = np.ones((len(a), 1))
    return np.fliplr(np.hstack([ones, a]).cumprod(axis=1) * np.hstack([b, ones]))


def grid(n: int, dimensions: int) -> Floats:
    """The smallest even grid on the unit cube with n points; a fixed sample of it if too large."""
    steps = max(round(n ** (1 / dimensions)), 2)
    if steps**dimensions < n:
        steps += 1
    if steps**dimensions <= max(MAX_GRID_POINTS, 2 * n):
        places = np.indices((steps,) * dimensions).reshape(dimensions, -1).T
    else:
        count = min(MAX_GRID_POINTS, 5_000_000 // dimensions)
        places = Rng(0).integers(steps, count * dimensions).reshape(count, dimensions)
        # Keep the corners that bound a front.
        places[:3] = np.array([0, steps - 1, steps // 2])[:, None]
    return places / (steps - 1)


def mesh(axes: list[Floats], n: int) -> Floats:
    """A grid of about n points, from evenly chosen values of each axis."""
    steps = np.linspace(0, 1, round(n ** (1 / len(axes))))
    axes = [each[np.unique(np.rint(steps * (len(each) - 1)).astype(int))] for each in axes]
    return np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, len(axes))


def non_dominated(f: Floats) -> Floats:
    return f[Ranker([f.shape[1]]).cut(f, None, 1)[1]]


def curve(quarter_circle: Floats, m: int) -> Floats:
    """DTLZ5's degenerate front."""
    exponents = np.array([m - 2, *range(m - 2, 0, -1)])
    return np.hstack([quarter_circle[:, :1] / np.sqrt(2) ** exponents, quarter_circle[:, 1:]])


def two_pieces(positions: Floats, first_end: float, second_start: float, end: float) -> Floats:
    """From [0, 1] onto [0, first_end] and [second_start, end]."""
    length = first_end + end - second_start
    t = positions * length
    return np.where(positions <= first_end / length, t, t + second_start - first_end)


def patches(positions: Floats, m: int) -> Floats:
    """DTLZ7's disconnected front, for m objectives, from positions in the unit cube."""
    t = two_pieces(positions, 0.251412, 0.631627, 0.859401)
    return np.column_stack([t, 2 * m - (t * (1 + np.sin(3 * np.pi * t))).sum(axis=1)])


def unobstructed(function: Numbered, f: Floats) -> Floats:
    return f[function.obstruction(f) <= _ROUNDING]


def pushed(function: Numbered, f: Floats, directions: Floats, farthest: float) -> Floats:
    """Each point moved along its direction until nothing obstructs it, which takes at most
    `farthest` times the direction; then those that are undominated."""

    def blocked(rows: Indices, steps: Floats) -> Flags:
        return function.obstruction(f[rows] + steps[:, None] * directions[rows]) > _ROUNDING

    steps, rows = np.zeros(len(f)), np.arange(len(f))
    while len(rows := rows[blocked(rows, steps[rows]) & (steps[rows] <= farthest)]):
        steps[rows] += _STRIDE
    rows, back = np.flatnonzero(steps), _STRIDE
    for _ in range(20):  # bisection, so that no run can beat the sample
        back /= 2
        steps[rows] -= back * ~blocked(rows, steps[rows] - back)
    return non_dominated((f + steps[:, None] * directions)[steps <= farthest])
