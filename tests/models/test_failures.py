"""A bad design fails alone, and a model that is out of order stops its run."""

import sys

import pytest

import emo_runner as emo
from emo_runner.errors import RunError
from support import own, read_csv, rows_of, study

# Designs above 0.8 have the trouble.
MODEL = """
import ctypes, json, os, sys, time
import numpy as np
def evaluate(d, trouble=None):
    x = d["x"]
    if np.max(x) > 0.8:
        trouble = trouble or d["trouble"]
        if trouble == "segfault": ctypes.string_at(0)
        if trouble == "_exit": os._exit(0)
        if trouble == "exit": sys.exit(0)
        if trouble == "interrupt": raise KeyboardInterrupt
        if trouble == "hang": time.sleep(999)
        return {"none": None, "type": {"f1": x, "f2": "high"}, "key": {"f1": x}}[trouble]
    return {"f1": x, "f2": 2 - x}
def theirs(trouble, elementwise):
    from pymoo.core.problem import Problem
    class Mine(Problem):
        def _evaluate(self, x, out):
            if values := evaluate({"x": x[..., 0]}, trouble):
                out["F"] = np.array(list(values.values())).T
    return Mine(n_var=1, n_obj=2, elementwise=elementwise)
if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(evaluate(json.loads(line)) or {}), flush=True)
"""
PYTHON, PROGRAM = {"python": "m.py:evaluate"}, {"command": [sys.executable, "m.py"]}
FORMS = {
    "pointwise": PYTHON,
    "workers": PYTHON | {"workers": 2},
    "vectorised": PYTHON | {"vectorized": True},
    "vectorised workers": PYTHON | {"vectorized": True, "workers": 2},
    "program": PROGRAM,
}
REASONS = {
    "segfault": ("Segmentation fault", "without answering"),
    "_exit": ("exit status 0", "without answering"),
    "exit": ("SystemExit", "without answering"),
    "interrupt": ("died", "KeyboardInterrupt"),
    "none": ("returned", "not set"),
    "type": ("'f2' must be", "must hold 2 numbers", "high"),
    "key": ("no value for 'f2'", "must hold 2 numbers", "shape"),
    "hang": ("its `timeout`",),
}
TROUBLES = {
    "pointwise": list(REASONS),
    "workers": ["_exit", "hang"],
    "vectorised": ["segfault", "none", "type"],
    "vectorised workers": ["exit", "hang"],
    "program": ["segfault", "none", "key", "hang"],
}
FIRST = [{"x": x} for x in (0.1, 0.9, 0.3, 0.5)]


def history(cli, label="p"):
    return rows_of(cli("export", "out", "--history", "--problem", label).stdout)


def require_only_bad_designs_failed(cli, write, problems):
    write("m.py", MODEL)
    write("s.yaml", study(*problems, evaluations=8))
    said = cli("run", "s.yaml", "--out", "out", "--jobs", 2).stderr
    assert "x=0.9 failed" in said
    rows = rows_of(cli("export", "out", "--history").stdout)
    assert len(rows) == 8 * len(problems)
    for row in rows:
        x = float(row["x"])
        if x > 0.8:
            assert any(each in row["error"] for each in REASONS[row["problem"]]), row
        else:
            assert (float(row["f1"]), float(row["f2"]), row["error"]) == (x, 2 - x, "")


@pytest.mark.parametrize("form", FORMS)
def test_each_kind_of_trouble_fails_only_its_design(cli, write, form):
    problems = [
        own(trouble, arguments={"trouble": trouble}, initial=FIRST, **FORMS[form])
        | ({"timeout": 3} if trouble == "hang" else {})
        for trouble in TROUBLES[form]
    ]
    require_only_bad_designs_failed(cli, write, problems)


@pytest.mark.parametrize("elementwise", [True, False])
def test_a_pymoo_problem_fails_only_for_the_bad_design(cli, write, elementwise):
    keys = {"pymoo": "m.py:theirs", "variables": {"x": [0, 1]}, "initial": FIRST}
    problems = [
        keys | {"label": trouble, "arguments": {"trouble": trouble, "elementwise": elementwise}}
        for trouble in ("segfault", "key")
    ]
    require_only_bad_designs_failed(cli, write, problems)


