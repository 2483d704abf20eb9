"""No two processes of a model share a scratch file, and the user's own files stay as they are."""

import os
import sys

import pytest

import emo_runner as emo
from support import model, own, rows_of, study

# It passes x through each of the files, as wrappers of solvers do.
PYTHON = """
import json, os, sys, tempfile, time
HERE = os.path.dirname(os.path.abspath(__file__))
def evaluate(d):
    paths = [{paths}]
    for path in paths:
        with open(path, "w") as file:
            file.write(repr(d["x"]))
    time.sleep(0.03)
    values = {{float(open(path).read() or "nan") for path in paths}}
    return {{"f1": max(values), "f2": int(open("data/two").read()) - min(values)}}
if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(evaluate(json.loads(line))), flush=True)
"""
SHELL = """#!/bin/sh
while read -r line; do
    x=${{line#*: }}
    echo "${{x%?}}" > {path}
    sleep 0.03
    x=$(cat {path})
    {after}
    echo "{{\\"f1\\": $x, \\"f2\\": 1}}"
done
"""
FORMS = {"python": {"python": "m.py:evaluate"}, "program": {"command": [sys.executable, "m.py"]}}
PRIVATE = """'new.txt', 'old.txt', 'sub/old.txt', 'sub/new.txt', HERE + '/beside.txt', 'large.bin',
    '.hidden/old.txt', 'linked/new.txt', 'link.txt', '../near/old.txt',
    tempfile.gettempdir() + '/input.txt'"""


def require_own_values(cli, out, count):
    rows = rows_of(cli("export", out, "--history").stdout)
    assert len(rows) == count
    for row in rows:
        assert (row["f1"], row["error"]) == (row["x"], "")
        assert float(row["f2"]) in (1, 2 - float(row["x"]))


def files_in(folder):
    paths = [path for path in folder.rglob("*") if path.is_file()]
    return {path: path.stat().st_mtime_ns for path in paths if "__pycache__" not in path.parts}


@pytest.mark.parametrize(("form", "workers"), [("python", 1), ("python", 2), ("program", 2)])
def test_each_process_has_its_own_files(cli, launch, write, tmp_path, form, workers):
    project = write("home/project/m.py", PYTHON.format(paths=PRIVATE)).parent
    for name in ("old.txt", "sub/old.txt", ".hidden/old.txt", "../near/old.txt", "../far/target"):
        write(f"home/project/{name}", "mine")
    write("home/project/data/two", "2")
    os.truncate(write("home/project/large.bin", "mine"), 33 * 2**20)
    (project / "linked").symlink_to(project / "../far")
    (project / "link.txt").symlink_to(project / "../far/target")
    write("home/project/s.yaml", study(own(**FORMS[form], workers=workers), evaluations=8, seeds=2))
    before = files_in(tmp_path / "home")
    done = launch(["run", "s.yaml", "--jobs", "2", "--out", "../../out"], project, dict(os.environ))
    assert done.returncode == 0, done.stderr
    require_own_values(cli, "out", 16)
    assert files_in(tmp_path / "home") == before
    kept = [path.name for path in files_in(tmp_path / "out/work")]
    assert kept.count("large.bin") == kept.count("beside.txt") >= 2
    assert not {"m.py", "two"} & set(kept)


@pytest.mark.parametrize("form", FORMS)
def test_processes_take_turns_at_an_absolute_path(cli, write, form):
    write("m.py", PYTHON.format(paths="'@TMP@/input.txt'"))
    write("data/two", "2")
    write("s.yaml", study(own(**FORMS[form], workers=2), evaluations=8, seeds=2))
    cli("run", "s.yaml", "--jobs", 2, "--out", "out")
    require_own_values(cli, "out", 16)


@pytest.mark.parametrize(
    ("path", "after"),
    [
        ('"$(dirname "$0")/input.txt"', ""),
        ('"$TMPDIR/input.txt"', ""),
        ("@TMP@/input.txt", ""),
        ("@TMP@/input.txt", "rm -f @TMP@/input.txt"),
    ],
    ids=["beside", "temporary", "absolute", "absolute and removed"],
)
def test_a_shell_script_shares_no_file(cli, write, path, after):
    write("sim.sh", SHELL.format(path=path, after=after)).chmod(0o755)
    write("s.yaml", study(own(command="./sim.sh", workers=2), evaluations=8, seeds=2))
    cli("run", "s.yaml", "--jobs", 2, "--out", "out")
    require_own_values(cli, "out", 16)


def test_a_program_that_python_starts_shares_no_file(cli, write, tmp_path):
    write(
        "m.py",
        """import os
def evaluate(d):
    os.system(f"echo {d['x']!r} | tee large.bin > @TMP@/output.txt; sleep 0.03")
    first, second = (float(open(name).read()) for name in ("large.bin", "@TMP@/output.txt"))
    return {"f1": first, "f2": 2 - second}
""",
    )
    os.truncate(write("large.bin", "mine"), 33 * 2**20)
    write("s.yaml", study(own(python="m.py:evaluate"), evaluations=8, seeds=2))
    cli("run", "s.yaml", "--jobs", 2, "--out", "out")
    require_own_values(cli, "out", 16)
    assert (tmp_path / "large.bin").stat().st_size == 33 * 2**20


def test_a_log_at_an_absolute_path_costs_no_evaluation(cli, write, tmp_path):
    script = SHELL.format(path="input.txt", after="").replace("sleep", "echo >> @TMP@/log; sleep")
    write("sim.sh", script).chmod(0o755)
    write("s.yaml", study(own(command="./sim.sh", noisy=True), evaluations=8, seeds=2))
    cli("run", "s.yaml", "--jobs", 2)
    assert len((tmp_path / "log").read_text()) == 16


@pytest.mark.parametrize("form", FORMS)
def test_the_workers_of_solve_have_their_own_files(write, tmp_path, monkeypatch, form):
    monkeypatch.chdir(tmp_path)
    write("m.py", PYTHON.format(paths="'input.txt'"))
    write("data/two", "2")
    problem = emo.problem(**own(**FORMS[form], workers=2))
    population = emo.solve(problem, "nsga2", evaluations=8, population=8).population
    assert population.f[:, 0].tolist() == population.x[:, 0].tolist()
    assert len(list(tmp_path.glob("emo-work/*/input.txt"))) == 2


def test_what_python_removes_is_only_its_own_copy(cli, write):
    files = [write(".hidden/old.txt", "mine"), write(".cache/inner/old.txt", "mine")]
    tidies = "import os, shutil\nos.remove('.hidden/old.txt')\nshutil.rmtree('.cache')\n"
    write("m.py", model("done = []", 1, f"done or done.append(exec({tidies!r}))"))
    write("s.yaml", study(own(python="m.py:evaluate")))
    cli("run", "s.yaml", "--out", "out")
    require_own_values(cli, "out", 12)
    assert [each.read_text() for each in files] == ["mine", "mine"]
