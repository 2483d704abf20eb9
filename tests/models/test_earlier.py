"""What earlier settings paid for is judged by the present ones."""

import pytest

import emo_runner as emo
from support import rows_of, start, study

MODEL = """
def evaluate(d):
    return {"f1": d["x"], "f2": 1 - d["x"], "heat": 10 * d["x"], "hot": d["x"] - 0.5}
def theirs():
    from pymoo.problems import get_problem
    return get_problem("zdt1", n_var=2)
"""
OWN = {
    "label": "p",
    "variables": {"x": {"real": [0, 1], "step": 0.05}},
    "minimize": ["f1", "f2"],
    "outputs": ["heat"],
    "python": "m.py:evaluate",
    "journal": True,
}
GRID = [i / 20 for i in range(21)]


@pytest.fixture
def rerun(write, cli):
    """Pays for the whole grid, and then runs briefly with other settings."""
    write("m.py", MODEL)

    def run(change, *flags):
        write(
            "s.yaml", study(OWN | {"initial": [[x] for x in GRID]}, evaluations=24, population=24)
        )
        cli("run", "s.yaml", "--out", "out")
        write("s.yaml", study(OWN | change, evaluations=4, solvers=["spea2"]))
        cli("run", "s.yaml", "--out", "out", *flags)

    return run


def picked(cli):
    done = cli("pick", "out", "--history", "--count", 99, "--csv")
    return {float(row["x"]) for row in rows_of(done.stdout)}, done.stderr


def exported(cli, earlier):
    rows = rows_of(cli("export", "out", "--history").stdout)
    return [row for row in rows if row["solver"].endswith("(earlier)") == earlier]


@pytest.mark.parametrize(
    ("change", "allows"),
    [
        ({}, lambda x: True),
        ({"variables": {"x": {"real": [0.2, 0.7], "step": 0.05}}}, lambda x: 0.2 <= x <= 0.7),
        ({"variables": {"x": {"real": [0, 1], "step": 0.25}}}, lambda x: x * 4 % 1 == 0),
        ({"constraints": ["x <= limit"], "define": {"limit": "0.6"}}, lambda x: x <= 0.6),
        ({"constraints": ["heat >= 2.2 and f2 >= 0.12"]}, lambda x: 0.22 <= x <= 0.88),
    ],
    ids=["solver", "bounds", "steps", "formula", "formula of values"],
)
def test_the_choice_is_among_all_that_is_still_allowed(rerun, cli, change, allows):
    rerun(change)
    assert picked(cli)[0] == set(filter(allows, GRID))
    rows = exported(cli, earlier=True)
    assert len(rows) >= len(GRID) - 4
    assert all((row["violation"] == "0") == allows(float(row["x"])) for row in rows)


@pytest.mark.parametrize(
    "change", [{"constraints": ["hot"]}, {"minimize": ["f1", "f2", "hot"]}], ids=str
)
def test_a_design_that_lacks_a_value_is_left_out_with_a_word(rerun, cli, change):
    rerun(change)
    designs, messages = picked(cli)
    assert designs <= {float(row["x"]) for row in exported(cli, earlier=False)}
    assert "evaluations of earlier settings are left out, since they lack" in messages


def test_a_constraint_that_was_never_measured_is_not_said_to_hold(rerun, cli):
    rerun({"constraints": ["hot"]})
    assert {(row["violation"], row["hot"]) for row in exported(cli, earlier=True)} == {("", "")}


def test_every_kind_of_variable_passes_unchanged_settings(write, cli):
    write("m.py", "def evaluate(d, total):\n    return {'f1': d['a'], 'f2': d['rate']}\n")
    variables = {
        "a": [0, 1],
        "b": [0, 1],
        "rate": {"real": [1e-7, 3], "log": True},
        "size": {"integer": [3, 5000], "log": True},
        "gap": {"real": [-0.7, 0.73], "step": 0.1},
        "mix": {"shares": 3},
        "coarse": {"shares": 3, "step": 0.05},
        "alloy": {"choice": ["steel", 2.5]},
        "order": {"permutation": 4},
    }
    constraints = ["a + b == total", "alloy == 'steel' or gap < 0.3"]
    entry = OWN | {"variables": variables, "outputs": [], "constraints": constraints}
    entry["arguments"] = {"total": 0.9}
    for seed in (1, 2):
        write("s.yaml", study(entry, evaluations=300, population=20, seeds=[seed]))
        cli("run", "s.yaml", "--out", "out")
    rows = exported(cli, earlier=True)
    assert len(rows) > 100
    assert {(row["violation"], row["error"]) for row in rows} == {("0", "")}


def test_nothing_from_before_force_is_chosen(rerun, cli):
    rerun({}, "--force")
    assert picked(cli)[0] == {float(row["x"]) for row in exported(cli, earlier=False)}


@pytest.mark.parametrize("bounds", [{}, {"variables": {"x": {"real": [0, 1], "count": 2}}}])
def test_a_pymoo_problem_needs_its_bounds_in_the_file(write, tmp_path, bounds, recwarn):
    write("m.py", MODEL)
    entry = {"label": "p", "pymoo": "m.py:theirs", "journal": True} | bounds
    emo.run(write("s.yaml", study(entry, evaluations=200)), tmp_path)
    emo.run(write("s.yaml", study(entry, evaluations=4, seeds=[7])), tmp_path)
    solvers = {each["solver"] for each in emo.pick(tmp_path, history=True)}
    assert ("nsga2 (earlier)" in solvers) == bool(bounds)
    assert any("under `variables`" in str(each.message) for each in recwarn) != bool(bounds)


def test_progress_remembers_the_runs_that_have_finished(write, tmp_path):
    write(
        "m.py",
        "import os, time\n"
        "def evaluate(d):\n"
        "    later = os.path.exists('out/runs') and any(n.endswith('.npz') for n in os.listdir('out/runs'))\n"
        "    time.sleep(0.6 * later)\n"
        "    return {'f1': 7 + later, 'f2': 2 + later}\n",
    )
    write("s.yaml", study(OWN | {"outputs": [], "journal": False}, evaluations=200, seeds=9))
    with start(tmp_path, "--jobs", "1") as command:
        line = next(each for each in command.stderr if "best so far" in each and each[0] != "0")
        command.terminate()
    assert "best so far: f1 7, f2 2; front of 1" in line
