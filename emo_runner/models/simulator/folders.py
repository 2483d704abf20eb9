"""The folder of each design: what goes into it, and what is kept of it."""

import itertools
import os
import secrets
import shutil
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from emo_runner.errors import unwritable
from emo_runner.models.editions.digests import stamp_of
from emo_runner.models.simulator.declaration import Keep, Simulator, stays_inside
from emo_runner.models.workspace.workspace import WORK_WITHOUT_RESULTS, Workspace

SIMULATIONS = "simulations"
# The output that names a design's folder.
FOLDER = "folder"
STDOUT, STDERR, REASON = "stdout.txt", "stderr.txt", "failed.txt"
# The copy of a larger input, such as a mesh, is not kept once for each design.
_LARGEST_INPUT_KEPT = 2**20


class DesignFolders:
    """A design's folder holds only the files that the experiment names, so that no result of an
    earlier simulation can be taken for its own."""

    def __init__(self, simulator: Simulator, workspace: Workspace) -> None:
        plan, project = workspace.plan, simulator.snapshot.folder
        self._keep = simulator.keep
        self._file_templates = simulator.file_templates()
        # Folders are named from here: the results folder, or else the working directory.
        self._top = plan.results or plan.directory
        self._parent = self._top / WORK_WITHOUT_RESULTS / SIMULATIONS
        if plan.results and plan.home:
            self._parent = self._top / SIMULATIONS / plan.home.name
        # A machine without the user's disk cannot see which names are taken there.
        self._is_remote = plan.sent is not None

        named = [path for snapshot in plan.snapshots for path in snapshot.files]
        named += [Path(os.path.abspath(project / name)) for name in _relative_names(simulator)]
        unwanted = {*self._file_templates, os.path.normpath(simulator.results or STDOUT)}
        # From their places in a design's folder to their paths in the workspace.
        self._inputs: dict[str, Path] = {}
        for path in named:
            place, source = os.path.relpath(path, project), workspace.path(path)
            if stays_inside(place) and place not in unwanted and source.is_file():
                self._inputs[place] = source

    @contextmanager
    def prepared(self, number: int, values: Mapping[str, Any]) -> Iterator[Path]:
        contents = {place: each.filled(values) for place, each in self._file_templates.items()}
        try:
            folder = self._new_folder(number)
            for place in (*self._inputs, *contents):
                (folder / place).parent.mkdir(parents=True, exist_ok=True)
            for place, source in self._inputs.items():
                shutil.copy(source, folder / place)
            for place, content in contents.items():
                (folder / place).write_bytes(content)
                if content.startswith(b"#!"):
                    (folder / place).chmod(0o755)
        except OSError as error:
            raise unwritable(self._top / SIMULATIONS, error) from None
        copies = {folder / place: stamp_of(folder / place) for place in self._inputs}
        try:
            yield folder
        finally:
            for path, stamp in copies.items():
                if stamp and stamp[1] > _LARGEST_INPUT_KEPT and stamp_of(path) == stamp:
                    path.unlink()

    def holds(self, place: str) -> bool:
        place = os.path.normpath(place)
        return place in self._inputs or place in self._file_templates

    def put_away(self, folder: Path, failure: str) -> str:
        """The folder's name for the user, or an empty text if it is not kept."""
        if self._keep is Keep.NONE or (self._keep is Keep.FAILED and not failure):
            shutil.rmtree(folder, ignore_errors=True)
            return ""
        with suppress(OSError):
            if failure:
                (folder / REASON).write_text(f"{failure}\n", errors="replace")
            for name in (STDOUT, STDERR):
                if not (folder / name).stat().st_size:
                    (folder / name).unlink()
        return str(folder.relative_to(self._top))

    def _new_folder(self, number: int) -> Path:
        """Another try at the same evaluation gets another folder."""
        first = f"{number + 1}-{secrets.token_hex(3)}" if self._is_remote else str(number + 1)
        names = itertools.chain([first], (f"{first}-{each}" for each in itertools.count(2)))
        for name in names:
            with suppress(FileExistsError):
                (self._parent / name).mkdir(parents=True)
                break
        return self._parent / name


def keep_only(results: Path, run: str, wanted: Collection[str]) -> None:
    """Delete a run's other folders, apart from those of failures."""
    for folder in (results / SIMULATIONS / run).glob("*"):
        is_wanted = str(folder.relative_to(results)) in wanted
        if not is_wanted and not (folder / REASON).exists():
            shutil.rmtree(folder, ignore_errors=True)


def _relative_names(simulator: Simulator) -> list[Path]:
    return [name for name in simulator.named_paths() if not name.is_absolute()]
