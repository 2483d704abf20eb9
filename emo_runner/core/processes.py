"""Starting and ending other processes."""

import multiprocessing
import os
import sys
from contextlib import suppress
from typing import Any


def context() -> Any:
    default = "fork" if sys.platform == "linux" else "spawn"
    return multiprocessing.get_context(os.environ.get("EMO_START_METHOD") or default)


def kill_tree(pid: int) -> None:
    import psutil

    with suppress(psutil.Error):
        root = psutil.Process(pid)
        for process in [root, *root.children(recursive=True)]:
            with suppress(psutil.Error):
                process.kill()
