"""The scales of bent fronts, against NumPy and the plain definition of a staircase."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emo_ext.bends import staircases, straightened
from emo_runner.core.bends import bend_near_best, find_bends

T = np.linspace(0, 1, 200)
seeds = st.integers(0, 2**32)


@given(seeds, st.floats(-1e6, 1e6), st.floats(-30, 30))
def test_the_scale_is_a_symmetric_logarithm(seed, pivot, decades):
    rng, width = np.random.default_rng(seed), 10.0**decades
    values = pivot + width * rng.choice([-1, 1], 50) * 10 ** rng.uniform(-20, 20, 50)
    found = straightened(
        np.column_stack([values, values]), np.array([pivot, pivot]), np.array([width, 0])
    )
    expected = np.sign(values - pivot) * np.log1p(abs(values - pivot) / width)
    assert found[:, 0] == pytest.approx(expected, rel=1e-14, abs=0)
    assert np.array_equal(found[:, 1], values)


@given(seeds, st.integers(1, 60), st.integers(2, 12))
def test_a_staircase_is_the_front_of_value_and_loss(seed, rows, most):
    values, losses = 1.0 * np.random.default_rng(seed).integers(0, 30, (2, rows, 3))
    losses -= values
    whole, thinned = staircases(values, losses, rows + 1), staircases(values, losses, most)
    for k in range(3):
        points = set(zip(values[:, k], losses[:, k], strict=True))
        front = [p for p in points if sum(q[0] <= p[0] and q[1] <= p[1] for q in points) == 1]
        assert [(values[i, k], losses[i, k]) for i in whole[k]] == sorted(front)
        assert len(thinned[k]) == min(most, len(front))
        assert {whole[k][0], whole[k][-1]} <= set(thinned[k]) <= set(whole[k])


@pytest.mark.parametrize(
    ("columns", "bent"),
    [
        ((T, 1 - T), [0, 0]),
        ((T, 1 - T**0.5), [0, 0]),
        ((T, (1 - T**2) ** 0.5), [0, 0]),
        ((T**2, (1 - T) ** 2), [0, 0]),
        ((np.r_[-1e-9, T], np.r_[5, 1 - T]), [0, 0]),
        ((T, 10 ** (-12 * T)), [0, 1]),
        ((T, 5 + np.exp(-20 * T)), [0, 1]),
        ((T, -np.exp(20 * T)), [0, 1]),
        ((1000**T, 1000**-T), [1, 1]),
    ],
)
@pytest.mark.parametrize(("unit", "offset"), [(1, 0), (1e-100, 0), (1e9, -3e9)])
def test_only_bent_fronts_are_straightened(columns, bent, unit, offset):
    front = np.column_stack(columns) * unit + offset
    bends = find_bends(front)
    assert bends.bent.tolist() == bent
    if any(bent):
        assert bends.on_unit_scale(front).sum(axis=1) == pytest.approx(1, abs=0.06)


def test_random_designs_show_a_tiny_probability_but_no_parabola():
    assert bend_near_best(10 ** (-12 * T)).bent.all()
    assert not bend_near_best((T - 0.4) ** 2).bent.any()
    assert not bend_near_best(np.maximum(T - 0.5, 0)).bent.any()
