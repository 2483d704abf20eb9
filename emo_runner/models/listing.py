"""Listing a project's folder, which may be as large as a home directory."""

import os
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

# How many entries are looked at: of a model's own folder, and of others that it may use. Copying
# one takes about 0.1 ms, in each process of each run.
MANY_ENTRIES = 2000
FEW_ENTRIES = 200

# What marks a virtual environment.
_ENVIRONMENT_MARKS = ("pyvenv.cfg", "conda-meta")
_LIBRARY_FOLDERS = {"site-packages", "dist-packages", "node_modules"}
# What emo keeps in a results folder, which may be the project's folder as well.
_RESULTS = {"experiment.json", "imports.json", "runs.csv", ".lock", ".claims", ".progress"}
_RESULTS |= {"runs", "inputs", "evaluations", "editions", "work", "simulations", "cache", "stats"}
_SCRIPTS = (".py", ".sh", ".jl", ".m", ".r", ".js", ".jar", ".pl", ".rb", ".lua")
_LITTER = {"__pycache__", ".DS_Store"}


def is_script(path: Path) -> bool:
    return path.suffix.lower() in _SCRIPTS


def is_foreign(folder: Path) -> bool:
    """Is it hidden, or does it hold results or libraries?"""
    return folder.name.startswith(".") or holds_results_or_libraries(folder)


def holds_results_or_libraries(folder: Path) -> bool:
    if folder.name in _LIBRARY_FOLDERS:
        return True
    is_part_of_results = folder.name in _RESULTS and _holds_results(folder.parent)
    return is_part_of_results or _holds_results(folder) or _has_any(folder, _ENVIRONMENT_MARKS)


def contents(top: Path, most: int) -> Iterator[tuple[Path, list[os.DirEntry[str]]]]:
    """Whole folders with their entries, the nearest first, until about `most` entries are listed.
    Links and foreign folders are entries, but are not entered."""
    waiting = deque([top])
    while waiting:
        folder = waiting.popleft()
        with suppress(OSError):
            entries = entries_of(folder)
            if len(entries) > most and folder != top:
                continue
            most -= len(entries)
            yield folder, entries
            if most <= 0:
                return
            subfolders = [Path(each) for each in entries if each.is_dir(follow_symlinks=False)]
            waiting += [each for each in subfolders if not is_foreign(each)]


def files_in(top: Path, most: int) -> list[Path]:
    """The user's own files among those contents."""
    files = []
    for folder, entries in contents(top, most):
        ours = _RESULTS if _holds_results(folder) else ()
        files += [Path(each) for each in entries if each.name not in ours and os.path.isfile(each)]
    return files[:most]


def entries_of(folder: Path) -> list[os.DirEntry[str]]:
    with os.scandir(folder) as entries:
        return sorted((each for each in entries if each.name not in _LITTER), key=lambda x: x.name)


def _holds_results(folder: Path) -> bool:
    """A user's own experiment.json has none of emo's folders beside it."""
    return os.path.exists(folder / "experiment.json") and _has_any(folder, ("runs", "editions"))


def _has_any(folder: Path, names: tuple[str, ...]) -> bool:
    return any(os.path.exists(folder / name) for name in names)
