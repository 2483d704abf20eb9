"""Initial designs from a results folder, and what they add to a run's key."""

import math

import numpy as np
import pytest

import emo_runner as emo
from emo_runner.config.initial.reading import past_identity
from emo_runner.loading.experiment import load_experiment

VARIABLES = {"r": [0, 1], "R": [2, 3], "alloy": {"choice": ["steel", "brass"]}}
OWN = {"label": "p", "minimize": {"a": "r + R", "b": "(1 if alloy == 'steel' else 0) - r"}}


def initial_of(entry):
    (subject,) = load_experiment({"evaluations": 200, "problems": [entry]}).problems.values()
    return subject.problem.initial


@pytest.fixture
def folder(tmp_path):
    study = {"evaluations": 200, "population": 20, "solvers": ["nsga2"]}
    return emo.run(study | {"problems": [OWN | {"variables": VARIABLES}]}, tmp_path / "out")


def test_designs_are_matched_by_name_and_options_by_label(folder):
    (run,) = emo.load(folder)
    reordered = {"alloy": {"choice": ["tin", "brass", "steel"]}, "R": [0, 9], "r": [0, 1]}
    initial = initial_of(OWN | {"variables": reordered, "initial": folder})
    assert initial.x.tolist() == [[2 - alloy, big, small] for small, big, alloy in run.x.tolist()]
    assert np.array_equal(initial.f, run.f)


def test_a_design_outside_the_new_bounds_is_named(folder):
    message = "initial: in design 1 of .emo export .*out --best., R is 2.*outside its bounds 5 to 6"
    with pytest.raises(emo.InputError, match=message):
        initial_of(OWN | {"variables": VARIABLES | {"R": [5, 6]}, "initial": folder})


def test_stored_runs_with_initial_designs_keep_their_key():
    rows = [{"x1": 0.5, "x2": 0, "f1": 0.5}, {"x1": 1, "x2": 1, "f1": 1, "f2": 7}]
    entry = {"name": "zdt1", "variables": 2, "initial": rows}
    experiment = load_experiment({"evaluations": 200, "solvers": ["nsga2"], "problems": [entry]})
    assert experiment.cells[0].key == "c7f35da877f3b7755c75"


def test_the_key_holds_the_models_violation_and_the_formulas_apart():
    rows = [{"x": 0.75, "a": 1, "mass": 2, "hot": 3}, {"x": 0.25, "a": 4}]
    entry = {"label": "p", "variables": {"x": [0, 1]}, "minimize": ["a"], "outputs": ["mass"]}
    entry |= {"constraints": ["hot", "x <= 0.5"], "python": lambda design: {}, "initial": rows}
    expected = {
        "designs": [[0.75], [0.25]],
        "values": [[1, 2, 3, 3], [4, math.nan, math.nan, math.nan]],
        "given": [True, False],
        "screened": [0.25, 0],
    }
    (subject,) = load_experiment({"evaluations": 200, "problems": [entry]}).problems.values()
    np.testing.assert_equal(past_identity(subject.problem.past), expected)
