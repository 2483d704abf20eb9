"""The files that an entry under `files:` stands for."""

import glob
import os
from collections.abc import Iterator
from pathlib import Path


def is_open_ended(name: str, folder: Path) -> bool:
    """Is it a glob or a folder, to which files can be added?"""
    return os.path.isdir(folder / name) or _is_pattern(name, folder)


def listed(name: str, folder: Path) -> Iterator[Path]:
    """Relative to the folder, unless the name is absolute. Hidden files are left out."""
    is_pattern = _is_pattern(name, folder)
    for each in sorted(glob.glob(name, root_dir=folder, recursive=True)) if is_pattern else [name]:
        if os.path.isdir(folder / each):
            yield from listed(os.path.join(glob.escape(each), "*"), folder)
        elif "__pycache__" not in Path(each).parts:
            yield Path(each)


def _is_pattern(name: str, folder: Path) -> bool:
    return glob.has_magic(name) and not os.path.exists(folder / name)
