"""Our own solvers on models whose values explode away from the front, or are penalties there."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import emo_runner as emo
from emo_ext.rows import cliffs
from emo_runner.indicators.distance import igd_plus

VARIABLES = {"x": [0, 1], "y": {"real": [0, 1], "count": 3}}
OFF = "sum((y - 0.3)**2)"


def error(problem, front, evaluations=3000):
    """Of the default solver's worst of three seeds, in the first two objectives."""
    ranges = np.ptp(front, axis=0)
    runs = (emo.solve(problem, evaluations=evaluations, seed=seed) for seed in (1, 2, 3))
    return max(igd_plus(run.f[:, :2] / ranges, front / ranges) for run in runs)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("levels", [None, [["a", "b"], ["c"]]])
@pytest.mark.parametrize("penalty", ["999", "1e9", "1e9 + x"])
@pytest.mark.parametrize(("where", "start"), [("y[2] > 0.6", 0), ("x < 0.3", 0.3)])
def test_a_penalty_does_not_shrink_the_front(where, start, penalty, levels):
    minimize = {"a": f"x + {OFF}", "b": f"{penalty} if {where} else 1 - x + {OFF}"}
    keys = {"minimize": minimize | {"c": "0 * x"}, "levels": levels} if levels else {}
    problem = emo.problem(label="p", variables=VARIABLES, **{"minimize": minimize} | keys)
    x = np.linspace(start, 1, 100)
    assert error(problem, np.column_stack([x, 1 - x])) < 0.03


def test_a_constraint_that_cuts_off_a_pole_leaves_the_rest_of_the_front():
    problem = emo.problem(
        label="pipes",
        variables={"bore": {"real": [0.02, 5], "count": 5}},
        minimize={"cost": "sum(bore**2)", "loss": "sum(1 / bore**3)"},
        constraints=["sum(1 / bore**2) <= 2"],
    )
    bore = np.linspace(2.5**0.5, 5, 100)
    assert error(problem, np.column_stack([5 * bore**2, 5 / bore**3]), 2000) < 0.03


@pytest.mark.parametrize("steps", [1, 2, 3])
def test_large_steps_in_cost_are_all_kept(steps):
    problem = emo.problem(
        label="p",
        variables={"n": {"integer": [0, steps]}} | VARIABLES,
        minimize={"cost": "1000 * n + x", "wait": f"1 / (1 + n + x / 2) + {OFF}"},
    )
    for seed in (1, 2, 3):
        assert set(emo.solve(problem, evaluations=3000, seed=seed).x[:, 0]) == {*range(steps + 1)}


@given(st.integers(12, 60), st.floats(0, 0.7), st.floats(-1e3, 1e3), st.floats(1e-3, 1e3))
def test_a_cliff_begins_at_the_last_value_before_the_jump(rows, share, offset, unit):
    penalised = int(share * rows)
    even = np.linspace(0, 1, rows - penalised)
    column = np.r_[np.full(penalised, 500), even]
    tail = 3.0 ** np.arange(rows)
    found = cliffs(offset + unit * np.column_stack([column, tail, np.ones(rows)]))
    assert found == pytest.approx([unit if penalised else np.inf, np.inf, np.inf])


@pytest.mark.parametrize(
    "solver", ["rvea", "ibea", "moead-pas", "moead-cwv", "moead-bits", "dea-gng", "tan-priority"]
)
@pytest.mark.parametrize("penalty", ["1e9", "1e15 + x"])
def test_a_penalty_does_not_flatten_the_front_of_a_published_solver(solver, penalty):
    minimize = {"a": f"{penalty} if x > 0.9 else x + {OFF}", "b": f"1 - x + {OFF}"}
    problem = emo.problem(label="p", variables=VARIABLES, minimize=minimize)
    x = np.linspace(0, 0.9, 100)
    assert igd_plus(emo.solve(problem, solver, evaluations=5000).f, np.c_[x, 1 - x]) < 0.05
