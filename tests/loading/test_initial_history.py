"""Starting from what `emo export --history` wrote, after a change."""

import numpy as np
import pytest

import emo_runner as emo
from support import paid, rows_of, study

MODEL = """
import os
def evaluate(d):
    if d["x"] > 0.95:
        raise ValueError("no mesh")
    price = float(open("price").read())
    price *= 2 if os.path.isdir("dearer") else 1  # a change that only --force makes known
    return {"cost": price * (1 + d["x"] + d["y"]), "sag": 1 - d["x"], "hot": 0.5 - d["x"], "seed": 7}
"""
OWN = {
    "label": "p",
    "variables": {"x": [0, 1], "y": [0, 1]},
    "minimize": ["cost", "sag"],
    "python": "m.py:evaluate",
    "journal": True,
}


@pytest.fixture
def run(write, cli):
    write("m.py", MODEL)
    write("price", "1")

    def run(change, *flags, out="out", evaluations=200, solver="nsga2"):
        keys = {"evaluations": evaluations, "population": 20, "solvers": [solver]}
        write("s.yaml", study(OWN | change, **keys))
        return cli("run", "s.yaml", "--out", out, *flags).stderr

    return run


@pytest.fixture
def start(run, write, cli, tmp_path):
    """Gives the messages and the result of a short run from the history."""

    def start(change, solver="nsga2"):
        write("known.csv", cli("export", "out", "--history").stdout)
        said = run(change | {"initial": "known.csv"}, out="next", evaluations=20, solver=solver)
        return said, emo.load(tmp_path / "next")[0]

    return start


def test_what_force_set_aside_is_marked_and_not_trusted(run, start, tmp_path, cli):
    run({})
    (tmp_path / "dearer").mkdir()
    run({}, "--force")
    rows = rows_of(cli("export", "out", "--history").stdout)
    old = [row for row in rows if row["solver"].endswith("(earlier)") and row["cost"]]
    assert {(row["violation"], row["error"]) for row in old} == {("", "set aside by --force")}
    said, result = start({})
    assert "unusable rows are left out" in said
    assert result.f[:, 0] == pytest.approx(2 * (1 + result.x.sum(axis=1)))


def test_what_was_paid_for_again_since_force_stays_valid(run, cli):
    run({})
    run({}, "--force")
    run({}, solver="spea2", evaluations=20)
    rows = [row for row in rows_of(cli("export", "out", "--history").stdout) if row["cost"]]
    old, valid = ({row["x"] for row in rows if bool(row["error"]) == has} for has in (True, False))
    assert len(old) > 50
    assert old <= valid


def test_a_constraint_added_later_is_measured(run, start):
    run({})
    said, result = start({"constraints": ["hot"]})
    assert "designs without hot are evaluated" in said
    assert "can stand for" not in said
    assert result.x[:, 0].min() >= 0.5


def test_a_constraint_that_was_recorded_is_not_measured_again(run, start, tmp_path):
    run({"constraints": ["hot"]})
    assert start({"constraints": ["hot"]})[1].x[:, 0].min() >= 0.5
    assert paid(tmp_path / "next") == [0]


def test_rows_outside_narrower_bounds_only_teach(run, start, tmp_path):
    run({})
    said, result = start({"variables": {"x": [0, 0.6], "y": [0, 1]}})
    assert "rows outside the bounds are used only to teach" in said
    assert result.x[:, 0].max() <= 0.6
    assert paid(tmp_path / "next") == [0]


def test_a_history_without_a_usable_row_is_refused(run, write, cli):
    run({})
    write("known.csv", cli("export", "out", "--history").stdout)
    write(
        "s.yaml",
        study(
            OWN
            | {
                "variables": {"x": {"choice": ["thin", "thick"]}, "y": [0, 1]},
                "initial": "known.csv",
            }
        ),
    )
    assert "no other row can be used either" in cli("run", "s.yaml", status=2).stderr


def test_rows_that_a_formula_turned_away_cost_nothing(run, start, tmp_path):
    formula = {"constraints": ["y >= 0.6"]}
    run(formula)
    said, _ = start(formula)
    assert "ignored" not in said
    assert paid(tmp_path / "next") == [0]


def test_an_output_is_not_read_from_the_column_whose_name_it_has(run, start):
    run({"outputs": ["seed"]})
    assert set(start({"outputs": ["seed"]})[1].outputs[:, 0]) == {7}


@pytest.mark.parametrize("solver", ["surrogate", "nsga2"])
@pytest.mark.parametrize("limit", [0, 0.4])
def test_no_result_is_beaten_by_a_design_that_had_no_room(run, write, tmp_path, solver, limit):
    rows = [f"{x},0,{1 + x},{1 - x}" for x in np.linspace(0, 0.9, 400)]
    write("k.csv", "\n".join(["x,y,cost,sag", *rows]))
    # Only the file has so low a price, so all that the run adds is beaten or extends the front.
    write("price", "1.01")
    change = {"initial": "k.csv", "constraints": [f"sag >= {limit}"]}
    run(change, evaluations=40, solver=solver)
    (result,) = emo.load(tmp_path / "out")
    known = np.loadtxt(rows, delimiter=",")[:, 2:]
    known = known[known[:, 1] >= limit]
    assert not any(((known <= f).all(axis=1) & (known < f).any(axis=1)).any() for f in result.f)
    assert result.f[:, 1].min() >= limit


def test_the_notes_say_what_is_taken_on_trust(run, write, tmp_path):
    write("k.csv", "x,y,cost,sag,violation\n0.6,0,-1,-1,0\n0.6,0,-2,-2,0\n")
    said = run({"initial": "k.csv", "constraints": ["hot"]}, evaluations=20)
    assert "`violation: 0` to mean that they meet hot" in said
    assert "2 repeated rows averaged into 1" in said
    assert emo.load(tmp_path / "out")[0].f.tolist() == [[-1.5, -1.5]]
