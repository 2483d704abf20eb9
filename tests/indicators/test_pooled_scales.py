"""Neither penalties, stray points nor units distort the scores of a user's problem."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import emo_runner as emo
from emo_runner.core.priority import make_priority
from emo_runner.indicators import INDICATORS
from emo_runner.indicators.reference import References
from emo_runner.indicators.strays import without_strays

X = np.linspace(0.01, 1, 30)
GOOD = np.column_stack([X, 1 - np.sqrt(X)])
POOR = GOOD + np.array([0, 0.2])
SCALED = ["igd+scaled", "epsilon", "delta", "hv"]


def scores(name, runs, priority):
    references = References(priority, runs, own=True)
    score = INDICATORS[name].prepare(references).score
    return np.array([score(references.filtered(f)) for f in runs])


@pytest.mark.parametrize("name", [*SCALED, "igd", "gd"])
@given(st.sampled_from([1e6, 1e9, 1e15, 1e300]), st.sampled_from(["", "b"]), st.integers(0, 1))
def test_a_non_dominated_penalty_changes_no_score(name, penalty, maximize, owner):
    priority = make_priority("ab", maximize)
    runs = [GOOD * priority.signs, POOR * priority.signs]
    expected = scores(name, runs, priority)
    runs[owner] = np.vstack([runs[owner], np.array([0, penalty]) * priority.signs])
    assert scores(name, runs, priority) == pytest.approx(expected)


@pytest.mark.parametrize("name", ["igd+scaled", "epsilon", "hv"])
@pytest.mark.parametrize("maximize", ["", "b"])
def test_a_stray_point_shrinks_no_score(name, maximize):
    priority = make_priority("ab", maximize)
    runs = [GOOD * priority.signs, POOR * priority.signs]
    expected = scores(name, runs, priority)
    runs[1] = np.vstack([runs[1], np.array([0.01 - 1e-9, 437]) * priority.signs])
    assert scores(name, runs, priority) == pytest.approx(expected, rel=0.05, abs=1e-6)


@pytest.mark.parametrize("values", [[1, 2, 500], 1 / X**3, 10 ** (12 * X), [*X, *(X + 500)], [7]])
def test_the_ends_of_a_bent_or_broken_front_are_no_strays(values):
    column = np.array(values, float)[:, None]
    assert (without_strays(column) == column).all()


@pytest.mark.parametrize("name", SCALED)
def test_a_tiny_unit_is_no_residue_under_levels(name):
    priority = make_priority("abc", levels=["ab", "c"])
    runs = [np.c_[GOOD, X], np.c_[POOR, X + 1]]
    tiny = [f * [1, 1e-15, 1e-15] for f in runs]
    assert scores(name, tiny, priority) == pytest.approx(scores(name, runs, priority))


def test_a_run_of_only_penalties_has_no_score_and_the_table_says_why(cli, tmp_path):
    runs = {"good": [*GOOD, [0, 1e9]], "poor": POOR, "lost": [[0.005, 1e9]]}
    for name, f in runs.items():
        np.savetxt(tmp_path / f"{name}.txt", f)
        cli("import", f"{name}.txt", "--into", "out", "--problem", "p", "--solver", name)
    assert "penalty, such as 1e+09" in " ".join(cli("stats", "out").stdout.split())
    rows = emo.compare(tmp_path / "out", indicators="igd+scaled").indicators
    good, poor, lost = (row["value"] for row in rows)
    assert (good, lost) == (0, np.inf)
    assert 0.1 < poor < 0.2 / 0.9


def test_beside_a_given_front_a_penalty_sets_no_scale_and_a_true_value_stays():
    priority, run = make_priority("ab", levels=["a", "b"]), np.vstack([GOOD, [0, 1e9]])
    references = References(priority, [run], given=GOOD[:1], own=True)
    assert INDICATORS["delta"].prepare(references).basis["scales"] == [0.99, 0.9]
    assert len(References(make_priority("ab"), [run], given=run, own=True).filtered(run)) == 31
