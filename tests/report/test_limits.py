"""Values that crowd towards a round limit stay readable in `emo pick` and the report's plots."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import emo_runner as emo
from emo_runner.analysis.analyse import analyse_folder
from emo_runner.core.decades import approached_limit, crowded_limit
from emo_runner.report.digits import digits_of
from emo_runner.report.figures.describe import figures_of
from emo_runner.report.figures.drawing.render import render

EVEN = np.linspace(0, 1, 100)
GAPS = np.geomspace(0.1, 1e-12, 100)

# The values, the limit of their axis, and the limit in print.
CASES = {
    "a reliability": (1 - GAPS, 1, 1),
    "a percentage from 0": (100 - 1000 * GAPS, 100, 100),
    "a floor": (5 + np.exp(-20 * EVEN), 5, 5),
    "a floor far below the top": (5 + 1e6 * np.exp(-40 * EVEN), 5, 5),
    "a negative limit": (GAPS - 1, -1, -1),
    "both signs": (1 - 500 * GAPS, 1, 1),
    "a limit of two digits": (0.95 - GAPS, 0.95, 0.95),
    "reached and overshot": (np.r_[1 - GAPS, 1, 1 + 2e-16, np.nan, np.inf], 1, 1),
    "too few decades": (1 - np.geomspace(1e-5, 1e-7, 50), None, 1),
    "crowded at both ends": (1 / (1 + np.exp(20 - 40 * EVEN)), None, 1),
    "two values": (np.array([0.9, 0.9999999]), None, 1),
    "one value": (np.array([0.9999999]), None, 1),
    "even": (1 + 1e-9 + 11 * EVEN, None, None),
    "a parabola": (1 + 1e-9 + EVEN**2, None, None),
    "a hyperbola": (1e-9 + 1 / (0.01 + 0.99 * EVEN), None, None),
    "towards 0": (GAPS, None, None),
    "around a number": (np.r_[1 - GAPS, 1 + GAPS], None, None),
    "the largest floats": (np.array([-1.7e308, 1, 1.7e308]), None, None),
    "zeros": (np.zeros(5), None, None),
    "nothing": (np.empty(0), None, None),
}


@pytest.mark.parametrize("name", CASES)
def test_the_limit_is_found(name):
    values, of_axis, in_print = CASES[name]
    assert (crowded_limit(values), approached_limit(values)) == (of_axis, in_print)


@given(st.lists(st.floats(0, 17), min_size=1), st.sampled_from([1, 5, -100]), st.booleans())
def test_no_value_reads_as_the_limit_or_as_another(decades, limit, above):
    values = limit + (1 if above else -1) * 0.1 ** np.array(decades)
    pairs = zip(values, digits_of(values, 4, limit), strict=True)
    read = np.array([float(f"{value:.{digits}g}") for value, digits in pairs])
    assert (np.sign(read - limit) == np.sign(values - limit)).all()
    assert (np.sign(read - read[:, None]) == np.sign(values - values[:, None])).all()


def run(folder, sense: str, formula: str, **others: str):
    """The best designs are t = 1 to 12."""
    problem = {"label": "p", "variables": {"t": {"integer": [1, 12]}}, "minimize": {"mass": "t"}}
    problem[sense] = problem.get(sense, {}) | {"rel": formula}
    problem["minimize"] |= others
    return emo.run({"evaluations": 600, "seeds": 1, "problems": problem}, folder)


def picked(cli, *options: str) -> dict[str, str]:
    """From the text of each mass to that of `rel`."""
    lines = cli("pick", "out", *options).stdout.splitlines()[3:]
    rows = [re.split(r"\s{2,}", line.strip()) for line in lines]
    return {row[1]: row[2] for row in rows if len(row) > 2}


@pytest.mark.parametrize(
    ("sense", "formula", "seventh", "last"),
    [
        ("maximize", "1 - 10**-t", "0.9999999", "0.999999999999"),
        ("maximize", "100 - 10**(2 - t)", "99.99999", "99.9999999999"),
        ("maximize", "1 - 10**-t if t > 1 else -1e9", "0.9999999", "0.999999999999"),
        ("minimize", "5 + 10**-t", "5.0000001", "5.000000000001"),
        ("minimize", "1000 - t / 100", "999.93", "999.88"),
        ("minimize", "12 / t + 1e-9", "1.714", "1"),
    ],
)
def test_pick_prints_the_digits_that_matter(cli, tmp_path, sense, formula, seventh, last):
    run(tmp_path / "out", sense, formula)
    texts = picked(cli, "--count", "12")
    assert (texts["7"], texts["12"]) == (seventh, last)
    assert len(set(texts.values())) == len(texts)


def test_one_pick_alone_is_not_rounded_onto_the_limit(cli, tmp_path):
    run(tmp_path / "out", "maximize", "1 - 10**-t")
    assert picked(cli, "--where", "t == 9") == {"9": "0.999999999"}


@pytest.mark.parametrize("others", [0, 1, 2])
@pytest.mark.parametrize(
    ("sense", "formula", "title"),
    [
        ("maximize", "1 - 10**-t", "1 - rel"),
        ("minimize", "5 + 10**-t", "rel - 5"),
        ("minimize", "10**-t - 5", "rel + 5"),
    ],
)
def test_plots_show_the_distance_from_the_limit(tmp_path, sense, formula, title, others):
    folder = run(tmp_path, sense, formula, **{f"more{i}": "t" for i in range(others)})
    figures = figures_of(analyse_folder(folder, {}, 1, plots=True))
    figures = [figure for figure in figures if figure.kind in ("front", "attainment")]
    assert len(figures) == (1 if others else 2)
    title = title.replace("-", "\N{MINUS SIGN}")
    title = f"log({title.replace(' ', '')})" if others else title
    for figure in figures:
        (plot,) = figure.panels
        column = [axis.name for axis in plot.axes].index("rel")
        shares = plot.shares(plot.series[0])
        assert shares[:, column] == pytest.approx(1 - shares[:, 0], abs=0.05)
        assert f">{title}<" in render(figure, ["svg"])["svg"].decode()
        assert "rel is drawn as its distance from" in figure.caption
