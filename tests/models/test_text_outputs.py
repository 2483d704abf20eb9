"""Outputs that are text: through processes, the record and the runs, to every table."""

import csv
import io
import json
import pickle
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import emo_runner as emo
from emo_runner.core.texts import code_of, is_missing, is_text, text_of, texts_in, with_texts
from emo_runner.core.trials import Names, Trials
from support import rows_of

MODEL = """
def evaluate(d):
    with open("@TMP@/paid.log", "a") as log:
        print(d["x"], file=log)
    regime = "laminar" if d["x"] < 0.5 else "turbulent"
    return {"a": d["x"], "b": 1 - d["x"], "regime": regime, "mesh": f"é-{d['x']:.6f}.msh"}
"""
LOOP = """
import json, sys
for line in sys.stdin:
    print(json.dumps(evaluate(json.loads(line))), flush=True)
"""
KEYS = {"variables": {"x": [0, 1]}, "minimize": ["a", "b"]}


def flow(d):
    return {"a": d["x"], "b": 1 - d["x"], "regime": "laminar" if d["x"] < 0.5 else "turbulent"}


@pytest.fixture
def run(cli, write):
    write("model.py", MODEL)
    write("program.py", MODEL + LOOP)

    def run_with(evaluations=24, **keys):
        keys = keys if "command" in keys else {"python": "model.py:evaluate"} | keys
        problem = {"label": "pipe", "outputs": ["regime", "mesh"]} | KEYS | keys
        study = {"evaluations": evaluations, "population": 12, "solvers": ["nsga2"]}
        log = write("paid.log", "")
        cli("run", write("s.yaml", json.dumps(study | {"problems": [problem]})), "--out", "out")
        return log.read_text().split()

    return run_with


def assert_own_texts(rows):
    assert rows
    for row in rows:
        x = float(row["x"])
        assert (row["regime"], row["mesh"]) == (flow({"x": x})["regime"], f"é-{x:.6f}.msh")


@given(st.lists(st.text(), max_size=5), st.lists(st.floats(allow_nan=False), max_size=5))
def test_codes_are_told_from_numbers_and_from_missing_values(texts, numbers):
    with np.errstate(invalid="ignore"):
        missing = [np.nan, np.float64(0) / 0]
    values = np.array([*map(code_of, texts), *numbers, *missing])
    assert list(map(text_of, values.tolist())) == texts + [None] * (len(numbers) + 2)
    assert is_text(values).sum() == len(texts)
    assert is_missing(values).tolist() == [False] * (len(values) - 2) + [True, True]
    assert sorted(texts_in(values)) == sorted(set(texts))


@pytest.mark.parametrize(
    "form", [{}, {"workers": 2}, {"command": [sys.executable, "program.py"]}], ids=str
)
def test_texts_reach_the_runs_and_the_record(run, cli, form):
    run(**form)
    for options in ([], ["--history"]):
        assert_own_texts(rows_of(cli("export", "out", *options).stdout))


def test_a_reused_answer_keeps_its_texts(run, cli):
    first = run(12)
    assert len(set(run(24)) & set(first)) <= 1  # one checks that the model repeats itself
    assert_own_texts(rows_of(cli("export", "out").stdout))
    run(12, constraints=["regime == 'laminar'"])
    picked = rows_of(cli("pick", "out", "--history", "--csv", "--count", 99).stdout)
    assert {row["regime"] for row in picked} == {"laminar"}
    history = rows_of(cli("export", "out", "--history").stdout)
    assert len(picked) == len({row["x"] for row in history if row["regime"] == "laminar"})


def test_pick_shows_and_filters_them(run, cli):
    run()
    assert "turbulent" in cli("pick", "out").stdout
    for test, regime in (
        ("regime == 'laminar'", "laminar"),
        ("regime not in ['laminar', 'x']", "turbulent"),
    ):
        rows = rows_of(cli("pick", "out", "--csv", "--where", test).stdout)
        assert {row["regime"] for row in rows} == {regime}
    assert len(rows_of(cli("pick", "out", "--csv", "--where", "regime != 'odd'").stdout)) == 5
    for option, words in (
        (["--where", "regime > 1"], "holds text"),
        (["--where", "regime != 'Laminar'"], "did you mean 'laminar'"),
        (["--near", "regime=1"], "there is no"),
    ):
        assert words in cli("pick", "out", *option, status=2).stderr


