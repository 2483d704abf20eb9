"""A convergence plot shows all runs."""

import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import emo_runner as emo
from emo_runner.analysis.analyse import analyse_folder
from emo_runner.analysis.convergence import Trace, curve_of
from emo_runner.report.figures import of_scores
from emo_runner.report.figures.describe import figures_of
from emo_runner.report.figures.drawing.render import draw
from emo_runner.report.figures.model import Pen
from emo_runner.stats.scores import Sample, Scores
from emo_runner.store.run_file import read_result


def drawn(folder, kind="convergence"):
    analysis = analyse_folder(folder, {}, 1, plots=True)
    return next(figure for figure in figures_of(analysis) if figure.kind == kind)


def own(**objectives):
    return {"label": "p", "variables": {"x": [0, 1], "y": [0, 1]}, "minimize": objectives}


@given(st.integers(0, 9999))
def test_runs_are_aligned_by_evaluations(seed):
    rng = np.random.default_rng(seed)
    counts = [np.cumsum(rng.integers(1, 9, rng.integers(1, 6))).tolist() for _ in range(7)]
    traces = [Trace(each, rng.random((len(each), 2))) for each in counts]
    curve = curve_of(traces)
    assert curve.evaluations[-1] == max(map(max, counts))
    for row, budget in enumerate(curve.evaluations):
        reached = [t.scores[np.array(t.evaluations) <= budget][-1] for t in traces]
        expected = np.quantile(reached, [0.25, 0.5, 0.75], axis=0)
        assert np.allclose([curve.low[row], curve.median[row], curve.high[row]], expected)


def test_the_curve_is_the_median_of_all_runs(tmp_path):
    study = {"evaluations": 20_000, "seeds": 31, "problems": "dtlz1", "solvers": ["nsga3", "moead"]}
    (plot,) = drawn(emo.run(study, tmp_path, jobs=1)).panels
    nsga3, moead = (np.interp(12_000, *series.points.T) for series in plot.series)
    assert (nsga3, moead) == pytest.approx((0.087, 0.035), rel=0.1)


def test_runs_with_nothing_feasible_count_as_worst(tmp_path, write):
    front = write("front.txt", "0.9 0.1\n1 0\n")
    problem = own(a="x", b="1 - x") | {"constraints": ["x + y >= 1.97"], "front": front}
    study = {"evaluations": 200, "population": 10, "seeds": 9, "solvers": "nsga2"}
    folder = emo.run(study | {"problems": problem, "stats": {"indicators": "igd"}}, tmp_path / "o")
    scores = []
    for result in map(read_result, (folder / "runs").glob("*.npz")):
        stages = [*result.snapshots, (result.evaluations, result.f)]
        scores.append([moocore.igd(f, np.loadtxt(front)) if len(f) else np.inf for _, f in stages])
    low, median, high = np.sort(scores, axis=0)[[2, 4, 6]]
    assert np.isinf(median[0]) and np.isfinite(median[-1])

    figure = drawn(folder)
    (line,), (band,) = figure.panels[0].series, figure.panels[0].bands
    assert line.points[:, 1] == pytest.approx(median[np.isfinite(median)], rel=1e-4)
    assert band.low == pytest.approx(low[np.isfinite(low)], rel=1e-4)
    assert band.high == pytest.approx(high[np.isfinite(low)], rel=1e-4)
    (area,) = draw(figure).axes[0].collections
    (outline,) = area.get_paths()
    assert len(outline) > 2 * len(band.x) and np.isfinite(outline.vertices).all()


def test_an_offset_does_not_blur_the_curve(tmp_path):
    curves = []
    for offset in (0, 2**30):
        problem = own(a=f"{offset} + x + y", b="1 - x + y")
        study = {"evaluations": 200, "population": 10, "problems": problem, "solvers": "nsga2"}
        curves.append(drawn(emo.run(study, tmp_path / str(offset))).panels[0].series[0].points)
    assert curves[1] == pytest.approx(curves[0], abs=1e-4)


def test_a_box_has_the_median_of_all_runs():
    sample = Sample(list(range(5)), np.array([[1], [2], [3], [np.inf], [np.inf]]))
    (panel,) = of_scores.boxes(Scores("p", "igd", {"a": sample}), {"a": Pen(0)}).panels
    assert panel.boxes[0].marks[1:4] == (2, 3, panel.axis.limits[1])


@pytest.mark.parametrize("more", [{}, {"c": "y"}])
def test_a_front_that_spans_decades_is_spread_out(tmp_path, more):
    problem = own(a="10 ** (-12 * x)", b="x", **more)
    folder = emo.run({"evaluations": 100, "problems": problem, "solvers": "nsga2"}, tmp_path)
    figure = drawn(folder, "front")
    (plot,) = figure.panels
    shares = plot.shares(plot.series[1])
    assert shares[:, 0] == pytest.approx(1 - shares[:, 1], abs=0.05)
