"""Chance in a model follows the run's seed, however the run is carried out."""

import random
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import emo_runner as emo
from emo_runner.models.noise import drew, generators_kept, reseed
from support import fingerprint, own, study

MODEL = """
import json, os, random, sys
import numpy as np
from pymoo.core.problem import ElementwiseProblem

def fuse():
    if os.path.exists("fuse") and not (calls.append(1) or len(calls) % 3):
        os.kill(os.getpid(), 9)
calls = []

def pointwise(d):
    fuse()
    return {"f1": np.random.normal(), "f2": random.gauss() if d["x"] > 0.3 else 0}

def vectorised(d):
    fuse()
    return {"f1": np.random.normal(size=len(d["x"])), "f2": d["x"] + random.random()}

class Elementwise(ElementwiseProblem):
    def __init__(self):
        super().__init__(n_var=1, n_obj=2, xl=0, xu=1)
    def _evaluate(self, x, out):
        out["F"] = list(pointwise({"x": x[0]}).values())
"""
PROGRAM = """
import json, os, random, sys
for count, line in enumerate(sys.stdin):
    if os.path.exists("fuse") and count == 2:
        os.kill(os.getppid(), 9)
    noise = random.Random(json.loads(line)["noise"]).random()
    print(json.dumps({"f1": noise, "f2": int(os.environ["EMO_SEED"])}), flush=True)
"""


def noisy_study(workers):
    keys = {"workers": workers, "journal": True}
    return study(
        own("pointwise", python="m.py:pointwise", **keys),
        own("vectorised", python="m.py:vectorised", vectorized=True, **keys),
        own("program", command=[sys.executable, "sim.py"], seed_as="noise", **keys),
        {"label": "pymoo", "pymoo": "m.py:Elementwise", **keys},
        seeds=2,
        evaluations=24,
    )


def test_noise_repeats_whatever_the_jobs_workers_shards_or_resume(cli, write, tmp_path):
    write("m.py", MODEL)
    write("sim.py", PROGRAM)
    write("one.yaml", noisy_study(1))
    write("three.yaml", noisy_study(3))
    cli("run", "one.yaml", "--jobs", 1)
    expected = fingerprint(tmp_path / "results/one")
    for shard in ("2/2", "1/2"):
        cli("run", "three.yaml", "--shard", shard)
    assert fingerprint(tmp_path / "results/three") == expected

    fuse = write("fuse", "")
    cli("run", "one.yaml", "--out", "resumed", status=1)
    fuse.unlink()
    journals = list((tmp_path / "resumed/evaluations").rglob("*.log"))
    assert len(journals) >= 6
    for journal in journals:  # torn within a call
        journal.write_bytes(journal.read_bytes()[:-5])
    cli("run", "one.yaml", "--out", "resumed")
    assert fingerprint(tmp_path / "resumed") == expected

    runs = emo.load(tmp_path / "resumed")
    for first, second in zip(runs[::2], runs[1::2], strict=True):
        assert not set(first.population.f[:, 0]) & set(second.population.f[:, 0])
    assert [set(run.f[:, 1]) for run in runs if run.problem == "program"] == [{1}, {2}]


def test_noise_is_fresh_for_each_evaluation_and_spares_the_callers_generators():
    drawn = []

    def noisy(d):
        drawn.append((np.random.normal(), random.gauss()))
        return {"f1": d["x"], "f2": drawn[-1][0]}

    np.random.seed(7)
    random.seed(7)
    problem = emo.problem(noisy, **own())
    first, second = (emo.solve(problem, "nsga2", evaluations=2000).f for _ in range(2))
    assert np.array_equal(first, second)
    assert (np.random.random(), random.random()) == (
        np.random.RandomState(7).random(),
        random.Random(7).random(),
    )
    noise = np.array(drawn[:2000])
    assert noise.mean(axis=0) == pytest.approx(0, abs=0.1)
    assert np.cov(np.hstack([noise[1:], noise[:-1]]).T) == pytest.approx(np.eye(4), abs=0.12)
    assert problem.evaluate([0.5])[1] != problem.evaluate([0.5])[1]


def test_what_is_drawn_on_import_is_one_problem_for_all_seeds(write, tmp_path):
    write("m.py", "import random\nN = random.random()\ndef f(d): return {'f1': d['x'], 'f2': N}")
    runs = emo.load(
        emo.run(write("s.yaml", study(own(python="m.py:f"), seeds=3)), tmp_path / "out")
    )
    assert len({run.f[0, 1] for run in runs}) == 1


@given(st.integers(0, 2**63 - 1), st.integers(0, 10**12))
def test_restarted_generators_forget_their_past_and_are_true_twisters(run, evaluation):
    def draws():
        return random.gauss(), np.random.normal(), random.random(), np.random.random()

    with generators_kept():
        reseed(run, evaluation)
        assert not drew()
        python, numpy = random.Random(), np.random.RandomState()
        python.setstate(random.getstate())
        numpy.set_state(np.random.get_state())
        first = draws()
        assert drew()
        assert first == (python.gauss(), numpy.normal(), python.random(), numpy.random())
        reseed(run, evaluation)
        assert draws() == first
        for other in ((run + 1, evaluation), (run, evaluation + 1)):
            reseed(*other)
            assert len({*first, *draws()}) == 8


def test_numpys_generators_are_not_loaded_anew_for_each_run(cli, write):
    write("model.py", "def evaluate(d): return {'a': d['x'], 'b': -d['x']}")
    keys = {"variables": {"x": [0, 1]}, "minimize": ["a", "b"], "python": "model.py:evaluate"}
    write("s.yaml", study({"label": "p"} | keys, evaluations=8, population=4, solvers="nsga2"))
    imports = cli("run", "s.yaml", "--jobs", 1, "--seeds", 4, PYTHONPROFILEIMPORTTIME="1").stderr
    assert imports.count(" numpy.random.mtrand\n") == 1
