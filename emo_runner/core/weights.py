"""Evenly spread weight vectors (Das and Dennis 1998), in two layers where one is too coarse."""

from functools import lru_cache
from itertools import chain, combinations
from math import comb

import numpy as np

from emo_ext.distances import squared_distances
from emo_ext.selection.ordering import least_in_rows
from emo_ext.types import Floats, Indices

SMALLEST_WEIGHT = 1e-6


def simplex(divisions: int, objectives: int) -> Floats:
    """All vectors of multiples of 1 / divisions that sum to 1, in lexicographic order."""
    places = divisions + objectives - 1
    bars = np.fromiter(chain.from_iterable(combinations(range(places), objectives - 1)), np.intp)
    bars = bars.reshape(_size(divisions, objectives), objectives - 1)
    return (np.diff(bars, axis=1, prepend=-1, append=places) - 1) / divisions


def lattice_size(wanted: int, objectives: int) -> int:
    return sum(_size(divisions, objectives) for divisions in _layers(wanted, objectives))


@lru_cache(maxsize=16)
def lattice(wanted: int, objectives: int) -> Floats:
    """The largest lattice of at most `wanted` vectors, but at least the axes. Read-only."""
    outer, *inner = (simplex(divisions, objectives) for divisions in _layers(wanted, objectives))
    layers = [outer, *(layer / 2 + 1 / (2 * objectives) for layer in inner)]
    weights = np.maximum(np.vstack(layers), SMALLEST_WEIGHT, order="C")
    weights.flags.writeable = False
    return weights


def neighbourhoods(points: Floats, size: int, exact: bool = False) -> Indices:
    """For each point, the `size` nearest ones. Unless `exact`, distances are rounded, so that a
    lattice's many ties go by index and not by rounding error."""
    nearest = []
    for start in range(0, len(points), 256):
        distances = squared_distances(points[start : start + 256], points)
        distances = distances if exact else distances.round(14)
        nearest.append(least_in_rows(distances, min(size, len(points))))
    return np.vstack(nearest)


def _size(divisions: int, objectives: int) -> int:
    return comb(divisions + objectives - 1, objectives - 1)


def _divisions(room: int, objectives: int) -> int:
    divisions = 0
    while _size(divisions + 1, objectives) <= room:
        divisions += 1
    return divisions


def _layers(wanted: int, objectives: int) -> list[int]:
    if objectives < 2:
        raise ValueError("a lattice needs two objectives")
    outer = max(_divisions(wanted, objectives), 1)
    inner = _divisions(wanted - _size(outer, objectives), objectives) if outer < objectives else 0
    return [outer, inner] if inner else [outer]
