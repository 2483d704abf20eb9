"""Shapes of fronts, sampled as PlatEMO does so that indicator values are comparable."""

import numpy as np

from emo_ext.rng import Rng
from emo_ext.selection.ranking import Ranker
from emo_ext.types import Floats
from emo_runner.core.weights import lattice

# Full grids reach millions of points with 13 objectives or more.
MAX_GRID_POINTS = 300_000


def on_sphere(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def sphere(n: int, m: int) -> Floats:
    return on_sphere(lattice(n, m))


def products(a: Floats, b: Floats) -> Floats:
    """Rows (a1 ... ak, a1 ... a(k-1) bk, ..., a1 b2, b1): the common form of DTLZ's shapes."""
    ones = np.ones((len(a), 1))
    return np.fliplr(np.hstack([ones, a]).cumprod(axis=1) * np.hstack([b, ones]))


def grid(n: int, dimensions: int) -> Floats:
    """The smallest even grid on the unit cube with n points; a fixed sample of it if too large."""
    steps = max(round(n ** (1 / dimensions)), 2)
    steps += steps**dimensions < n
    if steps**dimensions <= max(MAX_GRID_POINTS, 2 * n):
        places = np.indices((steps,) * dimensions).reshape(dimensions, -1).T
    else:
        count = min(MAX_GRID_POINTS, 5_000_000 // dimensions)
        places = Rng(0).integers(steps, count * dimensions).reshape(count, dimensions)
        # Keep the corners that bound a front.
        places[:3] = np.array([0, steps - 1, steps // 2])[:, None]
    return places / (steps - 1)


def non_dominated(f: Floats) -> Floats:
    return f[Ranker([f.shape[1]]).cut(f, None, 1)[1]]


def curve(quarter_circle: Floats, m: int) -> Floats:
    """DTLZ5's degenerate front."""
    exponents = np.array([m - 2, *range(m - 2, 0, -1)])
    return np.hstack([quarter_circle[:, :1] / np.sqrt(2) ** exponents, quarter_circle[:, 1:]])


def patches(positions: Floats, m: int) -> Floats:
    """DTLZ7's disconnected front, for m objectives, from positions in the unit cube."""
    first_end, second_start, second_end = 0.251412, 0.631627, 0.859401
    length = first_end + second_end - second_start
    t = positions * length
    t = np.where(positions <= first_end / length, t, t + second_start - first_end)
    return np.column_stack([t, 2 * m - (t * (1 + np.sin(3 * np.pi * t))).sum(axis=1)])
