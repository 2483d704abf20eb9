"""Connecting to a Dask scheduler."""

import json
import logging
import os
import time
import warnings
from pathlib import Path
from typing import Any

from emo_runner.errors import InputError, needs

_SECONDS_TO_CONNECT = 10


def connect(address: str) -> Any:
    """Dask's client."""
    try:
        import distributed
        from distributed.versions import VersionMismatchWarning
    except ImportError:
        raise InputError(needs("Dask", "emo-runner[cluster]"), "--scheduler") from None
    logging.disable()  # Dask logs the tracebacks of errors that it also raises
    warnings.simplefilter("ignore", VersionMismatchWarning)
    try:
        return distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except Exception as error:
        cure = "start `dask scheduler` and use the address that it prints"
        if not isinstance(error, OSError | ValueError):  # it answered, but not as we expect
            cure = f"check that it has Dask {distributed.__version__}, as this command does"
        raise InputError(f"cannot reach {address} ({error}); {cure}", "--scheduler") from None


def address_of(scheduler: str) -> str:
    """The text itself, or the address in the file that `dask scheduler --scheduler-file` wrote."""
    is_file = "://" not in scheduler and (":" not in scheduler or os.path.exists(scheduler))
    if not is_file or not (
        os.path.exists(scheduler) or "/" in scheduler or scheduler.endswith(".json")
    ):
        return scheduler
    deadline = time.monotonic() + _SECONDS_TO_CONNECT
    while True:  # a job script may have started the scheduler a moment ago
        try:
            return str(json.loads(Path(scheduler).read_bytes())["address"])
        except (OSError, ValueError, LookupError, TypeError) as error:
            if time.monotonic() > deadline:
                reason = error.strerror if isinstance(error, OSError) else "it holds no address"
                cure = "give the file that `dask scheduler --scheduler-file` writes"
                raise InputError(
                    f"cannot use {scheduler}: {reason}; {cure}", "--scheduler"
                ) from None
            time.sleep(0.1)
