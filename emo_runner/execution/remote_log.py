"""The logs of a run on a Dask worker that cannot see the results folder.

The worker gets a copy of the model's record when the run begins. About once a second it sends back
what the run adds, with its progress. Logs only grow, so a piece is a file's name, an offset and
the bytes from there on.
"""

import os
import re
import shutil
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from emo_runner.config.experiment import Run
from emo_runner.errors import unwritable
from emo_runner.execution.worker import Finished, Worker
from emo_runner.models.editions.edition import NOTES, Edition
from emo_runner.models.processes.child import Lost
from emo_runner.models.record.log import NAME, logs_in
from emo_runner.models.record.record import series_of
from emo_runner.models.simulator.folders import SIMULATIONS
from emo_runner.store.folder import progress_path, record_path, run_name
from emo_runner.store.migrations.format_1 import journal_path

Piece = tuple[str, int, bytes]

_READY = "ready"
_SENT_BACK = re.compile(
    rf"evaluations/[0-9a-f]+/\d+/{NAME.pattern}"
    r"|editions/[0-9a-f]+/\w+/[0-9a-f-]+\.jsonl"
    r"|\.progress/[0-9a-f]+-\d+"
    rf"|{SIMULATIONS}/[0-9a-f]+-\d+/[0-9a-f-]+(/(?!\.\.?(/|$))[^/\0]+)+"
)
# The most that comes back of one design's folder. The smallest files come first.
_MOST_BYTES_PER_FOLDER = 64 * 2**20
# The scheduler keeps a topic's last thousand messages; what a quick model adds can wait.
_MOST_BYTES_PER_MESSAGE = 2**16


def pieces_for(folder: Path, model: str, name: str) -> list[Piece]:
    """On the command's side: all that the run may reuse."""
    series = series_of(record_path(folder, model))[-1]
    pieces = [(str((series / ".claims").relative_to(folder)), 0, b"")]
    for path in (*(Path(log.path) for log in logs_in(series)), journal_path(folder, name)):
        with suppress(FileNotFoundError):
            pieces.append((str(path.relative_to(folder)), 0, path.read_bytes()))
    return [*pieces, (_READY, 0, b"")]


def store(folder: str | Path, pieces: Iterable[Piece]) -> None:
    for name, offset, content in pieces:
        path = Path(folder, name)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT, 0o666), "wb") as file:
                file.seek(offset)
                file.write(content)
                if path.parent.name == ".progress":
                    file.truncate()
        except OSError as error:
            raise unwritable(path, error) from None


def store_sent(folder: Path, pieces: Iterable[Piece]) -> None:
    """On the command's side."""
    store(folder, (piece for piece in pieces if _SENT_BACK.fullmatch(piece[0])))


def relayed(
    worker: Worker, run: Run, abandoned: Callable[[], bool], send: Callable[[list[object]], None]
) -> tuple[Finished | Lost, list[Piece]]:
    """On the worker's side. With the answer comes the whole of the run's log."""
    name, model = run_name(run.cell.key, run.seed), run.cell.record
    with tempfile.TemporaryDirectory(prefix="emo-", ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch).resolve()
        if model:
            send(["ask", scratch, model, name])
            while not (folder / _READY).exists():
                if abandoned():
                    return Lost("nobody was waiting for it any more"), []
                time.sleep(0.005)
        copies, sent = set(_logs(folder)), dict[str, int]()

        def added(most: int) -> Iterator[Piece]:
            for path in sorted(set(_logs(folder)) - copies):
                key = str(path.relative_to(folder))
                with path.open("rb") as file:
                    offset = file.seek(sent.get(key, 0))
                    if content := file.read(most):
                        sent[key] = offset + len(content)
                        yield key, offset, content

        def watching() -> bool:
            pieces = list(added(_MOST_BYTES_PER_MESSAGE))
            with suppress(FileNotFoundError):
                progress = progress_path(folder, name)
                pieces.append((str(progress.relative_to(folder)), 0, progress.read_bytes()))
            if pieces:
                send(["add", pieces])
            return abandoned()

        there = with_notes_in(folder, run, worker.folder)
        answer = replace(worker, folder=folder).beside(there, watching)
        sent.clear()
        return answer, [*added(-1), *take_simulations(folder)]


def take_simulations(folder: Path) -> list[Piece]:
    """The files of a simulator's designs, which are deleted here."""
    pieces = []
    for design in folder.glob(f"{SIMULATIONS}/*/*"):
        files = [path for path in design.rglob("*") if path.is_file() and not path.is_symlink()]
        room = _MOST_BYTES_PER_FOLDER
        for path in sorted(files, key=os.path.getsize):
            room -= os.path.getsize(path)
            if room >= 0:
                pieces.append((str(path.relative_to(folder)), 0, path.read_bytes()))
        shutil.rmtree(design, ignore_errors=True)
    return pieces


def _logs(folder: Path) -> list[Path]:
    return [*folder.glob("evaluations/*/*/*.log"), *folder.glob(f"editions/*/*/{NOTES}")]


def with_notes_in(folder: Path, run: Run, results: Path) -> Run:
    """The run, with editions that write to this folder in place of the results folder."""

    def moved(edition: Edition | None) -> Edition | None:
        return edition and replace(edition, folder=folder / edition.folder.relative_to(results))

    model, solver = moved(run.cell.model_edition), moved(run.cell.solver_edition)
    return replace(run, cell=replace(run.cell, model_edition=model, solver_edition=solver))
