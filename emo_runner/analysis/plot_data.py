"""What the plots show of one problem, beyond its scores."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from emo_ext.rng import Rng
from emo_ext.types import Floats
from emo_runner.analysis.convergence import Curve, Trace, curve_of
from emo_runner.core.problem import Description
from emo_runner.indicators import INDICATORS
from emo_runner.indicators.reference import References
from emo_runner.indicators.registry import Scorer
from emo_runner.stats.scores import Scores
from emo_runner.stats.significance import dense_order
from emo_runner.store.folder import Folder, run_name
from emo_runner.store.manifest import StoredProblem
from emo_runner.store.run_file import DamagedRun, read_result

# In one panel, more points would only cover each other.
_MOST_POINTS = 400


@dataclass
class PlotData:
    """The dicts are by solver; objectives have the user's signs."""

    description: Description
    reference: Floats
    # What the curves show. Always a distance, since hypervolume would cost more than the tables.
    indicator: str
    # Is it a user's problem? Benchmarks are drawn as in the papers.
    own: bool = False
    fronts: dict[str, Floats] = field(default_factory=dict)
    curves: dict[str, Curve] = field(default_factory=dict)
    surfaces: dict[str, Floats] = field(default_factory=dict)
    # The variables of the same solutions as `fronts`, where there are few enough to draw.
    designs: dict[str, Floats] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def thinned(points: Floats, most: int) -> Floats:
    """In their order. Even steps would fall into step with a grid, and show a few of its lines."""
    if len(points) <= most:
        return points
    return points[np.unique([0, len(points) - 1, *Rng(0).permutation(len(points))[: most - 2]])]


def plot_data_of(
    folder: Folder,
    stored: StoredProblem,
    scores: Scores,
    references: References,
    found: dict[str, dict[int, Floats]],
    threads: int,
) -> PlotData:
    """`found` holds the runs' results. Median runs are those in the middle by `scores`."""
    name, description = scores.indicator, stored.description
    if not name.startswith(("delta", "igd", "gd", "epsilon")):
        name = "igd" if references.benchmark else "igd+scaled"
    prepare = INDICATORS[name].prepare
    assert prepare
    scorer = prepare(references)
    reference = references.pooled if name.endswith("pooled") else references.preferred
    plot_data = PlotData(description, thinned(reference.points, _MOST_POINTS), name, references.own)
    keys = {cell.solver: cell.key for cell in folder.manifest.cells if cell.problem == stored.label}
    trace = partial(_trace, references, scorer)
    for solver, sample in scores.samples.items():
        order = dense_order(scores.costs(sample.values)).argsort(kind="stable")
        middle = sample.seeds[order[(len(order) - 1) // 2]]
        plot_data.fronts[solver] = thinned(found[solver][middle], _MOST_POINTS)
        if len(description.objectives) == 2 and references.priority.kind == "none":
            plot_data.surfaces[solver] = _median_surface(list(found[solver].values()), references)
        paths = {seed: folder.run_path(run_name(keys[solver], seed)) for seed in found[solver]}
        try:
            if len(description.variables) in (2, 3) and _are_points(description):
                _add_designs(plot_data, solver, paths[middle], references)
            if len(reference.points):
                with ThreadPoolExecutor(max(threads, 1)) as pool:
                    traces = list(pool.map(trace, paths.values(), found[solver].values()))
                if all(each.evaluations for each in traces):
                    plot_data.curves[solver] = curve_of(traces)
        except (FileNotFoundError, DamagedRun) as error:
            plot_data.warnings.append(
                f"{error}; some plots lack {solver} until `emo run` redoes it"
            )
    return plot_data


def _are_points(about: Description) -> bool:
    """Do all its designs have the same plain numbers?"""
    has_conditions = any("when" in each for each in about.declared or ())
    return not (about.choices or about.has_composite or has_conditions)


def _add_designs(plot_data: PlotData, solver: str, path: Path, references: References) -> None:
    result = read_result(path)
    designs = result.population.x[result.best][~references.penalised(result.f)]
    is_whole = designs.shape[1] == len(plot_data.description.variables)
    if is_whole and not np.isnan(designs).any():  # an imported run may lack variables
        plot_data.designs[solver] = thinned(designs, _MOST_POINTS)


def _trace(references: References, scorer: Scorer, path: Path, final: Floats) -> Trace:
    """It is empty for an imported run, whose evaluations are unknown."""
    result = read_result(path)
    fronts = {used: references.filtered(f, result.margins) for used, f in result.snapshots}
    fronts[result.evaluations] = final
    counts = sorted(used for used in fronts if used)
    worst = np.full(scorer.width(references.priority), np.inf)
    scores = [scorer.score(fronts[used]) if len(fronts[used]) else worst for used in counts]
    return Trace(counts, np.array(scores))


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
