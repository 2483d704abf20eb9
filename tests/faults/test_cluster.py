"""A real scheduler and two workers, all on loopback."""

import json
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

from support import ROOT, fingerprint, wait_until

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
STUDY = """
plugins: [my_solver.py]
evaluations: 400
population: 20
seeds: 4
problems:
  - {name: mobcpp, orders: factory_orders.csv, recipes: factory_recipes.csv, solvers: [nsga2]}
  - {label: p, variables: {x: [0, 1]}, minimize: [a, b], python: 'model.py:evaluate'}
solvers: [nsga2, my-de]
"""
# On the client it deletes its own files, so workers can only have what travelled with the task.
MODEL = """
import os, pathlib, shutil
from helper import SLOPE
if os.environ.get("VANISH"):
    shutil.rmtree(pathlib.Path(__file__).parent, ignore_errors=True)
def evaluate(d):
    if os.path.exists("doomed"):
        os.remove("doomed")
        os._exit(1)
    return {"a": d["x"], "b": 1 - SLOPE * d["x"]}
"""


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:

        def launch(name, *arguments):
            (tmp_path / name).mkdir(exist_ok=True)
            log = stack.enter_context((tmp_path / name / "log").open("w"))
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *arguments, *LOOPBACK],
                cwd=tmp_path / name,
                stderr=log,
            )
            stack.callback(process.wait)
            stack.callback(process.kill)

        def add_worker(name, *arguments):
            launch(name, "worker", address, "--nthreads", "1", "--no-nanny", *arguments)
            wait_until(lambda: "Registered to" in (tmp_path / name / "log").read_text())

        file = tmp_path / "scheduler.json"
        launch("scheduler", "scheduler", "--port", "0", "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        yield address, add_worker


def test_results_match_local_ones_without_a_shared_disk_and_despite_a_lost_worker(
    cli, write, tmp_path, cluster
):
    address, add_worker = cluster
    shutil.copytree(ROOT / "configs/examples", tmp_path / "study")
    write("study/s.yaml", STUDY)
    write("study/model.py", MODEL)
    write("study/helper.py", "SLOPE = 2")
    cli("run", "study/s.yaml", "--out", "local")
    doomed = write("first/doomed", "")
    add_worker("first")
    add_worker("second")
    cli("run", "study/s.yaml", "--out", "remote", "--scheduler", address, VANISH="1")
    assert not doomed.exists()
    assert not (tmp_path / "study").exists()
    assert len(fingerprint(tmp_path / "remote")) == 12
    assert fingerprint(tmp_path / "remote") == fingerprint(tmp_path / "local")

    add_worker(
        "old", "--preload", write("old.py", "import emo_runner\nemo_runner.__version__ = '0.0.1'")
    )
    assert (
        "has emo 0.0.1; install"
        in cli("run", ROOT / "configs/quickstart.yaml", "--scheduler", address, status=2).stderr
    )


def test_an_unreachable_scheduler(cli, tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        assert (
            "cannot reach"
            in cli("run", ROOT / "configs/quickstart.yaml", "--scheduler", address, status=2).stderr
        )
    assert not (tmp_path / "results").exists()
