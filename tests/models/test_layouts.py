"""However code is laid out, an edit redoes its runs, and moving the project does not."""

import os
import shutil
import sys

import pytest

import emo_runner as emo
from emo_runner.loading.experiment import load_experiment
from emo_runner.models.processes.isolation import temporary_hosts
from support import model, own, program, scales, study

HERE = "import sys, os, importlib, runpy, subprocess\nfrom pathlib import Path\nHERE = Path(__file__).parent\n"
FILE, PYTHON = {"python": "model.py:evaluate"}, sys.executable
SCRIPT = {"command": [PYTHON, "sim.py"]}
PLUGIN = "import emo_runner as emo\n@emo.register_problem('mine')\ndef mine():\n    return {}\n"
KEYS = "dict(variables={'x': [0, 1]}, minimize=['f1', 'f2'], %s)"
PYMOO = """
from pymoo.core.problem import Problem
from .constants import SCALE
class Mine(Problem):
    def __init__(self):
        super().__init__(n_var=1, n_obj=2, xl=0, xu=1)
    def _evaluate(self, x, out):
        out["F"] = [x[:, 0], SCALE * (2 - x[:, 0])]
"""
# The problem's keys, the file that holds `SCALE = 1`, and the other files.
LAYOUTS = {
    "namespace": (FILE, "lib/physics.py", {"model.py": model("from lib.physics import SCALE")}),
    "submodule": (FILE, "lib/deep/c.py", {"model.py": model("from lib.deep import c", "c.SCALE")}),
    "late": (FILE, "lib/c.py", {"model.py": model(inside="from lib.c import SCALE")}),
    "stdlib-name": (FILE, "fractions.py", {"model.py": model("from fractions import SCALE")}),
    "relative": ({"python": "pkg/sub/model.py:evaluate"}, "pkg/c.py", {"pkg/__init__.py": "", "pkg/sub/model.py": model("from ..c import SCALE")}),
    "absolute": ({"python": "pkg/model.py:evaluate"}, "pkg/c.py", {"pkg/__init__.py": "", "pkg/model.py": model("from pkg.c import SCALE")}),
    "dotted": ({"python": "pkg.model:evaluate"}, "pkg/__init__.py", {"pkg/model.py": model("from . import SCALE")}),
    "dotted-namespace": ({"python": "pkg.model:evaluate"}, "c.py", {"pkg/model.py": model("from c import SCALE")}),
    "package-itself": ({"python": "pkg:evaluate"}, "pkg/c.py", {"pkg/__init__.py": "from .m import *", "pkg/m.py": model("from .c import SCALE")}),
    "sys-path": (FILE, "../common/c.py", {"model.py": model(HERE + "sys.path.insert(0, f'{HERE}/../' + 'COMMON'.lower())", inside="from c import SCALE")}),
    "computed": (FILE, "lib/c.py", {"model.py": model(HERE + "SCALE = importlib.import_module('LIB.C'.lower()).SCALE")}),
    "computed-late": (FILE, "lib/c.py", {"model.py": model(HERE, inside="SCALE = importlib.import_module(f'lib.{chr(99)}').SCALE")}),
    "by-path": (FILE, "lib/c.py", {"model.py": model(HERE + "SCALE = runpy.run_path(str(next(HERE.glob('lib/*.py'))))['SCALE']")}),
    "exec": (FILE, "c.py", {"model.py": model(HERE + "exec((HERE / 'C.PY'.lower()).read_text())")}),
    "subprocess": (FILE, "c.py", {"calc.py": "import c\nprint(c.SCALE)", "model.py": model(HERE + "SCALE = int(subprocess.check_output([sys.executable, HERE / 'calc.py']))")}),
    "data": (FILE | {"files": "data"}, "data/more/c.txt", {"model.py": model("SCALE = int(open('data/more/c.txt').read()[-1])")}),
    "data-above": (FILE | {"files": "../*.txt"}, "../c.txt", {"model.py": model(HERE + "SCALE = int((HERE.parent / 'c.txt').read_text()[-1])")}),
    "pymoo": ({"pymoo": "pkg.problem:Mine", "variables": {}, "minimize": {}}, "pkg/constants.py", {"pkg/problem.py": PYMOO}),
    "script": (SCRIPT, "lib/c.py", {"sim.py": program("from lib.c import SCALE")}),
    "script-data": (SCRIPT | {"files": "c.txt"}, "c.txt", {"sim.py": program("SCALE = int(open('c.txt').read()[-1])")}),
    "script-sys-path": (SCRIPT, "../common/c.py", {"sim.py": program(HERE + "sys.path.append(os.path.join(os.path.dirname(__file__), '..', 'common'))\nfrom c import SCALE")}),
    "script-module": ({"command": [PYTHON, "-m", "pkg.sim"]}, "pkg/c.py", {"pkg/sim.py": program("from .c import SCALE")}),
    "shell": ({"command": ["sh", "run.sh"]}, "bin/c.py", {"run.sh": f'echo > made.sh\nexec {PYTHON} "$(dirname "$0")/bin/sim.py"', "bin/sim.py": program("from c import SCALE")}),
    "shell-cd": ({"command": ["sh", "-c", f"cd bin && PYTHONPATH=../lib {PYTHON} sim.py"]}, "lib/c.py", {"bin/sim.py": program("from c import SCALE")}),
    "shell-source": ({"command": ["sh", "run.sh"]}, "c.env", {"run.sh": f'SCALE() {{ export N=$2; }}\n. ./c.env\nexec {PYTHON} sim.py', "sim.py": program("import os", "int(os.environ['N'])")}),
    "plug-in": (None, "lib/c.py", {"plugin.py": model(inside="from lib.c import SCALE") + PLUGIN.format(KEYS % "python=evaluate")}),
    "plug-in-file": (None, "model.py", {"m.py": model("from model import SCALE"), "plugin.py": PLUGIN.format(KEYS % "python='m.py:evaluate'")}),
    "plug-in-data": (None, "c.txt", {"plugin.py": model(HERE + "SCALE = int((HERE / 'c.txt').read_text()[-1])") + PLUGIN.format(KEYS % "python=evaluate, files=['c.txt']")}),
}  # fmt: skip


