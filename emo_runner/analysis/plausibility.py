"""Results that are too good to be true, and what most likely went wrong."""

from collections.abc import Iterator, Sequence

import numpy as np

from emo_ext.types import Floats
from emo_runner.analysis.plot_data import thinned
from emo_runner.indicators.reference import POOLED, References

# Results are too good if they pass most of the front's points by this share of its range...
_MOST_POINTS_BY = 0.1
# ...or an objective's best value by this share. A sampled front may miss its ends by less.
_BEST_VALUE_BY = 1.0
# So many of the front's points are enough for a median.
_SAMPLE = 200
# A column whose size differs from its objective's by so many decades may be another's.
_DECADES_OFF = 1.0


def beaten_front(
    label: str, names: Sequence[str], references: References, found: dict[str, dict[int, Floats]]
) -> Iterator[str]:
    reference, priority = references.preferred, references.priority
    if reference.kind == POOLED or not len(reference.points):
        return
    # Later levels may rightly be better than the optimum's, at the price of the first.
    level = list(priority.levels[0])
    signs, extent = np.array(priority.signs)[level], reference.fitted_extent()[level]
    front = reference.points.clip(-1e150, 1e150)[:, level] * signs
    culprits = {}
    for solver, runs in found.items():
        points = np.vstack(list(runs.values())).clip(-1e150, 1e150)[:, level] * signs
        if len(points) and _is_far_ahead(points / extent, front / extent):
            culprits[solver] = points
    if reference.kind == "given front" and (order := _likelier_order(reference.points, found)):
        yield (
            f"{label}: by their sizes, the front's columns seem to be "
            f"{', '.join(names[i] for i in order)}, not {', '.join(names)}, so its scores mislead. "
            "Head each column with its objective's name"
        )
        return
    if not culprits:
        return
    flipped = _flipped(np.vstack(list(culprits.values())), front, extent)
    some = len(culprits) < len(found)
    if flipped:
        whose = (
            "those results, or in the front"
            if some or reference.kind != "given front"
            else "the front's file"
        )
        cause = (
            f"the sign of {', '.join(names[level[i]] for i in flipped)} is flipped in {whose}, as "
            "by a tool that only minimises"
        )
    elif reference.kind == "given front" and not some:
        cause = (
            "the front is for other settings, has its columns in another order or unit, or is "
            "not optimal"
        )
    else:
        cause = (
            "they are for other settings of the problem, are infeasible, or have other columns "
            "or units"
        )
    yield (
        f"{label}: the results of {', '.join(culprits)} beat the {reference.kind} by far, so its "
        f"scores mislead. Most likely {cause}"
    )


def _likelier_order(front: Floats, found: dict[str, dict[int, Floats]]) -> list[int]:
    """The objective that each column of the front resembles, if that is clearly another one."""
    points = np.vstack([front[:0], *(f for runs in found.values() for f in runs.values())])
    if not len(points):
        return []
    theirs, ours = (np.log10(np.quantile(abs(f), 0.9, axis=0) + 1e-300) for f in (front, points))
    order = np.argsort(ours)[np.argsort(np.argsort(theirs))]
    clear = abs(theirs - ours).max() > _DECADES_OFF > 2 * abs(theirs - ours[order]).max()
    return order.tolist() if clear else []


def _is_far_ahead(points: Floats, front: Floats) -> bool:
    if (front.min(axis=0) - points.min(axis=0) > _BEST_VALUE_BY).any():
        return True
    sample = thinned(points, 5 * _SAMPLE)
    leads = [(point - sample).min(axis=1).max() for point in thinned(front, _SAMPLE)]
    return bool(np.median(leads) > _MOST_POINTS_BY)


def _flipped(points: Floats, front: Floats, extent: Floats) -> list[int]:
    """The objectives in which the results lie much nearer to the front's mirror image."""
    ours, theirs = np.median(points, axis=0), np.median(front, axis=0)
    apart = abs(ours - theirs)
    return np.flatnonzero((abs(ours + theirs) < apart / 2) & (apart > extent / 2)).tolist()
