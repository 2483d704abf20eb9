"""What a problem says of itself to solvers."""

from dataclasses import replace

import numpy as np
import pytest

import emo_runner as emo
from emo_runner.api.facades import inside_of
from emo_runner.core.problem import Problem


def best_designs(solver, name, sum_reciprocals):
    factory = inside_of(emo.problem("mobcpp", paints=12))
    known = replace(factory.known, sum_reciprocals=sum_reciprocals)
    problem = Problem(name, name, replace(factory.model, known=known), factory.description)
    return emo.solve(emo.Problem(problem), solver, evaluations=600, population=20).x


@pytest.mark.parametrize("solver", ["moead-bits", "mo-p3"])
def test_reciprocals_are_summed_by_the_problems_trait_and_not_by_its_name(solver):
    published = best_designs(solver, "mobcpp", sum_reciprocals=True)
    assert np.array_equal(best_designs(solver, "other", sum_reciprocals=True), published)
    assert not np.array_equal(best_designs(solver, "mobcpp", sum_reciprocals=False), published)
