"""Taking turns at a scratch file that a program reaches by an absolute path, such as /tmp/in.json.

No mirror can make that private, and a program does not say what it opens. So the files that its
scripts name are looked at while it evaluates. If it reads back what it writes there, evaluations
take turns from then on, and one that had company is done again.
"""

import fcntl
import os
import stat
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from emo_runner.models.listing import is_foreign
from emo_runner.models.simulation import Block, Request, Simulation
from emo_runner.models.workspace import audit
from emo_runner.models.workspace.words import Words
from emo_runner.models.workspace.workspace import Workspace

_SYSTEM = {"/bin", "/dev", "/etc", "/lib", "/lib64", "/proc", "/run", "/sbin", "/sys", "/usr"}
# A file may be gone again when the evaluation ends. The looks for it begin after so many seconds,
_FIRST_PAUSE = 0.002
# and grow rarer by this factor, up to the longest pause.
_PAUSE_FACTOR = 1.3
_LONGEST_PAUSE = 1
# So many bytes at a file's end tell a log that has grown from a file that was written anew.
_BYTES_COMPARED = 4096
_SIGNATURE_BYTES = 16
_LONGEST_NOTICE = 8192


def taking_turns(make: Callable[[Workspace], Simulation], workspace: Workspace) -> Simulation:
    """The model, in a `SharedScratch` if it may need one."""
    simulation, plan, words = make(workspace), workspace.plan, workspace.words_of_programs
    folders = [each for each in words.outermost_folders if each not in _SYSTEM] if words else []
    home = plan.results / "editions" if plan.results else plan.temporary
    if not (words and folders and home):
        return simulation
    return SharedScratch(simulation, workspace, _NamedFiles(folders, words), home / ".turns")


class _Sight(NamedTuple):
    size: int
    written_at: int
    read_at: int
    ending: bytes


class _NamedFiles:
    """Those whose paths consist of the model's words."""

    def __init__(self, folders: list[str], words: Words) -> None:
        self._folders, self._words = folders, words
        # For each folder, the time of its last change and its named entries then.
        self._listings: dict[str, tuple[int, list[str]]] = {}
        self._sights: dict[str, _Sight] = {}
        self._new: set[str] = set()
        self._rewritten: set[str] = set()
        self._read: set[str] = set()

    def begin(self) -> None:
        self._look()
        self._new, self._rewritten, self._read = set(), set(), set()

    def look(self) -> None:
        audit.unheard(self._look)

    @property
    def scratch(self) -> str:
        """One that was rewritten and read since `begin`, if any."""
        return min(self._rewritten & self._read, default="")

    def include(self, path: str) -> bool:
        folders = [each for each in self._folders if path.startswith(f"{each}/")]
        return any(self._words.hold(path.removeprefix(each)) for each in folders)

    @property
    def may_hold_scratch(self) -> bool:
        """A new file that was read may yet prove to be a log."""
        return bool((self._rewritten | self._new) & self._read)

    def _look(self) -> None:
        before, self._sights = self._sights, {}
        for path, status in self._files_among(self._folders):
            with suppress(OSError):
                self._sights[path] = self._compare(path, status, before.get(path))
        removed = {path for path in before.keys() - self._sights.keys() if before[path].size}
        self._rewritten |= removed
        self._read |= removed

    def _compare(self, path: str, status: os.stat_result, before: _Sight | None) -> _Sight:
        size, written_at, read_at = status.st_size, status.st_mtime_ns, status.st_atime_ns
        if not before:
            self._new.add(path)
        if read_at != before.read_at if before else read_at > written_at:
            self._read.add(path)
        if before and (size, written_at) == (before.size, before.written_at):
            return before._replace(read_at=read_at)
        if before and _ending(path, before.size) != before.ending:
            self._rewritten.add(path)
        return _Sight(size, written_at, read_at, _ending(path, size))

    def _files_among(self, paths: list[str]) -> Iterator[tuple[str, os.stat_result]]:
        for path in paths:
            with suppress(OSError):
                status = os.stat(path)
                if stat.S_ISREG(status.st_mode):
                    yield path, status
                elif stat.S_ISDIR(status.st_mode):
                    yield from self._files_among(self._entries_of(path, status.st_mtime_ns))

    def _entries_of(self, folder: str, changed_at: int) -> list[str]:
        if self._listings.get(folder, (None,))[0] != changed_at:
            is_circle = Path(folder).parent.resolve().is_relative_to(Path(folder).resolve())
            names = [] if is_circle or is_foreign(Path(folder)) else os.listdir(folder)
            named = [os.path.join(folder, name) for name in names if self._words.hold(name)]
            self._listings[folder] = changed_at, named
        return self._listings[folder][1]


