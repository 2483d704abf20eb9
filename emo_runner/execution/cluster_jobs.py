"""What a Dask worker is asked to do, and how a command makes sure of a worker before it uses it.

A worker hands a run of users' code back undone if it lacks the files, or if the model has not been
seen to give the same values in its surroundings.
"""

import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from emo_runner.config.experiment import Cell, Run
from emo_runner.errors import RunError
from emo_runner.execution import remote_log
from emo_runner.execution.backstop import agrees, repeated
from emo_runner.execution.editions import EditionChooser
from emo_runner.execution.worker import Repeated, Worker
from emo_runner.models.editions.digests import stamp_of, still_holds
from emo_runner.models.editions.edition import Edition, Surroundings, Witness
from emo_runner.models.editions.surroundings import (
    differences,
    files_beside,
    is_trusted,
    may_be_trusted,
    python_path,
    surroundings_of,
)
from emo_runner.models.listing import is_script
from emo_runner.models.processes.child import Lost
from emo_runner.models.processes.isolation import in_host
from emo_runner.models.snapshot import Snapshot
from emo_runner.models.workspace.plan import WorkspacePlan
from emo_runner.models.workspace.watch import Edited
from emo_runner.store.atomic import write_atomically
from emo_runner.store.folder import progress_path

# It gets the worker's address, a way to ask whether it is still wanted, and a way to send news. It
# returns its answer, and the pieces of logs that the command lacks.
Job = Callable[[str, Callable[[], bool], Callable[[list[object]], None]], tuple[Any, list[Any]]]

# The most that travels with each run, besides the files that the experiment names.
_MOST_BYTES_SENT = 64 * 2**20


@dataclass(frozen=True)
class Unready:
    address: str
    lacks_files: bool = False
    surroundings: Surroundings | None = None


class Dispatch:
    """The command's side. `do_on` gives a job to the worker at an address."""

    def __init__(
        self, worker: Worker, editions: EditionChooser, do_on: Callable[[str, Job], Any]
    ) -> None:
        self._worker, self._editions, self._do_on = worker, editions, do_on
        self._sends_files = False
        # Each file is read once, so that all runs get the same content.
        self._contents: dict[Path, bytes] = {}
        # The folders of the editions whose models have been evaluated on this machine.
        self._tried_here: set[Path] = set()
        write_atomically(_token_path(worker), "")

    def close(self) -> None:
        with suppress(OSError):
            _token_path(self._worker).unlink()

    def job_for(self, run: Run) -> Job:
        for edition in (run.cell.model_edition, run.cell.solver_edition):
            if edition:
                edition.refresh()
        return partial(_do_run, self._worker_for(run.cell), run, self._editions.ignored)

    def prepare(self, run: Run, unready: Unready) -> None:
        """So that the worker takes the run next time. Raises RunError if it is unfit."""
        self._sends_files |= unready.lacks_files
        edition, theirs = run.cell.model_edition, unready.surroundings
        if not edition or not theirs or is_trusted(theirs, edition):
            return
        witness = edition.known.witness or self._first_witness(run.cell, edition)
        if witness:
            job = partial(_do_repeat, self._worker_for(run.cell), run.cell, witness)
            answer = self._do_on(unready.address, job)
            if answer is None:  # the worker has left
                return
            self._require_same(run.cell, edition, unready, answer)
        elif not may_be_trusted(theirs, edition):
            raise _unfit(run.cell, edition, unready, "cannot be compared with this machine")
        edition.note(trusted=[theirs])

    def _first_witness(self, cell: Cell, edition: Edition) -> Witness | None:
        """Stored values are those that the model gives for the command, so it is asked here."""
        if edition.folder not in self._tried_here:
            answer = repeated(self._worker, cell, None)
            self._tried_here.add(edition.folder)
            if isinstance(answer, Repeated):
                edition.store(answer.used)
                edition.note(witness=answer.repeat.witness, noisy=answer.repeat.is_noisy)
        return edition.known.witness

    def _require_same(
        self, cell: Cell, edition: Edition, unready: Unready, answer: Repeated | Lost
    ) -> None:
        assert unready.surroundings
        if isinstance(answer, Lost):
            what = "fails on a design that works elsewhere"
            raise _unfit(cell, edition, unready, what, f":\n{answer.reason}")
        if agrees(edition.known.witness, answer.repeat.witness):
            return
        is_noisy = answer.repeat.is_noisy or edition.known.noisy
        if not (is_noisy and may_be_trusted(unready.surroundings, edition)):
            what = "gives other values for the same design"
            raise _unfit(cell, edition, unready, what, "; if it is only noisy, say `noisy: true`")

    def _worker_for(self, cell: Cell) -> Worker:
        if not (self._sends_files and cell.users_code):
            return self._worker
        sent = self._files_to_send(cell)
        return replace(self._worker, sent=sent, python_path=tuple(python_path()))

    def _files_to_send(self, cell: Cell) -> dict[Path, bytes]:
        """What the code is known to read, and the scripts near it. No other data leaves."""
        worker = self._worker
        plan = WorkspacePlan((Snapshot(worker.base), *cell.snapshots), worker.directory)
        editions = [each for each in (cell.model_edition, cell.solver_edition) if each]
        inputs = {path: digest for each in editions for path, digest in each.inputs.items()}
        scripts = [
            path for each in editions for path in files_beside(plan, each) if is_script(path)
        ]
        sent, room = {}, _MOST_BYTES_SENT
        for path in dict.fromkeys([*inputs, *scripts]):
            if path not in self._contents and (stamp := stamp_of(path)) and stamp[1] <= room:
                self._read(path, inputs.get(path))
            if path in self._contents:
                sent[path] = self._contents[path]
                room -= len(sent[path])
        return sent

    def _read(self, path: Path, digest: str | None) -> None:
        with suppress(OSError):
            self._contents[path] = path.read_bytes()
        if digest and not still_holds(path, digest):
            raise Edited(path)


