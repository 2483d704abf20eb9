"""`emo try`."""

import sys

import numpy as np
import pytest

from support import model, own, program, rows_of, study

COUNTED = "open('@TMP@/calls', 'a').write(f'{os.getpid()}\\n')"


@pytest.fixture
def calls(tmp_path):
    """The process of each call so far."""
    return lambda: (tmp_path / "calls").read_text().split()


def column(text, name):
    return np.array([float(row[name]) for row in rows_of(text)])


def test_every_kind_of_variable_reaches_the_model_as_typed(cli, write):
    write("m.py", "def f(d): return {'f1': 1, 'f2': 2, 'seen': repr(d)}")
    variables = {
        "X": [0, 1],
        "v": {"integer": [0, 9], "count": 2},
        "kernel": {"choice": ["poly", "rbf"]},
        "degree": {"integer": [2, 5], "when": "kernel == 'poly'"},
        "pump": {"row": [{"name": "a, big", "price": 3}, {"name": "b", "price": 4}]},
        "mix": {"shares": 2},
        "order": {"permutation": 3},
        "sites": {"subset": ["Oslo", "Rome", "Kyiv"], "size": 2},
        "lid": "binary",
    }
    write("s.yaml", study(own(python="m.py:f", variables=variables, outputs="seen")))
    words = [
        "x=0.25",
        "v=[3,4]",
        "kernel=RBF",
        "mix=0.5,0.5",
        "order=2,0,1",
        "sites=Kyiv,Oslo",
        "lid=true",
    ]
    (row,) = rows_of(cli("try", "s.yaml", *words, "pump=a, big", "--csv").stdout)
    assert row["seen"] == (
        "{'X': 0.25, 'v': array([3, 4]), 'kernel': 'rbf', 'pump': {'name': 'a, big', 'price': 3}, "
        "'mix': array([0.5, 0.5]), 'order': array([2, 0, 1]), 'sites': ['Oslo', 'Kyiv'], 'lid': 1}"
    )


def test_a_pick_costs_nothing_and_its_samples_are_paid_for_once(cli, write, tmp_path, calls):
    write("m.py", model("import os, time", "1", f"{COUNTED}; time.sleep(0.02)"))
    write("s.yaml", study(own(python="m.py:evaluate", workers=2, constraints="f1 >= 0.2"), seeds=1))
    cli("run", "s.yaml", "--evaluations", "16")
    manifest, before = (tmp_path / "results/s/experiment.json").read_text(), len(calls())
    picked = rows_of(cli("pick", "results/s", "--csv").stdout)[1]
    tried = cli("try", "s.yaml", "--pick", "2", "--csv").stdout
    assert rows_of(tried)[0]["x"] == picked["x"]
    assert len(calls()) == before
    for count in (6, 8):
        cli("try", "s.yaml", "--pick", "2", "--vary", "1%", "--samples", count)
        assert len(calls()) == before + count
    assert len(set(calls()[before : before + 6])) == 2
    history = cli("export", "results/s", "--history").stdout
    assert history.splitlines()[0] == tried.splitlines()[0]
    assert [row["solver"] for row in rows_of(history)].count("(try)") == 8
    assert (tmp_path / "results/s/experiment.json").read_text() == manifest

    write("m.py", model(scale="10"))
    edited = cli("try", "s.yaml", "--pick", "2", "--csv").stdout
    assert column(edited, "f2") == pytest.approx(10 * column(tried, "f2"))


FORMULAS = own(
    variables={"x": [0, 2], "y": [0, 1], "n": {"integer": [1, 500]}},
    minimize={"f1": "x * y * n"},
    constraints=["x <= 1.01"],
)


def test_the_share_that_stays_feasible_is_that_of_the_tolerance(cli, write, tmp_path):
    write("s.yaml", study(FORMULAS))
    command = "try", "s.yaml", "x=1", "y=1", "n=400", "--vary", "2%", "--samples", "2000"
    rows = cli(*command, "--csv").stdout
    x, y = column(rows, "x"), column(rows, "y")
    assert len(x) == 2000
    assert [x.min(), x.max(), y.min(), y.max()] == pytest.approx([0.98, 1.02, 0.98, 1], abs=1e-3)
    assert column(rows, "f1") == pytest.approx(x * y * 400)
    assert (x <= 1.01).mean() == pytest.approx(0.75, abs=0.03)
    text = " ".join(cli(*command).stdout.split())
    assert f"x <= 1.01 0.01 holds {1.01 - x.max():.4g} {(x > 1.01).sum()} of 2,000" in text
    assert f"{(x <= 1.01).sum():,} of 2,000 samples are feasible" in text
    assert "A bound cuts off part of the tolerance of y" in text
    rows = cli(*command, "--vary", "n=1", "--beyond-bounds", "--csv").stdout
    assert column(rows, "y").max() == pytest.approx(1.02, abs=1e-3)
    assert set(column(rows, "n")) == {399, 400, 401}
    assert not (tmp_path / "results").exists()


