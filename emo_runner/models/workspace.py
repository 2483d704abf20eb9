"""Where a run finds the files of its snapshots, and the proof that they did not change.

Files are used where they lie, because models read and write others beside them. Only a machine that
lacks them gets a private copy.
"""

import os
import shutil
import tempfile
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self

from emo_runner.errors import RunError
from emo_runner.files.source import Source
from emo_runner.models.snapshot.data import listed
from emo_runner.models.snapshot.snapshot import Snapshot

_Stamp = tuple[int, int, int] | None


class Edited(RunError):
    def __init__(self, path: object) -> None:
        super().__init__(path)

    def __str__(self) -> str:
        return (
            f"{self.args[0]} has changed since the study began, so this run was not stored. Repeat "
            "the command: it starts afresh with the new file, or goes on if you undo the edit"
        )


class Workspace:
    """A run that is `stored` must stop rather than see other files than its key names. A `remote`
    machine's own files at the same paths are not the user's."""

    def __init__(self, snapshots: Iterable[Snapshot], stored: bool, remote: bool = False) -> None:
        self.stored, self.remote = stored, remote
        self.began, self._owner = time.time(), os.getpid()
        self._copy: Path | None = None
        snapshots = list(snapshots)
        files = [pair for each in snapshots for pair in each.files.items()]
        # Taken first, so that no edit can fall between reading a file and watching it.
        self._stamps = {str(path): _stamp(path) for path, _ in files}
        self._lacking = [path for path, source in files if not _holds(path, source)]
        absolute = {path for each in snapshots for path in each.absolute}
        for path in self._lacking:
            if stored and self._stamps[str(path)] and not remote:
                raise Edited(path)
            if stored and self._stamps[str(path)] and path in absolute:
                raise RunError(f"{path} is another file on the worker; make the two the same")
        self._open_ended = [(name, each.folder) for each in snapshots for name in each.open_ended]
        self._real = set(map(os.path.realpath, self._stamps))
        gained = bool(self._newcomer()) and (remote or not stored)
        folders = [each.folder for each in snapshots if not each.files]
        if gained or self._lacking or not all(map(os.path.isdir, folders)):
            self._write_copy(
                files, [each.folder for each in snapshots], link=not (remote or gained)
            )
            self._stamps = {str(self.path(path)): _stamp(self.path(path)) for path, _ in files}
        intact = [str(path) for path, _ in files if path not in self._lacking]
        self._real = {os.path.realpath(name) for name in (*self._stamps, *intact)}
        for name in self._stamps:
            _drop_doubtful_bytecode(Path(name))
        # A folder's time shows cheaply whether to look for new files.
        above = (
            {up for name in self._stamps for up in Path(name).parents} if self._open_ended else ()
        )
        self._folder_stamps: dict[Path, _Stamp] = dict.fromkeys(above)
        try:
            self.check()
        except Edited:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self._copy and os.getpid() == self._owner:
            shutil.rmtree(self._copy, ignore_errors=True)

    @property
    def copied(self) -> bool:
        return self._copy is not None

    def path(self, original: Path) -> Path:
        return self._copy / original.relative_to(original.anchor) if self._copy else original

    def search_folder(self, original: Path) -> Path:
        """A library that is whole on this machine is better than a copy of its modules alone."""
        lacking = any(path.is_relative_to(original) for path in self._lacking)
        return self.path(original) if lacking else original

    def names(self, path: str) -> bool:
        return os.path.realpath(path) in self._real

    def enter(self, folder: Path) -> None:
        """Make it the working directory, as it was for the command."""
        with suppress(OSError):
            if self._copy:
                self.path(folder).mkdir(parents=True, exist_ok=True)
            os.chdir(self.path(folder))

    def check(self) -> None:
        if self.stored:
            for name, stamp in self._stamps.items():
                if _stamp(name) != stamp:
                    raise Edited(name)
            stamps = {folder: _stamp(folder) for folder in self._folder_stamps}
            if stamps != self._folder_stamps and (path := self._newcomer()):
                raise Edited(path)
            self._folder_stamps = stamps

    def _newcomer(self) -> Path | None:
        """A file that has appeared under a glob or folder of `files:`."""
        for name, folder in self._open_ended:
            for path in (self.path(folder) / each for each in listed(name, self.path(folder))):
                if not self.names(str(path)):
                    return path
        return None

    def _write_copy(
        self, files: Sequence[tuple[Path, Source]], folders: list[Path], link: bool
    ) -> None:
        try:
            self._copy = Path(tempfile.mkdtemp(prefix="emo-")).resolve()
            folders = [*folders, *(path.parent for path, _ in files)]
            for folder in folders:
                self.path(folder).mkdir(parents=True, exist_ok=True)
            for path, source in files:
                self.path(path).write_bytes(source.data)
                self.path(path).chmod(0o700)
        except OSError as error:
            self.close()
            raise RunError(
                f"cannot copy the model's files to {tempfile.gettempdir()}: {error.strerror}; "
                "free some space there, or set TMPDIR"
            ) from None
        for folder in set(folders) if link else ():
            for path in folder.glob("*"):
                if path.name != "__pycache__":
                    with suppress(OSError):
                        self.path(path).symlink_to(path)


def _stamp(path: str | Path) -> _Stamp:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns


def _holds(path: Path, source: Source) -> bool:
    try:
        return path.stat().st_size == len(source.data) and path.read_bytes() == source.data
    except OSError:
        return False


def _drop_doubtful_bytecode(source: Path) -> None:
    """Python trusts cached bytecode if the source has the same size and second as before."""
    if source.suffix == ".py":
        for cached in (source.parent / "__pycache__").glob(f"{source.stem}.*.pyc"):
            with suppress(OSError):
                if cached.stat().st_mtime_ns <= source.stat().st_ctime_ns:
                    cached.unlink()
