"""The entry point of the `emo` command."""

import os


def main() -> None:
    # The parallelism is across runs; BLAS threads would only compete with it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from emo_runner.cli.app import app

    app(prog_name="emo")


if __name__ == "__main__":
    main()
