"""The files that travel to a Dask worker without the user's disk, besides the named ones."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from emo_runner.config.experiment import Cell
from emo_runner.execution.worker import Worker
from emo_runner.models.editions.digests import stamp_of, still_holds
from emo_runner.models.editions.surroundings import files_beside, python_path
from emo_runner.models.listing import is_script
from emo_runner.models.snapshot import Snapshot
from emo_runner.models.workspace.plan import WorkspacePlan
from emo_runner.models.workspace.watch import Edited

_MOST_BYTES_SENT = 64 * 2**20


class Luggage:
    """Each file is read once, so that all runs get the same content."""

    def __init__(self) -> None:
        self._contents: dict[Path, bytes] = {}

    def given_to(self, worker: Worker, cell: Cell) -> Worker:
        """With what the code is known to read, and the scripts near it. No other data leaves."""
        plan = WorkspacePlan((Snapshot(worker.base), *cell.snapshots), worker.directory)
        editions = [each for each in (cell.model_edition, cell.solver_edition) if each]
        inputs = {path: digest for each in editions for path, digest in each.inputs.items()}
        near = [path for each in editions for path in files_beside(plan, each)]
        sent, room = {}, _MOST_BYTES_SENT
        for path in dict.fromkeys([*inputs, *filter(is_script, near)]):
            if path not in self._contents and (stamp := stamp_of(path)) and stamp[1] <= room:
                self._read(path, inputs.get(path))
            if path in self._contents:
                sent[path] = self._contents[path]
                room -= len(sent[path])
        return replace(worker, sent=sent, python_path=tuple(python_path()))

    def _read(self, path: Path, digest: str | None) -> None:
        with suppress(OSError):
            self._contents[path] = path.read_bytes()
        if digest and not still_holds(path, digest):
            raise Edited(path)
