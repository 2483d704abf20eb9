import numpy as np
import pytest

from emo_ext.rng import Rng
from emo_ext.variation.binary import BitVariation
from support import population_of


def children(cuts, crossover, mutation, bits=70):
    parents = population_of(np.array([[0.0] * bits, [1.0] * bits]))
    variation = BitVariation(bits, cuts, crossover, mutation)
    return np.split(variation.breed(parents, np.repeat([0, 1], 3000), 6000, Rng(1)).x, 2)


@pytest.mark.parametrize(("cuts", "changes"), [(1, {0, 1}), (2, {2})])
def test_point_crossovers(cuts, changes):
    first, second = children(cuts, 1, 0)
    assert (first + second == 1).all()
    assert set(abs(np.diff(first)).sum(axis=1)) == changes
    assert abs(np.diff(first)).any(axis=0).all()


def test_uniform_crossover_flips_and_sampling():
    assert children(0, 1, 0)[0].mean(axis=0) == pytest.approx(0.5, abs=0.04)
    assert children(0, 0, 0.1)[0].mean(axis=0) == pytest.approx(0.1, abs=0.03)
    assert BitVariation(70, 0, 1, 0).random(3000, Rng(1)).mean(axis=0) == pytest.approx(
        0.5, abs=0.04
    )
