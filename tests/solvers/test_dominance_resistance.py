import numpy as np
import pytest
from hypothesis import given

import emo_runner as emo
from emo_ext.decomposition.scalarising import AugmentedTchebycheff, Pbi
from emo_ext.decomposition.screening import PpoScreen, ppo_metric
from emo_ext.decomposition.sweep import Breeder, Sweep
from emo_ext.rng import Rng
from emo_ext.selection.penalties import select_and_penalise
from emo_ext.variation.real import RealVariation
from emo_runner.indicators.distance import igd
from emo_runner.solvers.decomposition.moead_spp import adjusted_weights, bend, estimate_shape
from emo_runner.solvers.dominance.pmea import without_outliers
from emo_runner.solvers.geometry import blended
from support import evaluator_for, point_sets

FIRST = np.array([[0.25, 0.25, 1.75], [0.25, 0.35, 1.05], [0.3, 0.25, 0.45]])
SECOND = np.array([[0.45, 0.25, 0.35], [0.15, 0.4, 0.45], [0.3, 0.25, 0.45]])


@pytest.mark.parametrize(
    ("f", "expected"),
    [
        (FIRST, [26, 12, 1 / 12]),
        (SECOND, [2, 1, 1]),
        ([[1, 1], [2, 2]], [0, np.inf]),
        ([[1, 1], [1, 2]], [0, np.inf]),
        ([[1, 1], [1, 1]], [0, 0]),
    ],
)
def test_ppo_examples(f, expected):
    assert ppo_metric(np.array(f, float)) == pytest.approx(expected)


@given(point_sets(rows=(1, 20)))
def test_ppo_matches_the_definition(f):
    def ratio(x, y):
        return max((x - y).max(), 0) / (y - x).max() if (y - x).max() > 0 else np.inf

    assert ppo_metric(f).tolist() == [
        max((ratio(x, y) for y in f if (x != y).any()), default=0) for x in f
    ]


@pytest.mark.parametrize(
    ("points", "child", "strict", "expected"),
    [
        (FIRST, 2, True, [2, 1]),
        (FIRST, 0, False, [1, 2]),
        (FIRST, 1, False, [0, 2]),
        (SECOND, 0, False, [1, 2]),
        (SECOND, 2, True, [0, 1]),
        (SECOND, 2, False, [2, 2]),
    ],
)
def test_screening_examples(points, child, strict, expected):
    values = iter([np.delete(points, child, axis=0), points[[child]]])
    evaluator = evaluator_for(lambda x: (next(values), np.zeros(len(x))), 1, 3, budget=3)
    breeder = Breeder(RealVariation(np.zeros(1), np.ones(1), 1, 20, 1, 20))
    # All values are 0, so an admitted child replaces everyone, or with `strict` no one.
    ties = AugmentedTchebycheff(np.zeros((2, 3)), 0, 0)
    sweep = Sweep(
        evaluator,
        evaluator.evaluate_points(np.zeros((2, 1))),
        [[0, 1]] * 2,
        ties,
        breeder,
        Rng(1),
        strict=strict,
    )
    sweep.screen = PpoScreen(sweep, 2, 2 - 1e-9, 105)
    sweep.generation()
    assert sweep.population.f.tolist() == points[expected].tolist()


def test_shape_and_new_weights():
    assert [
        estimate_shape(emo.problem(name).reference_front(100)) for name in ("mdtlz1", "mdtlz2")
    ] == [1, 2]
    assert bend(np.array([[1, 0, 0], [1 / 3] * 3]), 1) == pytest.approx(
        np.array([[0, 1, 1], [2 / 3] * 3])
    )
    assert bend(np.array([[0.25, 0.25, 0.5]]), 2)[0] == pytest.approx(
        [0.5, 0.5, 0.292893], abs=1e-6
    )
    weights = adjusted_weights(2, 105, 3)
    assert len(np.unique(weights, axis=0)) == 105
    assert weights[:3].diagonal().tolist() == [0, 0, 0]


def test_baselines_examples():
    values = AugmentedTchebycheff(np.full((1, 2), 0.5), 0.01, 0.01).values(
        np.array([[1.0, 2]]), np.zeros(2)
    )
    assert values[0] == pytest.approx([1.0201])
    assert Pbi(np.ones((1, 2)), 10).values(np.array([[2.0, 0]]), np.zeros(2))[0] == pytest.approx(
        [11 * 2**0.5]
    )
    f = np.array([[0.0, 30], [1, 1]])
    assert blended(f, 0.1)[0].tolist() == [1.5, 28.5]
    assert (emo.rank(blended(f, 0.1)).tolist(), emo.rank(blended(f, 0.01)).tolist()) == (
        [1, 0],
        [0, 0],
    )


def test_pmea_drops_outliers_and_spares_neighbours():
    f = np.array([*([i / 7, 1 - i / 7] for i in range(8)), [0, 50]])
    assert without_outliers(f, np.zeros(2), 5, 1.5).tolist() == list(range(8))
    places = np.array([0, 0.1, 0.5, 0.55, 1])
    chosen = select_and_penalise(
        np.column_stack([np.cos(places), np.sin(places)]),
        np.array([9, 0, 1, 2, 3.0]),
        np.array([0]),
        3,
    )
    assert chosen.tolist() == [0, 2, 4]


@pytest.mark.parametrize("solver", ["moead-spp", "moead-gen", "mnsga2", "pmea"])
def test_they_shed_the_resistant_solutions_that_nsga2_keeps(solver):
    problem = emo.problem("mdtlz1")
    found, plain = (
        emo.solve(problem, name, evaluations=60_000, population=105).f for name in (solver, "nsga2")
    )
    assert igd(found, problem.reference_front()) < 0.05
    assert np.quantile(found.max(axis=1), 0.9) < 1 < np.quantile(plain.max(axis=1), 0.9)
