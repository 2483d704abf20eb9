import moocore
import numpy as np
import pytest
from hypothesis import given

from emo_runner.core.priority import make_priority
from emo_runner.indicators import INDICATORS
from emo_runner.indicators.reference import References
from support import point_sets

A = np.array([[0.1, 0.95], [0.7, 0.4], [1.15, 0.05]])
R = np.array([[0, 1], [0.25, 0.75], [0.5, 0.5], [1, 0]])
LEVELS = make_priority("abcd", levels=["ab", "cd"])


def score(name, f, references):
    return INDICATORS[name].prepare(references).score(references.filtered(np.array(f, float)))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("igd", 0.1858810199),
        ("igd+", 0.1645284708),
        ("gd", 0.1645080265),
        ("gd-platemo", 0.0986013297),
    ],
)
def test_worked_example_whatever_the_signs(name, expected):
    assert score(name, A, References(make_priority("ab"), [], R)) == pytest.approx([expected])
    flipped = References(make_priority("ab", maximize="b"), [], R * [1, -1])
    assert score(name, A * [1, -1], flipped) == pytest.approx([expected])


@given(point_sets(columns=(3, 3)), point_sets(columns=(3, 3)))
def test_igd_of_the_non_dominated_points_matches_moocore(f, front):
    expected = moocore.igd(moocore.filter_dominated(f), ref=front)
    assert score("igd", f, References(make_priority("abc"), [], front)) == pytest.approx([expected])


def test_delta_per_level():
    optimum = np.array([[0, 1, 1, 1], [0.5, 0.5, 1, 1], [1, 0, 1, 1]])
    references = References(LEVELS, [], analytic=lambda: optimum, pareto_front=lambda: np.eye(4))
    found = [[0, 1, 1.2, 1], [0.5, 0.5, 1, 1.1], [0.6, 0.6, 0, 0]]
    assert score("delta", found, references) == pytest.approx([0.235702, 0.15], abs=1e-6)


def test_the_pooled_reference_is_filtered_but_its_scale_is_not():
    runs = [np.array([[0, 0, 1, 7], [4, 4, 5, 7.0]]), np.array([[1e-17, 0, 0, 7], [2, 0, 0, 7]])]
    references = References(LEVELS, runs, analytic=lambda: np.zeros((1, 4)))
    scorer = INDICATORS["delta-pooled"].prepare(references)
    assert (scorer.basis["points"], scorer.basis["scales"]) == (1, [4, 4, 5, 1])
    assert [scorer.score(references.filtered(run)).tolist() for run in runs] == [[0, 0.2], [0, 0]]
    assert "pooled" in scorer.method


def test_the_worst_level():
    optimum = np.array([[0, 1, 1, 1], [0.5, 0.5, 1, 1], [1, 0, 1, 1]])
    references = References(LEVELS, [], analytic=lambda: optimum, pareto_front=lambda: np.eye(4))
    for found, expected in ((optimum + np.array([0, 0, 0.3, 0]), 0.3), (optimum[1:2], 2**0.5 / 3)):
        assert score("delta-worst", found, references) == pytest.approx([expected])


@pytest.mark.parametrize("name", ["igd", "igd+scaled", "epsilon", "delta"])
def test_a_lead_within_the_margin_earns_nothing(name):
    priority = make_priority("abc", maximize="a", levels=["a", "bc"], within={"a": "1%"})
    runs = [
        np.array([[100, 9, 9.0]]),
        np.array([[99.4, 5, 7], [99.1, 6, 4]]),
        np.array([[98, 1, 1.0]]),
    ]
    purist, thrifty, cheat = (score(name, f, References(priority, runs)) for f in runs)
    assert purist[0] == thrifty[0] == thrifty[1] == 0 < min(purist[1], cheat[0])


@pytest.mark.parametrize("objectives", [2, 31, 32, 33, 63, 64])
def test_igd_plus_and_epsilon_follow_their_definitions_with_many_objectives(objectives):
    f, front = np.random.default_rng(objectives).random((2, 20, objectives))
    references = References(make_priority([f"f{i}" for i in range(objectives)]), [], front)
    excess = f[None] - front[:, None]
    expected = np.linalg.norm(excess.clip(0), axis=2).min(axis=1).mean()
    assert score("igd+", f, references) == pytest.approx([expected])
    expected = (excess / np.ptp(front, axis=0)).max(axis=2).min(axis=1).max()
    assert score("epsilon", f, references) == pytest.approx([expected])
