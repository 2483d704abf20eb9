"""The optimal sets of MaF under the levels (2, 2) and (3, 3, 3).

They are built directly. Filtering a sample of the ordinary front leaves a few stray points where
the true set is a curve.
"""

import numpy as np

from emo_ext.problems.polygon import Maf8, Maf9
from emo_ext.types import Floats
from emo_runner.core.priority import Priority
from emo_runner.core.weights import simplex
from emo_runner.problems.suites.fronts import grid, non_dominated, on_sphere, patches, products
from emo_runner.problems.suites.wfg import wfg_shape

_KNOWN_LEVELS = ([[0, 1], [2, 3]], [[0, 1, 2], [3, 4, 5], [6, 7, 8]])


def optimum_by_levels(name: str, priority: Priority) -> Floats | None:
    if (
        priority.kind != "levels"
        or [sorted(level) for level in priority.groups] not in _KNOWN_LEVELS
    ):
        return None
    size = len(priority.groups)
    m = size * size
    w = simplex(999 if size == 2 else 43, size)
    positions = grid(1000 if size == 2 else 45**2, size - 1)
    rest = ((0, 0), (0, m - size))
    match name:
        # The first level decides, and the others are constant.
        case "maf1":
            return 1 - np.pad(w, rest)
        case "maf2":
            fixed = np.ones((len(positions), m - size))
            angles = np.pi / 8 + np.pi / 4 * np.hstack([fixed, positions])
            return products(np.cos(angles), np.sin(angles))
        case "maf4":
            return (1 - np.pad(on_sphere(w), rest)) * 2.0 ** np.arange(1, m + 1)
        case "maf15":
            return 1 - np.pad(on_sphere(w), rest)
        case "maf6":
            return np.eye(m)[-1:]
        case "maf8" | "maf9":
            return _in_polygon(name, m)
        case "maf13":
            point = [0, 0, 1, 1] if m == 4 else [0, 0.5**0.5, 0.5**0.5, *[1 / 16] * 6]
            return np.array([point], dtype=float)
    return np.pad(_last_level(name, m, w, positions), ((0, 0), (m - size, 0)))


def _last_level(name: str, m: int, w: Floats, positions: Floats) -> Floats:
    """For the problems where every earlier objective can reach 0."""
    size = w.shape[1]
    stretch = 2.0 * np.arange(m - size + 1, m + 1)
    match name:
        case "maf3":
            return np.hstack([w[:, :-1] ** 2, w[:, -1:]])
        case "maf5":
            return on_sphere(w) * 2.0 ** np.arange(size, 0, -1)
        case "maf7":
            return patches(positions, m)
        case "maf10" | "maf11":
            shape = wfg_shape(1 if name == "maf10" else 2, positions) / np.arange(
                2, 2 * size + 1, 2
            )
            return non_dominated(np.unique(shape.round(14), axis=0)) * stretch
        case "maf12":
            return on_sphere(w) * stretch
    return w


def _in_polygon(name: str, m: int) -> Floats:
    shape = Maf8(2, m) if name == "maf8" else Maf9(2, m)
    v = shape.vertices
    if name == "maf9":
        x = v[1:2] if m == 4 else v[2:3]
    elif m == 4:
        x = np.linspace(v[0], v[1], 1000)
    else:
        chord = v[2] - v[0]
        x = v[:1] + chord * ((v[5] - v[0]) @ chord) / (chord @ chord)
    return shape(x)[0]
