"""Whether values call for a logarithmic axis."""

import numpy as np

from emo_ext.types import Floats

# Over fewer decades, a linear axis still parts the least values from zero by a pixel or more.
_FEWEST_DECADES = 2.5
# Values within this share of an axis cover each other: it is about the width of a marker.
_HEAP_WIDTH = 0.02
# A linear axis is kept unless one heap holds this share of the values. A parabola's holds 0.14.
_LARGE_HEAP = 0.3
# Readers expect a linear axis, so a logarithmic one must shrink the largest heap by this factor.
_CLEAR_GAIN = 2


def spans_decades(values: Floats) -> bool:
    """Whether the values have one sign, span about three decades or more, and lie clearly more
    evenly on a logarithmic axis than on a linear one.

    Zeros and values that are not finite are ignored. Leave penalties out first: one value of 1e9
    makes any front span decades.
    """
    known = values[np.isfinite(values) & (values != 0)]
    if not len(known) or known.min() < 0 < known.max():
        return False
    sizes = np.unique(np.abs(known))
    logarithms = np.log10(sizes)
    if logarithms[-1] - logarithms[0] < _FEWEST_DECADES:
        return False
    linear_heap = _largest_heap(sizes)
    if linear_heap < _LARGE_HEAP * len(sizes):
        return False
    return linear_heap >= _CLEAR_GAIN * _largest_heap(logarithms)


def _largest_heap(ascending: Floats) -> int:
    """The most values that cover each other on an axis from the first to the last."""
    places = (ascending - ascending[0]) / (ascending[-1] - ascending[0])
    ends = np.searchsorted(places, places + _HEAP_WIDTH)
    counts = ends - np.arange(len(places))
    return int(counts.max())
