"""Telling a model's penalty from a true value that is merely large."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emo_runner.core.penalties import penalised, penalty_levels

EVEN = np.linspace(0, 1, 40)


def level(*parts):
    return penalty_levels(np.hstack(parts)[:, None].astype(float))[0]


@pytest.mark.parametrize(
    ("ordinary", "penalties"),
    [
        (EVEN, [999]),
        (EVEN, [1e4]),
        (EVEN, [1e9, 1e15]),
        (EVEN, 1e9 + EVEN),
        (30 * EVEN, [1e9 + 1e4]),
        (6e6 * EVEN, [1e9]),
        (30 * EVEN, 1e6 + 170 + 9000 * EVEN),
        (EVEN, [2.5e9, 7e9]),
        (EVEN - 50, [1e12]),
        (EVEN, [np.finfo(float).max]),
        ([1, 2, 3], [1e9]),
        ([7], [1e300]),
        (10 ** (-12 * EVEN), [1e9]),
        (np.exp(20 * EVEN), [1e15]),
    ],
)
def test_penalties_are_found(ordinary, penalties):
    assert level(ordinary, penalties) == min(penalties)


@pytest.mark.parametrize(
    "values",
    [
        [1, 2, 3, 1000],
        [0, 1e6],
        np.r_[12 * EVEN, 2000],
        np.r_[12 * EVEN, 10_000],
        np.r_[EVEN, 1.079e6],
        [1e9],
        1e3 ** np.arange(12),
        1e6 ** np.arange(12),
        np.r_[EVEN, 1000 + EVEN],
        np.r_[EVEN, 1e6 + EVEN, 2e6 + EVEN],
        np.r_[1e6 + EVEN, 2e6],
        np.r_[1e-9 * EVEN, 1],
        np.r_[1e-11 * EVEN, 1e6 * EVEN],
        np.r_[EVEN, np.nan],
    ],
)
def test_true_values_are_left_alone(values):
    assert level(values) == np.inf


@given(st.integers(0, 2**32), st.floats(0.1, 12), st.floats(-6, 6))
def test_a_sample_over_many_decades_holds_no_penalty(seed, decades, lowest):
    values = 10 ** np.random.default_rng(seed).uniform(lowest, lowest + decades, (60, 2))
    assert not penalised(values).any()


@pytest.mark.parametrize("on_the_wall", [[], [1e-7, 1e-6, 1e-5, 1e-4]])
def test_a_graded_penalty_is_found_from_its_foot(on_the_wall):
    x = np.r_[np.linspace(0.01, 1, 100), 0.3 - np.array(on_the_wall)]
    front = np.column_stack([x, 1 / x + 1e9 * np.maximum(0.3 - 1e-12 - x, 0)])
    assert np.array_equal(penalised(front), x < 0.3 - 1e-12)


@pytest.mark.parametrize("rows", [12, 30, 200])
def test_a_steep_front_is_no_wall(rows):
    x, small = np.linspace(0, 1, rows), np.geomspace(1e-12, 1, rows)
    steps = 1e6 * np.floor(10 * x) + 100 * x
    fronts = [[1 - x, np.exp(rate * x)] for rate in (20, 60, 200)]
    fronts += [[small, small**-2], [1 - x, x, np.exp(40 * x)], [1 - x, steps]]
    fronts += [[x, 1 - x + 1e6 * np.exp(-100 * x)], [1 - x, np.exp(30 * x * x)]]
    for front in fronts:
        assert not penalised(np.column_stack(front)).any()