def test_samples_keep_to_mixtures_and_equalities(cli, write):
    variables = {"x": [0, 1], "y": [0, 1], "mix": {"shares": 2}}
    write("s.yaml", study(own(variables=variables, minimize={"f": "x"}, constraints="x + y == 1")))
    rows = cli("try", "s.yaml", "x=.4", "y=.6", "mix=.3,.7", "--vary", "5%", "--csv").stdout
    assert min(np.ptp(column(rows, name)) for name in ("x", "mix[0]")) > 0.01
    assert column(rows, "x") + column(rows, "y") == pytest.approx(1)
    assert column(rows, "mix[0]") + column(rows, "mix[1]") == pytest.approx(1)


def test_a_stock_value_has_its_tolerance_also_at_the_end_of_its_list(cli, write):
    write("p.py", program(scale="1"))
    stock = {"x": {"choice": [470, 100, 220]}}
    write("s.yaml", study(own(command=[sys.executable, "p.py"], variables=stock)))
    rows = cli("try", "s.yaml", "x=470", "--vary", "10%", "--samples", "100", "--csv").stdout
    assert [column(rows, "x").min(), column(rows, "x").max()] == pytest.approx([423, 517], abs=3)
    assert column(rows, "f2") == pytest.approx(2 - column(rows, "x"))


def test_failures_show_the_models_own_error(cli, write, calls):
    inside = f"{COUNTED}; d['x'] > 0.9 and os._exit(3); assert d['x'] < 0.5, 'too hot'"
    write("m.py", model("import os", "1", inside))
    write("s.yaml", study(own(python="m.py:evaluate", constraints="x >= 0.1")))
    failed = cli("try", "s.yaml", "x=0.6", "--vary", "1%", status=1)
    assert "line 3, in evaluate" in failed.stderr
    assert "AssertionError: too hot" in failed.stderr
    assert "the model was not called" in " ".join(cli("try", "s.yaml", "x=0").stdout.split())
    assert len(calls()) == 1
    assert "exit status 3" in cli("try", "s.yaml", "x=1", status=1).stderr
    for row in rows_of(cli("try", "s.yaml", "x=0.49", "--vary", "5%", "--csv").stdout):
        assert ("too hot" in row["error"]) == (float(row["x"]) >= 0.5) == (not row["violation"])


def test_a_noisy_model_gives_a_new_draw_for_each_sample(cli, write):
    write("m.py", model("import random", "random.gauss(1, 0.1)"))
    write("s.yaml", study(own(python="m.py:evaluate")))
    assert "noisy" in cli("try", "s.yaml", "x=1").stdout
    command = "try", "s.yaml", "x=1", "--samples", "200", "--csv"
    draws = column(cli(*command).stdout, "f2")
    assert (draws.mean(), draws.std()) == pytest.approx((1, 0.1), abs=0.025)
    assert set(draws).isdisjoint(column(cli(*command, "--seed", "1").stdout, "f2"))


def test_a_benchmark_shows_its_constraints(cli, write):
    write("s.yaml", study({"name": "mw1", "variables": 3}))
    (row,) = rows_of(cli("try", "s.yaml", "x=0.5,0.5,0.5", "--csv").stdout)
    assert row["f1"] == "0.5"
    assert float(row["violation"]) == max(float(row["g1"]), 0)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("x=1", "no value for y, n"),
        ("x=1 y=1 nn=1", "did you mean 'n'?"),
        ("x=3 y=1 n=1", "x is 3, outside its bounds 0 to 2"),
        ("x=3 y=1 n=1.5 --beyond-bounds", "n must hold whole numbers"),
        ("x=1 y=1 n=1 x=2", "x is given twice"),
        ("x", "must be name=value"),
        ("x=1 y=1 n=1 --vary 2", "needs a percentage"),
        ("x=1 y=1 n=1 --vary x=nan", "must be such as 2%"),
        ("x=0 y=0 n=1 --vary 2%", "moves no value"),
        ("--pick 1", "use `emo run` first"),
    ],
)
def test_bad_input(cli, write, words, message):
    write("s.yaml", study(FORMULAS))
    assert message in cli("try", "s.yaml", *words.split(), status=2).stderr