def _unfit(cell: Cell, edition: Edition, unready: Unready, what: str, end: str = "") -> RunError:
    assert unready.surroundings
    theirs = unready.surroundings.model_copy(update={"beside": edition.known.trusted[0].beside})
    found = " and ".join(differences(theirs, edition.known.trusted[0], edition)) or "its files"
    return RunError(
        f"on the worker {unready.address}, the model of {cell.problem_label} {what}. That worker "
        f"differs in {found}. Start it with the same environment and packages, and list the "
        f"model's data under `files:`{end}"
    )


def _token_path(worker: Worker) -> Path:
    """A worker that sees this file shares the command's disk. A copy of the folder lacks it."""
    return progress_path(worker.folder, f"command-{worker.token}")


def _on_this_disk(worker: Worker, cell: Cell) -> tuple[Worker, bool]:
    """The worker as it is to work here, and whether it sees the command's files."""
    named = [path for snapshot in cell.snapshots for path in snapshot.files]
    if _token_path(worker).exists() and all(path.exists() for path in named):
        return replace(worker, sent=None), True
    return worker, False


def _do_run(
    worker: Worker,
    run: Run,
    ignored: list[Path],
    address: str,
    abandoned: Callable[[], bool],
    send: Callable[[list[object]], None],
) -> tuple[Any, list[remote_log.Piece]]:
    cell, edition = run.cell, run.cell.model_edition
    worker, is_shared = _on_this_disk(worker, cell)
    if cell.users_code and not is_shared and worker.sent is None:
        return Unready(address, lacks_files=True), []
    if edition:
        directory = worker.base if cell.is_program else worker.directory
        snapshots = Snapshot(worker.base), *cell.model_snapshots
        plan = WorkspacePlan(snapshots, directory, sent=worker.sent)
        if not is_trusted(around := surroundings_of(plan, edition, ignored), edition):
            return Unready(address, surroundings=around), []
    if not is_shared and (cell.record or cell.users_code):
        return remote_log.relayed(worker, run, abandoned, send)
    return worker.beside(run, abandoned), []


def _do_repeat(
    worker: Worker, cell: Cell, witness: Witness, _: str, abandoned: Callable[[], bool], __: object
) -> tuple[Any, list[remote_log.Piece]]:
    worker, is_shared = _on_this_disk(worker, cell)
    with tempfile.TemporaryDirectory(prefix="emo-", ignore_cleanup_errors=True) as scratch:
        if not is_shared:
            worker = replace(worker, folder=Path(scratch).resolve())
        return in_host(partial(repeated, worker, cell, witness), abandoned), []
