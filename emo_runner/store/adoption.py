"""Runs that version 0.1 stored under keys that covered fewer of the user's files.

Most keys are the same. Where one differs, the runs move to it, unless a file that the old key left
out is newer than they are: then nothing says which version of it they ran.
"""

import os
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from emo_runner.config.experiment import Cell
from emo_runner.store import run_file
from emo_runner.store.atomic import locked, write_atomically
from emo_runner.store.folder import MANIFEST, Folder
from emo_runner.store.run_file import DamagedRun


@dataclass(frozen=True)
class Adoption:
    folder: Path
    # From a run's or a journal's file under its new key to the one under its former key.
    moves: dict[Path, Path]
    # The problems and solvers whose runs were taken on the evidence of files' times.
    presumed: list[Cell]
    # The keys of the cells that may have been run with another cell's module.
    suspect: set[str]

    @classmethod
    def plan(cls, folder: Path, cells: Sequence[Cell]) -> "Adoption":
        suspect = _sharing_module_names(cells)
        heirs: dict[str, dict[str, Cell]] = defaultdict(dict)
        for cell in cells:
            heirs[cell.former_key][cell.key] = cell
        moves: dict[Path, Path] = {}
        presumed = []
        for former, (cell, *rivals) in ((key, each.values()) for key, each in heirs.items()):
            if rivals or cell.key == former or cell.key in suspect:
                continue
            paths = [
                p for p in (folder / "runs").glob(f"{former}-*") if p.suffix in (".npz", ".journal")
            ]
            edited = cell.last_unseen_edit() if paths else 0
            if paths and edited <= _first_written([*paths, folder / MANIFEST]):
                moves |= {p.with_name(p.name.replace(former, cell.key)): p for p in paths}
                presumed += [cell] * bool(edited)
        return cls(folder, moves, presumed, suspect)

    def distrusts(self, cell: Cell, folder: Folder, name: str) -> bool:
        return cell.key in self.suspect and run_file.is_from_first_version(folder.run_path(name))

    def stored_as(self, name: str) -> str | None:
        """The name that the run has until it is moved, if that is another."""
        if self.moves and (new := self.folder / "runs" / f"{name}.npz") in self.moves:
            return None if new.exists() else self.moves[new].stem
        return None

    def carry_out(self) -> set[str]:
        """The names of the runs. It may be cut off and repeated, also by two commands at once."""
        if not self.moves:
            return set()
        with locked(self.folder):
            for new, old in self.moves.items():
                with suppress(FileNotFoundError, DamagedRun):
                    if not new.exists():
                        write_atomically(new, _content(old, new.stem), durable=True)
                    old.unlink()
        return {new.stem for new in self.moves}


def _sharing_module_names(cells: Sequence[Cell]) -> set[str]:
    """Version 0.1 loaded all models and plug-ins into one interpreter, where the first `params.py`
    stood for every other."""
    versions: dict[Path, set[str]] = defaultdict(set)
    names: dict[str, set[Path]] = defaultdict(set)
    for cell in cells:
        for snapshot in cell.snapshots:
            for path, source in list(snapshot.files.items())[1:]:
                for root in snapshot.roots if path.suffix == ".py" else ():
                    if path.is_relative_to(root):
                        versions[path.relative_to(root)].add(source.digest)
                        names[cell.key].add(path.relative_to(root))
    return {key for key, used in names.items() if any(len(versions[name]) > 1 for name in used)}


def _content(path: Path, name: str) -> bytes:
    if path.suffix == ".journal":
        return path.read_bytes()
    return run_file.encode(run_file.read_result(path), name)


def _first_written(paths: list[Path]) -> float:
    times = []
    for path in paths:
        with suppress(OSError):
            times.append(os.stat(path).st_mtime)
    return min(times, default=0)
