"""Signals, several commands on one folder, and how many processes to start."""

import os
import signal
import sys
import time

import psutil
import pytest

import emo_runner as emo
from emo_runner.execution.cores import usable_cores
from support import (
    model,
    own,
    processes_naming,
    program,
    read_csv,
    start,
    stored,
    study,
    wait_until,
)

LOGGED = "open('@TMP@/calls', 'a').write('.')"
WAITING = LOGGED + "\n    while os.path.exists('@TMP@/.signals/hold'): time.sleep(0.01)"


def calls(tmp_path):
    return (tmp_path / "calls").stat().st_size if (tmp_path / "calls").exists() else 0


@pytest.mark.parametrize("flags", [[], ["--force"]])
def test_two_commands_share_the_runs(cli, write, tmp_path, flags):
    write("model.py", model("import os, time", "1", WAITING))
    write("s.yaml", study(own(python="model.py:evaluate"), seeds=10))
    if flags:
        cli("run", "s.yaml", "--out", "out")
    write("calls", "")
    hold = write(".signals/hold", "")
    commands = [start(tmp_path, "--jobs", 1, *flags) for _ in range(2)]
    wait_until(lambda: calls(tmp_path) == 2)
    hold.unlink()
    for command in commands:
        assert "by another command" in command.communicate()[1]
        assert command.returncode == 0
    assert calls(tmp_path) == 10 * 12
    assert len(read_csv(tmp_path / "out/runs.csv")) == 10


def test_a_dead_commands_claim_expires(write, tmp_path):
    write("model.py", model("import os, time", "1", WAITING))
    write("s.yaml", study(own(python="model.py:evaluate")))
    hold = write(".signals/hold", "")
    with start(tmp_path) as first:
        wait_until(lambda: calls(tmp_path))
        second = start(tmp_path)
        second.stderr.readline()
        assert "waiting for 1 runs that another command is doing" in second.stderr.readline()
        first.kill()
    hold.unlink()
    assert "1 ok" in second.communicate(timeout=30)[1]


def test_a_model_that_holds_pythons_lock_dies_with_the_command(write, tmp_path):
    write("model.py", model("import ctypes", "1", LOGGED + "; ctypes.PyDLL(None).sleep(99)"))
    write("s.yaml", study(own(python="model.py:evaluate", workers=2)))
    with start(tmp_path) as command:
        wait_until(lambda: calls(tmp_path) == 2)
        command.kill()
    wait_until(lambda: not processes_naming(tmp_path), 10)


def test_sigterm_to_every_process_is_no_failure_of_the_model(cli, write, tmp_path):
    write("sim.py", program("import os, time", "1", WAITING))
    write("s.yaml", study(own(command=[sys.executable, "sim.py"])))
    hold = write(".signals/hold", "")
    with start(tmp_path) as command:
        wait_until(lambda: calls(tmp_path))
        root = psutil.Process(command.pid)
        *_, simulator = root.children(recursive=True)
        simulator.terminate()
        hold.unlink()
        time.sleep(0.2)
        root.terminate()
        assert "interrupted" in command.communicate()[1]
    assert read_csv(tmp_path / "out/runs.csv") == []
    cli("run", "s.yaml", "--out", "out")
    assert emo.load(tmp_path / "out")[0].failed_evaluations == 0


def test_ctrl_z_stops_the_workers_too_and_is_no_time_out(write, tmp_path):
    write("sim.py", program("import os, time", "1", WAITING))
    problems = (
        own(command=[sys.executable, "sim.py"], timeout=3),
        {"name": "zdt1", "evaluations": 1e11},
    )
    write("s.yaml", study(*problems))
    hold = write(".signals/hold", "")
    with start(tmp_path, "--jobs", 2, process_group=0) as command:
        try:
            wait_until(lambda: calls(tmp_path))
            everyone = [root := psutil.Process(command.pid), *root.children(recursive=True)]
            assert len(everyone) == 5
            os.killpg(command.pid, signal.SIGTSTP)
            wait_until(lambda: all(each.status() == psutil.STATUS_STOPPED for each in everyone), 10)
            time.sleep(3.2)
            os.killpg(command.pid, signal.SIGCONT)
            time.sleep(0.3)
            hold.unlink()
            wait_until(lambda: stored(tmp_path))
            assert everyone[0].children()[-1].status() != psutil.STATUS_STOPPED
        finally:
            command.kill()
    assert emo.load(tmp_path / "out")[0].failed_evaluations == 0


def test_a_slow_models_evaluations_are_synced_as_they_come(monkeypatch):
    calls, synced, sync = [], [], os.fsync

    def slow(d):
        time.sleep(1.05 * (len(calls) == 2))
        calls.append(d)
        return {"f1": d["x"], "f2": -d["x"]}

    monkeypatch.setattr(os, "fsync", lambda file: (sync(file), synced.append(len(calls))))
    emo.solve(emo.problem(slow, **own(journal=True)), "nsga2", evaluations=6, population=6)
    assert {3, 6} <= set(synced)


@pytest.mark.parametrize(
    ("groups", "files", "environment", "expected"),
    [
        ("0::/a/b", {"a/b/cpu.max": "max 100000"}, {}, 64),
        ("0::/a/b", {"a/b/cpu.max": "800000 100000", "a/cpu.max": "250000 100000"}, {}, 3),
        ("0::/docker/id", {"cpu.max": "50000 100000"}, {}, 1),
        ("2:cpu,cpuacct:/a", {"cpu,cpuacct/a/cpu.cfs_quota_us": "400000", "cpu,cpuacct/a/cpu.cfs_period_us": "100000"}, {}, 4),
        ("1:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, {}, 64),
        ("", {}, {"SLURM_CPUS_PER_TASK": "6", "SLURM_CPUS_ON_NODE": "12"}, 6),
        ("", {}, {"SLURM_CPUS_PER_TASK": "", "SLURM_JOB_CPUS_PER_NODE": "16(x2),8"}, 16),
        ("", {}, {"SLURM_CPUS_ON_NODE": "128"}, 64),
    ],
)  # fmt: skip
def test_the_default_for_jobs(write, tmp_path, monkeypatch, groups, files, environment, expected):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    write("proc/self/cgroup", groups)
    for name, text in files.items():
        write(f"sys/fs/cgroup/{name}", text)
    assert usable_cores(tmp_path, environment) == expected
