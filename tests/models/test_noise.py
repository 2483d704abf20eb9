"""Chance in a model follows the run's seed, however the run is carried out."""

import random
import shutil
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import emo_runner as emo
from emo_runner.models.noise import Chance, generators_kept
from emo_runner.models.simulation import Block, Flag
from support import fingerprint, own, study

MODEL = """
import json, os, random, sys
import numpy as np
from pymoo.core.problem import ElementwiseProblem

def pointwise(d):
    return {"f1": np.random.normal(), "f2": random.gauss() if d["x"] > 0.3 else 0}

def vectorised(d):
    return {"f1": np.random.normal(size=len(d["x"])), "f2": d["x"] + random.random()}

class Elementwise(ElementwiseProblem):
    def __init__(self):
        super().__init__(n_var=1, n_obj=2, xl=0, xu=1)
    def _evaluate(self, x, out):
        out["F"] = list(pointwise({"x": x[0]}).values())
"""
PROGRAM = """
import json, os, random, sys
for line in sys.stdin:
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

    shutil.copytree(tmp_path / "results/one", tmp_path / "resumed")
    shutil.rmtree(tmp_path / "resumed/runs")
    logs = list((tmp_path / "resumed/evaluations").rglob("*.log"))
    assert len(logs) == 8
    for log in logs:  # torn within a call
        log.write_bytes(log.read_bytes()[:-605])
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
def test_seeded_generators_forget_their_past_and_show_a_draw(run, evaluation):
    def drawn(draw, *key):
        chance, numbers = Chance(), []

        def evaluate():
            chance.seed(*key)
            numbers.extend(draw())
            return Block([0], np.zeros((1, 1)))

        return chance.watching(evaluate, key[0]).flags == Flag.DREW, numbers

    def draws():
        return random.gauss(), np.random.normal(), random.random(), np.random.random()

    with generators_kept():
        assert drawn(list, run, evaluation) == (False, [])
        assert drawn(lambda: [random.random()], run, evaluation)[0]
        assert drawn(lambda: [np.random.random()], run, evaluation)[0]
        first = drawn(draws, run, evaluation)
        assert drawn(draws, run, evaluation) == first
        for other in ((run + 1, evaluation), (run, evaluation + 1)):
            assert len({*first[1], *drawn(draws, *other)[1]}) == 8


def test_a_model_that_first_draws_late_has_the_noise_of_one_that_always_did():
    def noise(draws_from):
        calls, drawn = [], {}

        def evaluate(d):
            calls.append(0)
            if len(calls) >= draws_from:
                drawn[d["x"]] = random.random()
            return {"f1": d["x"], "f2": -d["x"]}

        problem = emo.problem(evaluate, **own(noisy=False))
        emo.solve(problem, "nsga2", evaluations=700, population=100)
        return drawn

    late, always = noise(450), noise(0)
    assert len(late) > 200
    assert late.items() <= always.items()


def test_numpys_generators_are_not_loaded_anew_for_each_run(cli, write):
    write("model.py", "def evaluate(d): return {'a': d['x'], 'b': -d['x']}")
    keys = {"variables": {"x": [0, 1]}, "minimize": ["a", "b"], "python": "model.py:evaluate"}
    write("s.yaml", study({"label": "p"} | keys, evaluations=8, population=4, solvers="nsga2"))
    imports = cli("run", "s.yaml", "--jobs", 1, "--seeds", 4, PYTHONPROFILEIMPORTTIME="1").stderr
    assert imports.count(" numpy.random.mtrand\n") == 1
