"""The compiled sweeps against plain replays of the children that they evaluated."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import naive
from emo_ext.decomposition.moeadd import Regions
from emo_ext.decomposition.scalarising import NormalisedTchebycheff, Pbi, Tchebycheff
from emo_ext.decomposition.sweep import Breeder, DifferentialBreeder, Sweep
from emo_ext.rng import Rng
from emo_ext.selection.directions import Directions
from emo_ext.variation.real import RealVariation
from emo_runner.core.weights import lattice, neighbourhoods
from support import evaluator_for

WEIGHTS = lattice(15, 3)
NEIGHBOURS = neighbourhoods(WEIGHTS, 4)


def scripted(seed, infeasible=0.0, mutation=0.3):
    """A problem that ignores x and deals out random values, so that the test knows them all."""
    rng = np.random.default_rng(seed)
    f = rng.random((165, 3)) + 0.1
    violation = rng.random(165) * (rng.random(165) < infeasible)
    violation[0] = 0
    turns = iter(range(165))

    def compute(x):
        rows = [next(turns) for _ in x]
        return f[rows], violation[rows]

    evaluator = evaluator_for(compute, 4, 3, budget=165)
    variation = RealVariation(np.zeros(4), np.ones(4), 1, 20, mutation, 20)
    return (
        f,
        violation,
        evaluator,
        variation,
        evaluator.evaluate_points(variation.random(15, Rng(seed))),
    )


SCALARISERS = {
    "pbi": (lambda: Pbi(WEIGHTS, 5), lambda f, w, z, top: naive.pbi(f, w, z)),
    "tchebycheff": (lambda: Tchebycheff(WEIGHTS), lambda f, w, z, top: (w * abs(f - z)).max()),
    "normalised": (
        lambda: NormalisedTchebycheff(WEIGHTS),
        lambda f, w, z, top: (w * abs(f - z) / (top - z)).max(),
    ),
}


@pytest.mark.parametrize("name", SCALARISERS)
@given(st.integers(0, 9999), st.sampled_from([0, 0.4]))
def test_moead_replaces_every_neighbour_that_the_child_beats(name, seed, infeasible):
    make, value = SCALARISERS[name]
    f, violation, evaluator, variation, population = scripted(seed, infeasible)
    sweep = Sweep(evaluator, population, NEIGHBOURS, make(), Breeder(variation), Rng(1))
    held = np.arange(15)
    for child in range(15, 60):
        ideal, top = f[: child + 1][violation[: child + 1] == 0].min(axis=0), f[held].max(axis=0)
        for k in NEIGHBOURS[child % 15]:
            new, old = (
                violation[i]
                if violation[[child, held[k]]].any()
                else value(f[i], WEIGHTS[k], ideal, top)
                for i in (child, held[k])
            )
            if new <= old:
                held[k] = child
    for _ in range(3):
        sweep.generation()
    assert sweep.population.f.tolist() == f[held].tolist()


@given(st.integers(0, 9999))
def test_differential_child_and_replacement_limit(seed):
    _, _, evaluator, variation, population = scripted(seed, mutation=0)
    breeder = DifferentialBreeder(variation, 0.5, 1)
    sweep = Sweep(
        evaluator, population, NEIGHBOURS, Tchebycheff(WEIGHTS), breeder, Rng(seed), replacements=2
    )
    x, child = population.x, sweep.generation().x[0]
    options = [
        (x[0] + 0.5 * (x[a] - x[b])).clip(0, 1)
        for a in NEIGHBOURS[0]
        for b in NEIGHBOURS[0]
        if a != b
    ]
    assert any(np.array_equal(child, option) for option in options)
    assert np.unique(sweep.population.f, axis=0, return_counts=True)[1].max() <= 2


def moeadd_loser(f, violation, ideal):
    region = (f @ (WEIGHTS / np.linalg.norm(WEIGHTS, axis=1, keepdims=True)).T).argmax(axis=1)
    value = np.array(
        [naive.pbi(point, WEIGHTS[r], ideal) for point, r in zip(f, region, strict=True)]
    )
    crowd, total = np.bincount(region, minlength=15), np.bincount(region, value, 15)
    if violation.any():
        return max(np.flatnonzero(violation), key=lambda i: (crowd[region[i]] > 1, violation[i]))
    rank = naive.fronts(f)
    last = np.flatnonzero(rank == rank.max())
    fullest = max(region[last], key=lambda r: (crowd[r], total[r]))
    if rank.max() == 0 or crowd[fullest] == 1:
        fullest = max(range(15), key=lambda r: (crowd[r], total[r]))
        return max(np.flatnonzero(region == fullest), key=lambda i: (rank[i], value[i]))
    return (
        last[0] if len(last) == 1 else max(np.flatnonzero(region == fullest), key=value.__getitem__)
    )


@pytest.mark.usefixtures("every_instruction_set")
@pytest.mark.parametrize("infeasible", [0, 0.3])
@pytest.mark.parametrize("seed", range(6))
def test_moeadd_deletes_as_defined(seed, infeasible):
    f, violation, evaluator, variation, population = scripted(seed, infeasible)
    parts = Directions(WEIGHTS), NEIGHBOURS, Pbi(WEIGHTS, 5), variation, Rng(1), 0.9
    regions = Regions(evaluator, population, *parts)
    held = list(range(15))
    for child in range(15, 165):
        held.append(child)
        del held[moeadd_loser(f[held], violation[held], f[: child + 1].min(axis=0))]
        if child % 15 == 14:
            regions.generation()
            assert sorted(regions.population.f.tolist()) == sorted(f[held].tolist())
