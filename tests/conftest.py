import json
import os
import subprocess
import sys
from contextlib import ExitStack
from functools import cache
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from emo_ext import simd

settings.register_profile(
    "quick",
    max_examples=60,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("quick")

# How the variables begin that Python, emo or a library reads as it starts.
READ_AT_START = ("PYTHON", "EMO_", "LC_", "LANG", "MPL", "HOME", "TMP", "PATH", "LD_", "OMP_")
READ_AT_START += ("OPENBLAS", "NPY_", "GLIBC", "TERM", "FORCE_COLOR", "NO_COLOR", "TTY_", "XDG_")


@pytest.fixture(params=["off", "avx2", "widest"])
def every_instruction_set(request):
    simd.limit_to(request.param)
    yield
    simd.limit_to(os.environ.get("EMO_SIMD", ""))


@pytest.fixture(scope="session")
def launch(tmp_path_factory):
    """Like `subprocess.run` of the command; afresh where the environment matters to imports."""
    usual, outputs = dict(os.environ), tmp_path_factory.mktemp("outputs")
    line, home = [sys.executable, Path(__file__).with_name("launcher.py")], Path.cwd()

    def run(arguments, folder, environment):
        changed = {key for key, _ in environment.items() ^ usual.items()}
        if any(key.startswith(READ_AT_START) for key in changed):
            command = [sys.executable, "-m", "emo_runner", *arguments]
            keys = {"capture_output": True, "text": True, "timeout": 300}
            return subprocess.run(command, cwd=folder, env=environment, **keys)
        files = [outputs / name for name in ("out", "err")]
        for each in files:
            each.unlink(missing_ok=True)
            each.touch()
        request = {"arguments": arguments, "folder": folder, "environment": environment}
        server = started("statistics" if arguments[:1] in (["stats"], ["check"]) else "runs")
        print(json.dumps(request | {"outputs": files}, default=str), file=server.stdin, flush=True)
        status = int(server.stdout.readline())
        return subprocess.CompletedProcess(arguments, status, *(each.read_text() for each in files))

    @cache
    def started(purpose):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        server = subprocess.Popen([*line, purpose], env=usual, cwd=home, text=True, **pipes)
        servers.enter_context(server)
        servers.callback(server.kill)
        return server

    with ExitStack() as servers:
        yield run


@pytest.fixture
def tmp_path(tmp_path):
    """One level deeper, since each run of a model links to all that lies beside its project."""
    (tmp_path / "test").mkdir()
    return tmp_path / "test"


@pytest.fixture
def cli(tmp_path, launch):
    """Runs the real command in a scratch folder and checks its exit status."""

    def run(*arguments, status=0, **environment):
        environment = os.environ | {"COLUMNS": "80"} | environment
        done = launch(list(map(str, arguments)), tmp_path, environment)
        assert done.returncode == status, done.stderr
        assert status == 1 or "Traceback" not in done.stderr
        return done

    return run


@pytest.fixture
def write(tmp_path):
    """Writes a file into the test's folder, with that folder's path in place of @TMP@."""

    def write_file(name, content):
        if isinstance(content, str):
            content = content.replace("@TMP@", str(tmp_path))
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file
