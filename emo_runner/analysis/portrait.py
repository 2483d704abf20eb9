"""What the plots show of one problem, beyond its scores."""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from emo_ext.rng import Rng
from emo_ext.types import Floats
from emo_runner.core.problem import Description
from emo_runner.indicators import INDICATORS
from emo_runner.indicators.reference import References
from emo_runner.stats.scores import Scores
from emo_runner.stats.significance import dense_order
from emo_runner.store.folder import Folder, run_name
from emo_runner.store.manifest import StoredProblem
from emo_runner.store.run_file import DamagedRun, read_result

_MOST_POINTS, _MOST_CURVES, _MOST_SURFACE_RUNS = 400, 5, 51


@dataclass
class Portrait:
    """The dicts are by solver; objectives have the user's signs."""

    description: Description
    reference: Floats
    # What the curves show. Always a distance, since hypervolume would cost more than the tables.
    indicator: str
    fronts: dict[str, Floats] = field(default_factory=dict)
    # A row per checkpoint: the evaluations, then the value of each level.
    curves: dict[str, Floats] = field(default_factory=dict)
    surfaces: dict[str, Floats] = field(default_factory=dict)
    # The variables of the same solutions as `fronts`, where there are few enough to draw.
    designs: dict[str, Floats] = field(default_factory=dict)


def thinned(points: Floats, most: int) -> Floats:
    """In their order. Even steps would fall into step with a grid, and show a few of its lines."""
    if len(points) <= most:
        return points
    return points[np.unique([0, len(points) - 1, *Rng(0).permutation(len(points))[: most - 2]])]


def portray(
    folder: Folder,
    stored: StoredProblem,
    scores: Scores,
    references: References,
    found: dict[str, dict[int, Floats]],
) -> Portrait:
    """`found` holds the runs' results. Median runs are those in the middle by `scores`."""
    name = scores.indicator
    if not name.startswith(("delta", "igd", "gd", "epsilon")):
        name = "igd" if references.preferred.kind == "analytic front" else "igd+scaled"
    prepare = INDICATORS[name].prepare
    assert prepare
    score = prepare(references).score
    reference = references.pooled if name.endswith("pooled") else references.preferred
    portrait = Portrait(stored.description, thinned(reference.points, _MOST_POINTS), name)
    keys = {cell.solver: cell.key for cell in folder.manifest.cells if cell.problem == stored.label}
    for solver, sample in scores.samples.items():
        order = dense_order(scores.costs(sample.values)).argsort(kind="stable")
        # Scoring snapshots costs ten times a run's own score, so only the middle seventh is traced.
        count = min(max(len(order) // 7, 1), _MOST_CURVES)
        middle = [sample.seeds[i] for i in order[(len(order) - count) // 2 :][:count]]
        portrait.fronts[solver] = thinned(found[solver][middle[count // 2]], _MOST_POINTS)
        values: dict[int, list[Floats]] = {}
        for seed in middle:
            with suppress(FileNotFoundError, DamagedRun):
                result = read_result(folder.run_path(run_name(keys[solver], seed)))
                if (
                    seed == middle[count // 2]
                    and result.population.x.shape[1] in (2, 3)
                    and not stored.description.choices
                ):
                    portrait.designs[solver] = thinned(
                        result.population.x[result.best], _MOST_POINTS
                    )
                for step, (used, f) in enumerate(
                    [*result.snapshots, (result.evaluations, result.f)]
                ):
                    if used and len(f):
                        best = references.filtered(f, result.margins)
                        values.setdefault(step, []).append(np.array([used, *score(best)]))
        if values:
            curve = np.array([np.median(rows, axis=0) for rows in values.values()])
            portrait.curves[solver] = curve[curve[:, 0].argsort()]
        if len(stored.description.objectives) == 2 and references.priority.kind == "none":
            portrait.surfaces[solver] = _median_surface(
                list(found[solver].values())[:_MOST_SURFACE_RUNS], references
            )
    return portrait


def _median_surface(runs: list[Floats], references: References) -> Floats:
    """The corners of the region that at least half of the runs attain."""
    import moocore

    fronts, signs = [f for f in runs if len(f)], references.priority.signs
    if 2 * len(fronts) < len(runs):
        return np.empty((0, 2))
    sets = np.repeat(np.arange(1, len(fronts) + 1), list(map(len, fronts)))
    corners = moocore.eaf(
        np.vstack(fronts) * signs, sets=sets, percentiles=[50 * len(runs) / len(fronts)]
    )[:, :2]
    return thinned(corners[corners[:, 0].argsort()], _MOST_POINTS) * signs
