"""The entry point of the `emo` command."""

import io
import os
import sys


def main() -> None:
    # The parallelism is across runs; BLAS threads would only compete with it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Results are UTF-8 in any locale, like the files that emo writes.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    from emo_runner.cli.app import app
    from emo_runner.models.processes.fork_safety import declare_fork_safe

    declare_fork_safe()
    app(prog_name="emo")


if __name__ == "__main__":
    main()
