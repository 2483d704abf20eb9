import os
import subprocess
import sys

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


@pytest.fixture(params=["off", "avx2", "widest"])
def every_instruction_set(request):
    simd.limit_to(request.param)
    yield
    simd.limit_to(os.environ.get("EMO_SIMD", ""))


@pytest.fixture
def cli(tmp_path):
    """Runs the real command in a scratch folder and checks its exit status."""

    def run(*arguments, status=0, **environment):
        done = subprocess.run(
            [sys.executable, "-m", "emo_runner", *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | {"COLUMNS": "80"} | environment,
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert done.returncode == status, done.stderr
        assert status == 1 or "Traceback" not in done.stderr
        return done

    return run


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file