def test_a_text_stays_text_in_a_spreadsheet_a_page_and_a_terminal(cli, write, tmp_path):
    text = '=1+1 </script><b>[red]"x",\r=2\x1b[2J'
    write("model.py", f"def evaluate(d): return dict(a=d['x'], b=-d['x'], note={text!r})")
    problem = {"label": "p", "python": "model.py:evaluate", "outputs": ["note"]} | KEYS
    study = {"evaluations": 4, "population": 4, "solvers": ["nsga2"], "problems": [problem]}
    cli("run", write("s.yaml", json.dumps(study)), "--out", "out")
    rows = list(csv.DictReader(io.StringIO(cli("export", "out").stdout)))
    assert [row["note"] for row in rows] == [
        "'" + text.replace("\r", "\n").replace("\x1b", "?")
    ] * 4
    shown = cli("pick", "out", COLUMNS="200").stdout
    assert "[red]" in shown
    assert "\x1b[2J" not in shown
    cli("explore", "out")
    page = (tmp_path / "out" / "explore.html").read_text()
    content = json.loads(re.search(r'id="content"[^>]*>(.*?)</script>', page, re.DOTALL)[1])
    assert content["columns"][-1]["labels"] == [text]
    assert content["columns"][-1]["values"] == [0] * 4


@pytest.mark.parametrize("solver", ["nsga2", "surrogate"])
@pytest.mark.parametrize("test", ["regime == 'turbulent'", "'laminar' != regime"])
def test_a_constraint_on_a_text(solver, test):
    problem = emo.problem(flow, **KEYS, outputs=["regime"], constraints=[test])
    result = emo.solve(problem, solver, evaluations=200 if solver == "nsga2" else 32)
    assert 0.5 <= result.x.min() < 0.56
    assert set(result.outputs[:, 0]) == {"turbulent"}


def test_an_objective_may_compare_a_text():
    problem = emo.problem(
        flow,
        variables=KEYS["variables"],
        outputs=["regime"],
        minimize={"cost": "1 - x + (5 if regime == 'turbulent' else 0)"},
    )
    assert problem.evaluate([[0.25], [0.75]]).tolist() == [[0.75], [5.25]]
    assert emo.solve(problem, "surrogate", evaluations=24).f[0, 0] < 0.6


def test_a_model_that_only_gives_a_verdict_can_still_fail():
    problem = emo.problem(
        lambda d: {"verdict": "fine"} if d["x"] < 0.5 else None,
        variables=KEYS["variables"],
        outputs=["verdict"],
        maximize={"size": "x"},
        constraints=["verdict != 'broken'"],
    )
    with pytest.warns(UserWarning, match="fail"):
        assert 0.45 < emo.solve(problem, "nsga2", evaluations=400).f[0, 0] < 0.5


def test_arrays_of_texts_paths_and_mixed_values():
    def model(d):
        x = d["x"]
        return {
            "a": x,
            "b": -x,
            "side": np.where(x < 0.5, "low", "high"),
            "mixed": [None if each < 0.3 else each if each < 0.6 else "n.d." for each in x],
            "file": [Path("runs") / "a"] * len(x),
            "long": ["y" * 9999] * len(x),
        }

    problem = emo.problem(model, **KEYS, vectorized=True, outputs=["side", "mixed", "file", "long"])
    result = emo.solve(problem, "nsga2", evaluations=100)
    for (x,), (side, mixed, file, long) in zip(result.x, result.outputs, strict=True):
        assert (side, file, long) == ("low" if x < 0.5 else "high", "runs/a", "y" * 499 + "…")
        assert mixed != mixed if x < 0.3 else mixed == (x if x < 0.6 else "n.d.")


def test_a_pickled_result_keeps_its_texts():
    result = emo.solve(emo.problem(flow, **KEYS, outputs=["regime"]), "nsga2", evaluations=100)
    script = "import pickle, sys; print(*sorted({*pickle.load(sys.stdin.buffer).outputs[:, 0]}))"
    done = subprocess.run([sys.executable, "-c", script], input=pickle.dumps(result), stdout=-1)
    assert done.stdout.split() == [b"laminar", b"turbulent"]


