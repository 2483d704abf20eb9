"""The optimal sets are checked by search: nothing near them, or far from them, does better."""

import numpy as np
import pytest

import emo_runner as emo
from emo_runner.api.facades import inside_of
from emo_runner.problems.suites.priority_benchmarks import ALL

each_problem = pytest.mark.parametrize("entry", ALL, ids=lambda entry: entry.name)


def test_valley_and_arc_by_their_formulas():
    x = np.random.default_rng(1).random((20, 10))
    t, d = x[:, 0], x[:, 1:] - 0.25 - x[:, :1] / 2
    p, g = 0.5 + d.mean(axis=1), 1 + (d**2).sum(axis=1)
    assert emo.problem("valley").evaluate(x) == pytest.approx(np.c_[g, t + p, (1 - t) ** 2 + p])
    d, angle = x[:, 1:] - 0.5, np.pi * t / 2
    p, g = 0.5 + d.mean(axis=1), 1 + (d**2).sum(axis=1)
    expected = np.c_[g * np.cos(angle), g * np.sin(angle), abs(t - 0.3) + p, abs(t - 0.6) + p]
    assert emo.problem("arc").evaluate(x) == pytest.approx(expected)


@each_problem
def test_nothing_beats_the_optimum_on_the_first_level_but_much_does_on_the_last(entry):
    problem, rng = emo.problem(entry.name), np.random.default_rng(1)
    model, priority = inside_of(problem).model, inside_of(problem).priority
    centres = entry.candidates()
    assert not model.function()(centres)[1].any()
    x = centres[rng.integers(len(centres), size=3000)]
    x += rng.normal(size=x.shape) * 10 ** rng.uniform(-3, 0, (len(x), 1)) * problem.upper
    x = np.where(model.space.grains() > 0, x.round(), x).clip(problem.lower, problem.upper)
    f, violation = model.function()(x)
    optimum = problem.reference_front()[::10]
    leads = (optimum[:, None] - f[violation == 0]) * priority.signs / model.known.units
    first, last = (
        leads[:, :, level].min(axis=2) for level in (priority.levels[0], priority.levels[-1])
    )
    assert first.max() < 1e-9
    assert (last.max(axis=1) > 0.01).all()


@each_problem
def test_other_levels_have_no_known_optimum(entry):
    names = emo.problem(entry.name).objectives
    assert emo.problem(entry.name, levels=[names[1:], names[:1]]).reference_front() is None
