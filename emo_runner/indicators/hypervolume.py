"""Hypervolume, through moocore. With priorities, each level has its own."""

import numpy as np

from emo_ext.types import Floats
from emo_runner.errors import InputError
from emo_runner.indicators.reference import POOLED, References
from emo_runner.indicators.registry import INDICATORS, Indicator, Scorer

# The most points for which the exact volume takes about a tenth of a second, by objectives.
_EXACT_LIMITS = {4: 10_000, 5: 2_000, 6: 250, 7: 100, 8: 50, 9: 30, 10: 25}
_MAX_OBJECTIVES = 31
_SAMPLES = 2**18

_CONVENTIONS = {
    "platemo": "PlatEMO's convention: the share of the box from the origin to 1.1 times the nadir",
    "lsea": "LSEA's convention: the share of the box from the origin to 1.5 times the nadir",
    "spp": "the MOEA/D-SPP paper's convention: scaled by ideal and nadir, reference point 1.2",
}


def volume(points: Floats, corner: Floats, exact: bool) -> float:
    import moocore

    points = points[(points < corner).all(axis=1)]
    if len(points) == 0:
        return 0.0
    if len(points) == 1 or points.shape[1] == 1:
        return float(np.prod(corner - points.min(axis=0)))
    if exact:
        return float(moocore.hypervolume(points, ref=corner))
    # Sampled directions are even only in a cube. One seed serves all runs, so they share its error.
    sides = corner - points.min(axis=0)
    share = moocore.hv_approx(
        (points - corner) / sides, ref=0, nsamples=_SAMPLES, seed=1, method="DZ2019-MC"
    )
    return float(min(share, 1) * np.prod(sides))


def _frame(references: References) -> tuple[Floats, Floats, Floats, str]:
    """The origin and units of the minimised objectives, the reference point in them, and why."""
    signs, convention = np.array(references.priority.signs), references.hv_reference
    if not isinstance(convention, str):
        if len(convention) != len(signs):
            message = f"has {len(convention)} values, but a problem has {len(signs)} objectives"
            raise InputError(f"{message}; give one value for each", "hv_reference")
        point = ", ".join(f"{value:g}" for value in convention)
        return (
            0 * signs,
            np.ones(len(signs)),
            signs * convention,
            f"the point ({point}), not scaled",
        )
    reference, extremes = references.preferred, references.extremes
    if extremes is not None and convention == "platemo" and reference.kind == POOLED:
        method = (
            "the suite's convention: scaled by its published ideal and nadir, reference point 1.1"
        )
        return extremes[0], extremes[1] - extremes[0], np.full(len(signs), 1.1), method
    points, origin = reference.points, f"the {reference.kind}"
    if references.priority.kind != "none":
        points, origin = reference.span()
    points = points.clip(-1e150, 1e150) * signs if len(points) else np.zeros((1, len(signs)))
    low = points.min(axis=0) if convention == "spp" else np.minimum(points.min(axis=0), 0)
    extent = points.max(axis=0) - low
    unit = np.where(extent > 1e-12, extent, 1) * {"platemo": 1.1, "lsea": 1.5, "spp": 1}[convention]
    corner = np.full(len(signs), 1.2 if convention == "spp" else 1.0)
    return low, unit, corner, f"{origin}; {_CONVENTIONS[convention]}"


def _prepare(references: References) -> Scorer:
    priority = references.priority
    widest = max(map(len, priority.levels))
    low, unit, corner, method = _frame(references)
    largest = max(map(len, references.populations))
    exact = widest <= 3 or largest <= _EXACT_LIMITS.get(widest, 12)

    def score(f: Floats) -> Floats:
        points = (f.clip(-1e150, 1e150) * priority.signs - low) / unit
        return np.array(
            [volume(points[:, level], corner[list(level)], exact) for level in priority.levels]
        )

    method += "; exact" if exact else f"; a seeded estimate from {_SAMPLES:,} samples"
    frame = {"origin": low, "scales": unit, "corner": corner}
    basis: dict[str, object] = {
        name: [float(f"{x:.7g}") for x in values] for name, values in frame.items()
    }
    # A point of the user's own has no origin to bound the volume.
    whole = np.array([corner[list(level)].prod() for level in priority.levels])
    bounded = isinstance(references.hv_reference, str)
    basis["exact"] = exact
    inputs = low, unit, corner
    return Scorer(score, method, basis, largest=whole if bounded else None, inputs=inputs)


INDICATORS.add(
    "hv",
    Indicator(
        "hv",
        "hypervolume; higher is better",
        _prepare,
        maximize=True,
        max_objectives=_MAX_OBJECTIVES,
    ),
)