@pytest.mark.parametrize("name", LAYOUTS)
def test_an_edit_redoes_the_runs_and_a_move_does_not(write, tmp_path, monkeypatch, name):
    keys, constant, others = LAYOUTS[name]
    for file, text in others.items():
        write(f"project/study/{file}", text)
    text = study(own("mine", **keys)) if keys else study("mine", plugins="plugin.py")
    config, out = write("project/study/s.yaml", text), tmp_path / "out"
    constant = write(f"project/study/{constant}", "SCALE = 1")
    monkeypatch.chdir(config.parent)
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    assert scales(emo.run(config, out)) == {"mine": {1}}

    # The same size and second, so that cached bytecode looks valid.
    before = constant.stat()
    constant.write_text("SCALE = 2")
    os.utime(constant, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert scales(emo.run(config, out)) == {"mine": {2}}

    write("project/study/unrelated.py", "")
    moved = shutil.move(tmp_path / "project", tmp_path / "moved") / "study"
    monkeypatch.chdir(moved)
    runs = sorted((out / "runs").iterdir())
    assert scales(emo.run(moved / "s.yaml", out)) == {"mine": {2}}
    assert sorted((out / "runs").iterdir()) == runs


@pytest.mark.parametrize("keys", [FILE, SCRIPT], ids=["python", "command"])
def test_modules_on_the_python_path_count(cli, write, tmp_path, keys):
    write("model.py", model("from c import SCALE"))
    write("sim.py", program("from c import SCALE"))
    write("s.yaml", study(own(**keys)))
    for scale in (1, 2):
        write("elsewhere/c.py", f"SCALE = {scale}")
        cli("run", "s.yaml", PYTHONPATH=str(tmp_path / "elsewhere"))
        assert scales(tmp_path / "results/s") == {"p": {scale}}


def keys_of(config):
    with temporary_hosts():
        return [cell.key for cell in load_experiment(config).cells]


def test_the_key_tells_files_apart_by_place_but_not_by_the_projects(write, tmp_path):
    write("one/model.py", model("from a import c\nfrom b import c as d", "(c.N - d.N)"))
    first, second = write("one/a/c.py", "N = 1"), write("one/b/c.py", "N = 2")
    before = keys_of(write("one/s.yaml", study(own(**FILE))))
    assert keys_of(shutil.copytree(tmp_path / "one", tmp_path / "two") / "s.yaml") == before
    first.write_text("N = 2")
    second.write_text("N = 1")
    assert keys_of(tmp_path / "one/s.yaml") != before


def test_two_files_that_import_each_other_are_two_models(write):
    write("a.py", model("import b", "1"))
    write("b.py", model("import a", "2"))
    config = write("s.yaml", study(*(own(n, python=f"{n}.py:evaluate") for n in "ab")))
    assert scales(emo.run(config, config.parent / "out")) == {"a": {1}, "b": {2}}


def test_a_module_with_a_computed_name_is_tracked_too(cli, write, tmp_path):
    write("model.py", model(HERE, inside="SCALE = importlib.import_module('LIB.C'.lower()).SCALE"))
    write("s.yaml", study(own(**FILE)))
    for scale in (3, 4):
        write("lib/c.py", f"SCALE = {scale}")
        cli("run", "s.yaml")
        assert scales(tmp_path / "results/s") == {"p": {scale}}


def test_scripts_that_a_model_writes_are_not_its_code(cli, write):
    inside = "job = HERE / 'job.sh'; job.write_text(f'echo 1 # {d}'); SCALE = int(subprocess.check_output(['sh', job]))"
    write("model.py", model(HERE, inside=inside))
    write("s.yaml", study(own(**FILE)))
    cli("run", "s.yaml")
    assert "0 runs to do" in cli("run", "s.yaml").stderr
