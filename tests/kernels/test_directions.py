import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from emo_ext.distances import nearest_both_ways
from emo_ext.rng import Rng
from emo_ext.selection.directions import Directions, niching, normalise
from emo_runner.core.weights import lattice, lattice_size
from support import point_sets


@pytest.mark.parametrize(
    ("wanted", "objectives", "size"),
    [
        (100, 2, 100),
        (100, 3, 91),
        (100, 4, 84),
        (100, 9, 90),
        (230, 10, 230),
        (240, 15, 240),
        (10_000, 13, 8008),
    ],
)
def test_lattice_sizes(wanted, objectives, size):
    weights = lattice(wanted, objectives)
    assert len(np.unique(weights, axis=0)) == lattice_size(wanted, objectives) == size
    assert weights.sum(axis=1) == pytest.approx(1, abs=2e-5)
    assert weights[0, -1] == 1


@given(st.integers(2, 16), st.integers(16, 700))
def test_a_cut_population_gives_the_same_lattice(objectives, wanted):
    assert np.array_equal(
        lattice(lattice_size(wanted, objectives), objectives), lattice(wanted, objectives)
    )


@pytest.mark.usefixtures("every_instruction_set")
@given(point_sets(columns=(2, 6)))
def test_points_attach_to_the_nearest_line(points):
    weights = lattice(70, points.shape[1])
    units = weights / np.linalg.norm(weights, axis=1, keepdims=True)
    offsets = np.linalg.norm(points[:, None] - (points @ units.T)[..., None] * units, axis=2)
    lines, _, found = Directions(weights).attach(points)
    assert found == pytest.approx(offsets.min(axis=1), abs=1e-7)
    assert found == pytest.approx(offsets[np.arange(len(points)), lines], abs=1e-7)


@given(st.integers(2, 5), st.integers(0, 999))
def test_normalising_matches_the_definition(m, seed):
    y = np.random.default_rng(seed).random((40, m)) ** 3
    extremes = [(y / (axis + 1e-6)).max(axis=1).argmin() for axis in np.eye(m)]
    if len(set(extremes)) == m:
        expected = y * np.linalg.solve(y[extremes], np.ones(m))
        assert normalise(y + 1, np.arange(40), np.ones(m), False) == pytest.approx(
            expected, rel=1e-5
        )


@given(point_sets(columns=(2, 5)), st.booleans())
def test_degenerate_sets_normalise_to_finite_values(f, strict):
    assert np.isfinite(normalise(f, np.arange(len(f)), f.min(axis=0), strict)).all()


@given(st.integers(0, 999), st.integers(0, 20), st.integers(0, 20))
def test_niching_fills_the_least_used_directions(seed, kept, extra):
    rng = np.random.default_rng(seed)
    lines, scores = rng.integers(12, size=40), rng.random(40)
    chosen = niching(lines, scores, 12, kept, kept + extra, Rng(seed)).tolist()
    assert chosen[:kept] == list(range(kept))
    for place in range(kept, kept + extra):
        used = np.bincount(lines[chosen[:place]], minlength=12)
        left = np.setdiff1d(np.arange(40), chosen[:place])
        line = lines[chosen[place]]
        assert chosen[place] in left
        assert used[line] == used[lines[left]].min()
        assert used[line] or scores[chosen[place]] == scores[left][lines[left] == line].min()


@pytest.mark.usefixtures("every_instruction_set")
@given(point_sets(columns=(3, 3)), point_sets(columns=(3, 3), rows=(1, 2500)))
def test_nearest_distances_match_scipy(a, b):
    from_a, from_b = nearest_both_ways(a, b)
    np.testing.assert_allclose(from_a, cdist(a, b).min(axis=1))
    np.testing.assert_allclose(from_b, cdist(a, b).min(axis=0))