def _ending(path: str, size: int) -> bytes:
    """What comes before that place. Where the system allows it, this does not count as reading."""
    descriptor = os.open(path, os.O_RDONLY | getattr(os, "O_NOATIME", 0))
    try:
        return os.pread(descriptor, min(size, _BYTES_COMPARED), max(size - _BYTES_COMPARED, 0))
    finally:
        os.close(descriptor)


class SharedScratch(Simulation):
    """Each evaluation holds a lock on the file `turns`: a shared one, or else an exclusive one.

    The file begins with the number of the process that last began one. After that comes the path of
    a scratch file, once a process of this command has found one, since the others may miss it.
    """

    def __init__(
        self, simulation: Simulation, workspace: Workspace, files: _NamedFiles, turns: Path
    ) -> None:
        self._simulation, self._watch, self._files = simulation, workspace.watch, files
        self.pointwise = simulation.pointwise
        self._is_certain = self._takes_turns = False
        self._command = f"{workspace.plan.began!r} "
        turns.parent.mkdir(parents=True, exist_ok=True)
        self._turns = os.open(turns, os.O_RDWR | os.O_CREAT, 0o666)

    def blocks(self, request: Request) -> Iterator[Block]:
        rows = range(len(request.x))
        for part in [[row] for row in rows] if self.pointwise else [rows]:
            if part[0] and request.overdue:
                return
            blocks, had_company = self._evaluate(request, part)
            if had_company and self._takes_turns:
                blocks, _ = self._evaluate(request, part)
            yield from blocks

    def close(self) -> None:
        os.close(self._turns)
        self._simulation.close()

    def _evaluate(self, request: Request, rows: range | list[int]) -> tuple[list[Block], bool]:
        """The answers, and whether another evaluation went on at the same time."""
        self._heed_notice()
        was_alone, signature = self._lock(), str(os.getpid()).encode().ljust(_SIGNATURE_BYTES)
        try:
            os.pwrite(self._turns, signature, 0)
            if not self._takes_turns:
                self._try_to(fcntl.LOCK_SH)
            with self._looking():
                blocks = list(self._simulation.answers(request, rows))
            was_alone &= os.pread(self._turns, len(signature), 0) == signature
        finally:
            self._try_to(fcntl.LOCK_UN)
            if self._watch:
                self._watch.turns.end()
        return blocks, not was_alone

    def _lock(self) -> bool:
        """Has it got the exclusive lock?"""
        if self._takes_turns:
            return self._try_to(fcntl.LOCK_EX)
        if self._try_to(fcntl.LOCK_EX | fcntl.LOCK_NB):
            return True
        self._try_to(fcntl.LOCK_SH)
        return False

    def _try_to(self, operation: int) -> bool:
        with suppress(OSError):  # some file systems have no locks
            fcntl.lockf(self._turns, operation)
            return True
        return False

    @contextmanager
    def _looking(self) -> Iterator[None]:
        if self._is_certain:
            yield
            return
        audit.unheard(self._files.begin)
        is_over = threading.Event()
        thread = threading.Thread(target=self._look_until, args=(is_over,), daemon=True)
        thread.start()
        try:
            yield
        finally:
            is_over.set()
            thread.join()
        self._files.look()
        self._takes_turns = self._files.may_hold_scratch
        if scratch := self._files.scratch:
            self._is_certain = True
            os.pwrite(self._turns, os.fsencode(f"{self._command}{scratch}\0"), _SIGNATURE_BYTES)
        self._heed_notice()

    def _heed_notice(self) -> None:
        content = os.pread(self._turns, _LONGEST_NOTICE, _SIGNATURE_BYTES)
        notice = os.fsdecode(content.partition(b"\0")[0])
        if self._files.include(notice.removeprefix(self._command)):
            self._is_certain = self._takes_turns = True

    def _look_until(self, is_over: threading.Event) -> None:
        pause = _FIRST_PAUSE
        while not is_over.wait(pause):
            self._files.look()
            pause = min(pause * _PAUSE_FACTOR, _LONGEST_PAUSE)
