import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from emo_ext.rng import Rng
from emo_ext.variation.real import RealVariation, SerialVariation
from support import population_of

PAIRS = 4000


def children_of(
    a, b, crossover=1.0, mutation=0.0, index=20.0, low=-1e9, high=1e9, kind=RealVariation
):
    bounds = np.full(len(a), float(low)), np.full(len(a), float(high))
    variation = kind(*bounds, crossover, index, mutation, index)
    parents = population_of(np.array([a, b], float))
    x = variation.breed(parents, np.repeat([0, 1], PAIRS), 2 * PAIRS, Rng(5)).x
    return x[:PAIRS], x[PAIRS:]


def test_generator_is_xoshiro256_plus_plus_seeded_by_splitmix():
    mask, state, s = 2**64 - 1, 42, []
    for _ in range(4):
        state = (state + 0x9E3779B97F4A7C15) & mask
        z = (state ^ state >> 30) * 0xBF58476D1CE4E5B9 & mask
        z = (z ^ z >> 27) * 0x94D049BB133111EB & mask
        s.append(z ^ z >> 31)

    def rotate(x, k):
        return (x << k | x >> 64 - k) & mask

    expected = []
    for _ in range(50):
        expected.append(((rotate(s[0] + s[3] & mask, 23) + s[0] & mask) >> 11) / 2**53)
        c, d = s[2] ^ s[0], s[3] ^ s[1]
        s = [s[0] ^ d, s[1] ^ c, c ^ s[1] << 17 & mask, rotate(d, 45)]
    assert Rng(42).random(50).tolist() == expected


def test_integers_and_permutations_are_uniform():
    rng = Rng(1)
    assert stats.chisquare(np.bincount(rng.integers(7, 20_000))).pvalue > 0.001
    orders = np.unique([rng.permutation(4) for _ in range(5000)], axis=0, return_counts=True)[1]
    assert len(orders) == 24
    assert stats.chisquare(orders).pvalue > 0.001


@pytest.mark.parametrize("index", [0.0, 2.5, 20.0])
@pytest.mark.usefixtures("every_instruction_set")
def test_sbx_follows_its_distribution(index):
    first, second = children_of([1] * 70, [-1] * 70, index=index)
    assert (first == -second).all()
    assert (first == 1).mean(axis=0) == pytest.approx(0.5, abs=0.04)
    spread = first[first != 1]
    assert (spread > 0).mean() == pytest.approx(0.5, abs=0.01)

    def cdf(beta):
        return np.where(beta <= 1, beta ** (index + 1) / 2, 1 - beta ** -(index + 1) / 2)

    assert stats.kstest(abs(spread), cdf).pvalue > 0.001


def test_crossover_probability():
    first, _ = children_of([1] * 30, [-1] * 30, crossover=0.3)
    assert (first != 1).any(axis=1).mean() == pytest.approx(0.3, abs=0.03)


@pytest.mark.parametrize("kind", [RealVariation, SerialVariation])
@pytest.mark.parametrize("index", [1.5, 20.0])
def test_polynomial_mutation_follows_its_formula(index, kind):
    x = np.vstack(children_of([2.2] * 9, [2.2] * 9, 0, 0.2, index, low=2, high=6, kind=kind))
    assert (x != 2.2).mean(axis=0) == pytest.approx(0.2, abs=0.02)
    u, e = np.random.default_rng(1).random(50_000), index + 1
    down = (2 * u + (1 - 2 * u) * 0.95**e).clip(0) ** (1 / e) - 1
    up = 1 - (2 * (1 - u) + (2 * u - 1) * 0.05**e).clip(0) ** (1 / e)
    assert stats.ks_2samp(x[x != 2.2], 2.2 + 4 * np.where(u <= 0.5, down, up)).pvalue > 0.001


@pytest.mark.parametrize("kind", [RealVariation, SerialVariation])
@given(st.floats(-1e6, 1e6), st.floats(0, 1e6), st.floats(0, 50))
def test_children_stay_within_bounds(kind, low, width, index):
    x = np.vstack(children_of([low], [low + width], 1, 1, index, low, low + width, kind))
    assert ((low <= x) & (x <= low + width)).all()


def test_parents_must_exist():
    variation = RealVariation(np.zeros(1), np.ones(1), 1, 20, 1, 20)
    with pytest.raises(IndexError):
        variation.breed(population_of(np.zeros((2, 1))), np.array([0, 2]), 2, Rng(1))


class Immediate(RealVariation):
    """A subclass mutates each child at once."""


@given(st.integers(1, 150), st.integers(0, 40), st.sampled_from([0, 0.05, 1]), st.integers(0, 99))
def test_postponed_mutations_give_the_same_children(variables, count, rate, seed):
    rng = np.random.default_rng(seed)
    upper = rng.integers(3, size=variables) * 1.7
    population = population_of(rng.random((9, variables)) * upper)
    parents, outcomes = rng.integers(9, size=40), []
    for kind in (RealVariation, Immediate):
        variation, chance = kind(0 * upper, upper, 0.8, 20, rate, 15), Rng(seed)
        children = [variation.breed(population, parents, count, chance).x for _ in range(2)]
        x = population.x.copy()
        variation.mutate_in_place(x, chance)
        outcomes.append((np.array(children).tolist(), x.tolist(), chance.random(1).tolist()))
    assert outcomes[0] == outcomes[1]


@given(st.integers(1, 150), st.integers(0, 99))
@pytest.mark.usefixtures("every_instruction_set")
def test_each_crossed_variable_has_a_spread_of_its_own(variables, seed):
    bounds = np.full(variables, -1e9), np.full(variables, 1e9)
    variation = RealVariation(*bounds, 1, 20, 0, 20)
    parents = population_of(np.array([[1.0] * variables, [-1.0] * variables]))
    x = variation.breed(parents, np.repeat([0, 1], 60), 120, Rng(seed)).x
    assert (x[:60] == -x[60:]).all()
    assert (x[:60] != 1).any(axis=0).all()
    spreads = x[:60][x[:60] != 1]
    assert len(set(spreads)) == len(spreads)
    assert (abs(spreads) > 0.1).all()
