"""Small steps on whole sets of objective vectors that several solvers share."""

import numpy as np

from emo_ext.evaluator import HOPELESS
from emo_ext.rows import ends, scaled
from emo_ext.selection.ordering import distinct_rows
from emo_ext.selection.ranking import Ranker
from emo_ext.types import Floats, Indices

SMALLEST_RANGE = 1e-12


def to_unit_cube(f: Floats) -> Floats:
    return scaled(f, *ends(f))


def spans(f: Floats) -> Floats:
    """The objectives' ranges, with 1 in place of none."""
    low, high = ends(f)
    return np.where(high - low > 1e-290, high - low, 1)


def stretched(f: Floats) -> Floats:
    """Onto the unit cube, however small the ranges are."""
    return (f - ends(f)[0]) / spans(f)


def unavoidable(violation: Floats) -> Floats:
    """What must count even where constraints are ignored, since the objectives are stand-ins."""
    return violation * (violation > HOPELESS)


def on_simplex(vectors: Floats) -> Floats:
    return vectors / np.maximum(vectors.sum(axis=1, keepdims=True), 1e-300)


def first_front(f: Floats) -> Indices:
    return Ranker([f.shape[1]]).cut(f, None, 1)[1]


def distinct_front(f: Floats) -> Floats:
    f = np.ascontiguousarray(f)
    distinct = f.take(distinct_rows(f), axis=0)
    return distinct.take(first_front(distinct), axis=0)


def blended(f: Floats, alpha: float) -> Floats:
    """Each objective mixed with the mean of all, so that a tiny gain cannot excuse a huge loss."""
    return (1 - alpha) * f + alpha * f.mean(axis=1, keepdims=True)
