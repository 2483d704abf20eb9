"""Means of repeated evaluations, and how tables carry them."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import sem

from emo_runner.core.estimates import Estimates
from emo_runner.core.priority import make_priority
from emo_runner.core.problem import Description
from emo_runner.core.result import Result, best_rows
from emo_runner.core.trials import Names, Trials
from emo_runner.store.manifest import StoredProblem
from emo_runner.store.pool import Pool
from emo_runner.store.run_file import encode, read_result

NAMES = Names(["x"], ["a", "b"], ["samples"])


def estimated():
    """The second row has been lucky, and is dominated by the estimates for choosing."""
    f, outputs = np.array([[1.0, 1.0], [0.0, 0.0]]), np.array([[5.0], [6.0]])
    for_choosing = np.array([[1, 1, np.nan], [2, 2, np.nan]])
    estimates = Estimates(np.array([4, 9]), np.arange(6.0).reshape(2, 3), for_choosing)
    trials = Trials.of(NAMES, np.array([[0.0], [1.0]]), f, outputs=outputs)
    return replace(trials, estimates=estimates)


@given(st.integers(0, 2**32), st.integers(1, 40))
def test_averages_agree_with_scipy_in_any_order(seed, count):
    rng = np.random.default_rng(seed)
    x = rng.integers(6, size=(count, 1)) / 10
    trials = Trials.of(NAMES, x, 1e6 + rng.normal(size=(count, 2)), outputs=x + 0.1)
    means, of_reversed = trials.averaged(), trials[::-1].averaged()
    assert means.x[:, 0].tolist() == list(dict.fromkeys(x[:, 0]))
    assert sorted(means.f.tolist()) == sorted(of_reversed.f.tolist())
    assert np.array_equal(means.outputs, means.x + 0.1)
    for row, design in enumerate(means.x[:, 0]):
        own = trials.f[x[:, 0] == design]
        errors = [*sem(own), 0] if len(own) > 1 else [np.nan] * 3
        assert means.estimates.samples[row] == len(own)
        assert means.f[row] == pytest.approx(own.mean(axis=0), abs=1e-8)
        assert means.estimates.standard_errors[row] == pytest.approx(errors, nan_ok=True)


def test_the_best_rows_are_not_chosen_by_the_values_that_are_shown():
    trials = estimated()
    assert best_rows(make_priority(NAMES.objectives), trials).tolist() == [0]
    assert trials.swapped().f.tolist() == [[1, 1], [2, 2]]
    assert np.array_equal(trials.swapped().swapped().f, trials.f)
    assert np.array_equal(trials.swapped().outputs, trials.outputs)


def test_estimates_follow_rows_and_columns_into_a_file_and_a_pool(tmp_path):
    plain = Trials.of(NAMES, np.array([[2.0]]), np.array([[3.0, 3.0]]))
    joined = Trials.joined(NAMES._replace(objectives=["b", "a"]), [plain, estimated()[[1]]])
    (tmp_path / "run.npz").write_bytes(encode(Result(population=joined, best=np.arange(2)), "run"))
    result = read_result(tmp_path / "run.npz")
    assert result.samples.tolist() == [1, 9]
    assert np.array_equal(result.f_se, [[np.nan, np.nan], [4, 3]], equal_nan=True)
    assert result.outputs_se[1].tolist() == [5]

    about = Description(objectives=["a", "b"], variables=["x"], outputs=["samples"])
    problem = StoredProblem(label="p", name="own", settings={}, description=about)
    best = Pool.of(problem, [estimated()]).best()
    assert best.names == ["a", "b", "x", "samples", "samples (noise)", "a_se", "b_se", "samples_se"]
    assert np.ravel(best.columns).tolist() == [1, 1, 0, 5, 4, 0, 1, 2]
