"""Whatever a model starts ends with its run."""

import signal
import sys

import pytest

import emo_runner as emo
from support import model, own, processes_naming, program, start, study, wait_until

# Each child has @TMP@/child in its command line.
DETACHES = """
import os, subprocess, time
def detach():
    sleeper = "sh -c 'sleep 60; true' @TMP@/child"
    for line in (f"nohup {sleeper}", f"({sleeper} &)"):
        subprocess.Popen(line, shell=True, start_new_session=True, stdout=subprocess.DEVNULL)
    open(f"@TMP@/.signals/{os.getpid()}", "w").close()
    time.sleep(40 * os.path.exists("@TMP@/.signals/hold"))
"""
FORMS = {
    "python": {"python": "m.py:evaluate"},
    "workers": {"python": "m.py:evaluate", "workers": 2},
    "program": {"command": [sys.executable, "sim.py"]},
}
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux keeps hold of them")


@pytest.fixture
def children(write, tmp_path):
    write("m.py", model(DETACHES, 1, "detach()"))
    write("sim.py", program(DETACHES, 1, "detach()"))
    problems = [own(form, **keys) for form, keys in FORMS.items()]
    problems[1]["variables"] = {"x": [1, 2]}  # or it would share the first one's runs
    write("s.yaml", study(*problems, evaluations=4))
    (tmp_path / ".signals").mkdir()
    yield lambda: processes_naming(tmp_path / "child")
    for each in processes_naming(tmp_path / "child"):
        each.kill()


def test_they_end_with_the_run(cli, children):
    cli("run", "s.yaml")
    assert not children()


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_they_end_when_the_command_is_stopped(write, tmp_path, children, how):
    write(".signals/hold", "")
    with start(
        tmp_path, "--jobs", 3, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as run:
        wait_until(lambda: len(list((tmp_path / ".signals").iterdir())) >= 5 and children(), 30)
        run.send_signal(how)
        wait_until(lambda: not children(), 20)


@pytest.mark.parametrize("form", ["workers", "program"])
def test_they_end_with_solve(tmp_path, monkeypatch, children, form):
    monkeypatch.chdir(tmp_path)
    emo.solve(emo.problem(**own(**FORMS[form])), "nsga2", evaluations=4, population=4)
    wait_until(lambda: not children(), 5)