def test_the_time_limit_holds_against_a_hang(cli, write, tmp_path):
    write("m.py", MODEL)
    problems = [
        own(form, **keys, arguments={"trouble": "hang"}, variables={"x": [-place, 1]})
        for place, (form, keys) in enumerate(FORMS.items())
    ]
    # The first population is good, and the search soon goes on to the designs that hang.
    good = [{"x": x} for x in (0.5, 0.6, 0.7, 0.8)]
    write(
        "s.yaml",
        study(*(each | {"initial": good} for each in problems), evaluations=10**6, time_limit=5),
    )
    cli("run", "s.yaml", "--out", "out", "--jobs", len(FORMS))
    for row in read_csv(tmp_path / "out/runs.csv"):
        assert (row["status"], float(row["seconds"]) < 60) == ("ok", True)
    rows = rows_of(cli("export", "out", "--history").stdout)
    assert {row["problem"] for row in rows if "time_limit" in row["error"]} == set(FORMS)


# While the signal is there, every call after the first so many fails. So do designs above `limit`.
OUTAGE = """
import json, os, sys
import numpy as np
def evaluate(d, after=None, limit=None, how="raise"):
    x, after, limit = d["x"], d.get("after", after), d.get("limit", limit)
    with open("@TMP@/.signals/calls", "a") as log:
        log.write("." * np.size(x))
        is_down = log.tell() > after and os.path.exists("@TMP@/.signals/down")
    if is_down and how == "crash":
        os._exit(3)
    if is_down and how == "raise":
        raise RuntimeError("no licence")
    return {"f1": x, "f2": np.where(is_down | (x > limit), np.nan, 2 - x).tolist()}
if __name__ == "__main__":
    for line in sys.stdin:
        try:
            print(json.dumps(evaluate(json.loads(line))), flush=True)
        except RuntimeError as error:
            print(json.dumps({"error": str(error)}), flush=True)
"""


@pytest.mark.parametrize(
    ("form", "how", "after"),
    [
        ("pointwise", "raise", 14),
        ("pointwise", "crash", 14),
        ("pointwise", "nan", 55),
        ("workers", "raise", 14),
        ("vectorised", "raise", 14),
        ("program", "raise", 14),
    ],
)
def test_an_outage_fails_the_run_and_the_repeat_tries_again(cli, write, form, how, after):
    write("m.py", OUTAGE)
    entry = own(arguments={"after": after, "limit": 1, "how": how}, **FORMS[form])
    write("s.yaml", study(entry, evaluations=60, population=10))
    down = write(".signals/down", "")
    assert "out of order" in cli("run", "s.yaml", "--out", "out", status=1).stderr
    down.unlink()
    calls = write(".signals/calls", "")
    cli("run", "s.yaml", "--out", "out")
    assert [row["error"] for row in history(cli)] == [""] * 60
    assert len(calls.read_text()) <= 60 - after + 6


def test_a_later_run_tries_again_after_a_short_outage(cli, write):
    write("m.py", OUTAGE.replace("log.tell() > after", "after < log.tell() <= after + 7"))
    entry = own(arguments={"after": 14, "limit": 1, "how": "raise"}, noisy=False, **PYTHON)
    write("s.yaml", study(entry, evaluations=40, population=10))
    write(".signals/down", "")
    assert "7 evaluations failed" in cli("run", "s.yaml", "--out", "out").stderr
    assert "failed" not in cli("run", "s.yaml", "--out", "out", "--evaluations", 50).stderr


def test_a_large_region_of_failing_designs_is_no_outage_and_hides_none(write, tmp_path):
    write("m.py", OUTAGE)
    down = write(".signals/down", "")
    designs = [{"x": x / 100} for x in (1, *range(50, 65), 2, *range(3, 15))]

    def solve(after):
        write(".signals/calls", "")
        keys = own(arguments={"after": after, "limit": 0.4}, initial=designs)
        problem = emo.problem(**keys, python=f"{tmp_path}/m.py:evaluate")
        return emo.solve(problem, "nsga2", evaluations=len(designs), population=len(designs))

    with pytest.raises(RunError, match="out of order"):
        solve(after=18)
    down.unlink()
    assert solve(after=18).failed_evaluations == 15


def test_initial_values_do_not_hide_that_the_model_never_worked(cli, write):
    write("m.py", OUTAGE)
    known = [{"x": 0.5, "f1": 0.5, "f2": 1.5}]
    write("s.yaml", study(own(arguments={"after": 0, "limit": 1}, initial=known, **PYTHON)))
    down = write(".signals/down", "")
    assert "no licence" in cli("run", "s.yaml", "--out", "out", status=1).stderr
    down.unlink()
    cli("run", "s.yaml", "--out", "out")
    assert not any(row["error"] for row in history(cli))
