"""Lists under a solver's parameters."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import emo_runner as emo
from emo_runner.analysis.analyse import analyse_folder
from emo_runner.loading.experiment import load_experiment
from emo_runner.report.figures.describe import figures_of
from emo_runner.report.figures.model import Pen, shortened_apart
from emo_runner.report.figures.of_scores import broken_line
from support import study


def solvers(*entries, problems="zdt1"):
    experiment = load_experiment(
        {"evaluations": 500, "problems": problems, "solvers": list(entries)}
    )
    return {cell.solver_label: cell.solver.parameters for cell in experiment.cells}


def test_lists_expand_into_labelled_variants():
    assert solvers({"name": "nsga2", "crossover_probability": [0.6, 1], "normalise": [True]}) == {
        "nsga2-crossover_probability=0.6-normalise=true": {
            "crossover_probability": 0.6,
            "normalize": True,
        },
        "nsga2-crossover_probability=1-normalise=true": {"normalize": True},
    }
    entries = (
        {"name": ["nsga2", "spea2"], "population": [10, 20]},
        {"name": "gde3", "label": "de", "form": ["paper", "platemo"]},
    )
    assert list(solvers(*entries)) == [
        *(f"{name}-population={size}" for name in ("nsga2", "spea2") for size in (10, 20)),
        "de-form=paper",
        "de-form=platemo",
    ]
    chosen = [{"name": "zdt1", "solvers": ["de", "spea2-population=10"]}]
    assert list(solvers(*entries, problems=chosen)) == [
        "spea2-population=10",
        "de-form=paper",
        "de-form=platemo",
    ]


def test_a_list_by_nature_is_one_value():
    def entry(points, **keys):
        return solvers({"name": "r-nsga2", "reference_points": points} | keys)

    assert entry([1, 2], weights=[3, 4]) == {
        "r-nsga2": {"reference_points": [[1, 2]], "weights": [3, 4]}
    }
    assert entry([[1, 2], [3, 4]]) == {"r-nsga2": {"reference_points": [[1, 2], [3, 4]]}}
    assert list(entry([[[1, 2]], [[3, 4]]])) == [
        "r-nsga2-reference_points=[[1,2]]",
        "r-nsga2-reference_points=[[3,4]]",
    ]
    assert list(entry([1, 2], weights=[[1, 1], [1, 9]])) == [
        "r-nsga2-weights=[1,1]",
        "r-nsga2-weights=[1,9]",
    ]


def test_a_plugins_list_stays_whole(write, cli):
    write(
        "mine.py",
        """import emo_runner as emo
@emo.register_solver("mine")
def mine(search, anything=None, sizes: list[int] = [], step: float = 1):
    assert (anything, sizes) == ([1, 2], [3, 4])
    while search.running(population := search.random_population()):
        pass
    return population
""",
    )
    entry = {"name": "mine", "anything": [1, 2], "sizes": [3, 4], "step": [0.1, 0.2]}
    write("s.yaml", study("zdt1", plugins="mine.py", solvers=[entry]))
    assert "2 ok" in cli("run", "s.yaml").stderr


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"mutation_index": []}, "mutation_index: is an empty list"),
        ({"mutation_index": [5, 5]}, "mutation_index: lists a value twice"),
        ({"mutation_index": [5, -1]}, "mutation_index: must be greater than or equal to 0"),
        ({"mutation_index": range(50), "crossover_index": range(50)}, "over 1,000 solvers"),
        ({"mutation_indx": [1, 2]}, "did you mean 'mutation_index'"),
    ],
)
def test_a_bad_list_is_refused(keys, message):
    with pytest.raises(emo.InputError, match=re.escape(message)):
        solvers({"name": "nsga2"} | keys)


def test_the_report_draws_the_score_against_the_parameter(tmp_path, cli):
    entry = {"name": "nsga2", "mutation_index": [50, 1, 10], "bit_crossover": ["uniform"]}
    config = {
        "evaluations": 300,
        "seeds": 3,
        "problems": ["zdt1", "zdt2"],
        "solvers": [entry, "spea2"],
    }
    folder = emo.run(config, tmp_path / "out", jobs=1)
    (figure,) = (
        each
        for each in figures_of(analyse_folder(folder, {}, 1, False))
        if "parameter" in each.kind
    )
    scores = emo.compare(folder).indicators
    for panel in figure.panels:
        medians = [
            np.median(
                [
                    row["value"]
                    for row in scores
                    if row["problem"] == panel.title and f"index={k}-" in row["solver"]
                ]
            )
            for k in (1, 10, 50)
        ]
        assert panel.series[0].points == pytest.approx(np.column_stack([[1, 10, 50], medians]))
    cli("stats", folder)
    assert "median igd against mutation_index" in (folder / "stats/report.html").read_text()


def test_long_labels_share_a_terminal_table(cli, tmp_path):
    entry = {"name": "nsga2", "crossover_probability": [0.6, 0.9], "mutation_index": [10]}
    (tmp_path / "s.yaml").write_text(study("zdt1", solvers=[entry], seeds=2))
    cli("run", "s.yaml")
    shown = cli("stats", "results/s", "--no-plots").stdout
    assert re.search(r"crossover_probability=0\.6 +crossover_probability=0\.9", shown)


def test_figures_tell_variants_apart(cli, write, tmp_path):
    entry = {"name": "nsga2", "crossover_probability": [0.6, 0.9], "population": [8, 12]}
    cli("run", write("s.yaml", study("zdt1", "zdt2", solvers=[entry], seeds=2, evaluations=48)))
    cli("stats", "results/s")
    for kind in ("box", "convergence", "front", "ranks"):
        drawn = next((tmp_path / "results/s/stats/plots").glob(f"*{kind}*.svg")).read_text()
        assert len(set(re.findall(r">nsga2-[^<]*?=(0\.\d)[^<]*?=(\d+)", drawn))) == 4


@given(st.lists(st.text("ab-=", max_size=4), unique=True), st.integers(0, 40), st.integers(0, 40))
def test_shortening_keeps_labels_distinct(middles, before, after):
    labels = ["x" * before + middle + "y" * after for middle in middles]
    assert len(set(shortened_apart(labels))) == len(labels)


def test_a_line_breaks_off_at_a_missing_score():
    points = np.array([[1, np.inf], [2, 5], [3, 6], [4, np.nan], [5, 7]])
    parts = [each.points.tolist() for each in broken_line(Pen(0), points)]
    assert parts == [[[2, 5], [3, 6]], [[5, 7]]]