@pytest.mark.parametrize("elementwise", [False, True])
def test_pymoo_texts(elementwise):
    base = pytest.importorskip("pymoo.core.problem")

    class Pipe(base.ElementwiseProblem if elementwise else base.Problem):
        def _evaluate(self, x, out, *args, **kwargs):
            out["F"] = np.stack([x[..., 0], -x[..., 0]], axis=-1)
            out["regime"] = np.where(x[..., 0] < 0.5, "laminar", "turbulent")

    problem = emo.problem(pymoo=Pipe(n_var=1, n_obj=2, xl=0, xu=1), outputs=["regime"])
    result = emo.solve(problem, "nsga2", evaluations=100)
    assert result.outputs[:, 0].tolist() == [flow({"x": x})["regime"] for (x,) in result.x]


def test_a_text_where_a_formula_needs_a_number_is_named():
    problem = emo.problem(flow, **KEYS, outputs=["regime"], constraints=["regime <= 1"])
    with pytest.raises(RuntimeError, match="'regime' must be one number"):
        emo.solve(problem, "nsga2", evaluations=100)
    with pytest.raises(emo.InputError, match="under `outputs`"):
        emo.problem(flow, **KEYS, constraints=["regime == 'laminar'"])


def test_repeats_of_a_design_keep_their_commonest_text():
    outputs = np.array([[code_of(each)] for each in ("wet", "dry", "dry", "wet", "odd")] + [[4]])
    x = np.array([[0.0], [0], [0], [1], [2], [2]])
    means = Trials.of(Names(["x"], ["f"], ["state"]), x, x, outputs=outputs).averaged()
    assert with_texts(means.outputs)[:, 0].tolist() == ["dry", "wet", 4]


def test_initial_rows_bring_their_texts(run, cli, write):
    write("past.csv", "x,a,b,regime,mesh\n0.25,-1,9,by hand,007\n0.75,9,-1,failed once,m2\n")
    assert not {"0.25", "0.75"} & set(run(12, initial="past.csv"))
    rows = {row["x"]: row for row in rows_of(cli("export", "out").stdout)}
    assert (rows["0.25"]["regime"], rows["0.25"]["mesh"]) == ("by hand", "007")
    assert rows["0.75"]["regime"] == "failed once"
    write("past.csv", "x,a,b,regime,mesh\n0.25,-1,9,corrected,007\n0.75,9,-1,failed once,m2\n")
    run(12, initial="past.csv")
    assert "corrected" in cli("export", "out").stdout


def test_a_word_among_an_outputs_numbers_is_still_refused(write):
    path = write("past.csv", "x,a,b,regime\n0.1,1,1,5\n0.2,1,1,6\n0.3,1,1,seven\n")
    with pytest.raises(emo.InputError, match=r"past.csv:4: regime is 'seven'"):
        emo.problem(flow, **KEYS, outputs=["regime"], initial=path)


def test_an_initial_row_without_its_text_is_not_taken_to_pass():
    rows = [
        {"x": 0.25, "a": -9, "b": -9},
        {"x": 0.3, "a": -8, "b": -8, "regime": "laminar"},
        {"x": 0.35, "a": -7, "b": -7, "regime": "Laminar"},
        {"x": 0.75, "a": -1, "b": -1, "regime": "mixed"},
    ]
    with pytest.warns(UserWarning, match="initial"):
        problem = emo.problem(
            flow, **KEYS, outputs=["regime"], constraints=["regime != 'laminar'"], initial=rows
        )
    result = emo.solve(problem, "nsga2", evaluations=8, population=4)
    assert (result.f.tolist(), result.outputs.tolist()) == ([[-1, -1]], [["mixed"]])


def test_an_earlier_folder_brings_its_texts(run, cli, write):
    first = run(12)
    problem = {"label": "pipe", "outputs": ["regime", "mesh"], "python": "model.py:evaluate"} | KEYS
    study = {"evaluations": 12, "population": 12, "solvers": ["nsga2"]}
    log = write("paid.log", "")
    cli("run", write("t.yaml", json.dumps(study | {"problems": [problem | {"initial": "out"}]})))
    assert len(set(log.read_text().split()) & set(first)) <= 1
    assert_own_texts(rows_of(cli("export", "results/t").stdout))
