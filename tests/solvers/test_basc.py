import math

import numpy as np
import pytest

import emo_runner as emo
from emo_runner.solvers.priority.basc import margins_for, stagnates

PROBLEM = emo.problem("maf1", objectives=4, levels=[["f1", "f2"], ["f3", "f4"]])


def final(name, **parameters):
    return emo.solve(PROBLEM, name, evaluations=8000, population=20, **parameters).population.f


def test_margins_shrink_with_the_budget_and_scale_with_the_smallest_gap():
    f = np.array([[0, 5, 1], [3, 5, 1], [1, 9, 1]], float)
    factor = math.exp(-0.5) - math.exp(-1)
    assert margins_for(f, 0.5, "smallest") == pytest.approx([factor, 0, 0])
    assert margins_for(f, 0.5, "positive") == pytest.approx([factor, 4 * factor, 0])
    assert not margins_for(f, 1, "positive").any()


def test_stagnation_looks_at_the_kappa_th_solution():
    before = np.array([[i, 10 - i] for i in range(10)], float)
    now = before - 0.1
    assert stagnates(before, before, 0.9)
    assert not stagnates(now, before, 0.9)
    now[0] = 20
    assert not stagnates(now, before, 0.9)
    now[1] = 20
    assert stagnates(now, before, 0.9)


def test_without_both_parts_it_is_pl_nsga2():
    assert np.array_equal(final("basc", sampling=False, selection=False), final("pl-nsga2"))


def test_each_ablation_keeps_its_named_part():
    assert np.array_equal(final("basc-sampling"), final("basc", selection=False))
    assert np.array_equal(final("basc-selection"), final("basc", sampling=False))
    assert not np.array_equal(final("basc", gap="positive"), final("basc-sampling"))
