"""The record as `Trials`, against what the model was asked and what it answered."""

import json

import numpy as np
import pytest

import emo_runner as emo
from emo_runner.core.trials import Provenance, State
from emo_runner.models.record import log as logs
from emo_runner.store.record_table import read_trials
from support import own, study

MODEL = """
def evaluate(d):
    if d["x"] < 0.1:
        raise ValueError("no mesh")
    f2 = float("nan") if d["x"] < 0.2 else 1 - d["x"]
    return {"f1": d["x"], "f2": f2, "mass": 3 * d["x"], "hot": 0.5 - d["x"]}
"""


@pytest.fixture
def log(write, tmp_path):
    write("m.py", MODEL)
    initial = [{"x": 0.75, "f1": 0.75, "f2": 0.25, "mass": 2.25, "hot": -0.25}]
    entry = own(python="m.py:evaluate", outputs=["mass"], constraints=["hot", "x <= 0.8"])
    entry |= {"journal": True, "noisy": False, "initial": initial}
    with pytest.warns(UserWarning):
        emo.run(write("s.yaml", study(entry, evaluations=100, population=100)), tmp_path / "out")
    (path,) = (tmp_path / "out/evaluations").rglob("*.log")
    assert json.loads(path.read_bytes().partition(b"\n")[0])["solver"] == "nsga2"
    return logs.logs_in(path.parent)[0]


@pytest.mark.parametrize("bytes_at_once", [2**23, 1024])
def test_each_evaluation_has_its_state_values_and_error(log, monkeypatch, bytes_at_once):
    monkeypatch.setattr(logs, "_BYTES_AT_ONCE", bytes_at_once)
    trials = read_trials(log)
    x = trials.x[:, 0]
    states = np.select([x < 0.2, x > 0.8], [State.FAILED, State.TURNED_AWAY], State.DONE)
    assert set(states) == {State.FAILED, State.TURNED_AWAY, State.DONE}
    assert trials.state.tolist() == states.tolist()
    assert trials.id.tolist() == list(range(100))
    assert trials.origins == (Provenance("nsga2", 1),)
    errors = np.select([x < 0.1, x < 0.2], ["no mesh", "NaN"], "")
    for word, error in zip(errors, trials.error, strict=True):
        assert word in error
        assert bool(word) == bool(error)

    done = trials[states == State.DONE]
    x = done.x[:, 0]
    expected = np.column_stack([1 - x, 3 * x, 0.5 - x, x - 0.8])
    assert done.values(["f2", "mass", "hot", "x <= 0.8"]) == pytest.approx(expected)
    assert done.violation == pytest.approx(np.maximum(0.5 - x, 0))


def test_given_and_turned_away_designs_were_not_paid_for(log):
    every = read_trials(log).x[:, 0].tolist()
    assert every[0] == 0.75
    assert read_trials(log, only_paid=True).x[:, 0].tolist() == [x for x in every[1:] if x <= 0.8]
