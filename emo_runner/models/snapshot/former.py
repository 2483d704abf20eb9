"""The files that version 0.1 put into a key, so that its results folders stay valid.

It followed only absolute imports of modules and regular packages beside the first file.
"""

import ast
import hashlib
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from emo_runner.files.source import Source
from emo_runner.models.snapshot.python_text import parsed


@dataclass(frozen=True)
class Former:
    digest: str = ""
    # With links resolved.
    paths: frozenset[str] = frozenset()

    @classmethod
    def of(cls, files: dict[Path, Source]) -> "Former":
        digests = sorted((path.name, source.digest) for path, source in files.items())
        digest = hashlib.sha256(repr(digests).encode()).hexdigest()
        return cls(digest, frozenset(map(os.path.realpath, files)))


def former_files(paths: Iterable[Path]) -> dict[Path, Source]:
    files: dict[Path, Source] = {}
    waiting = [(path.parent.resolve() / path.name, path.parent.resolve()) for path in paths]
    while waiting:
        path, home = waiting.pop(0)
        if path not in files:
            files[path] = Source.read(path)
            if path.suffix == ".py":
                waiting += [(module, home) for module in _imported(files[path], home)]
    return files


def _imported(source: Source, home: Path) -> Iterator[Path]:
    for node in ast.walk(parsed(source)):
        names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        if isinstance(node, ast.ImportFrom) and node.module and not node.level:
            names = [node.module]
        for top in (name.partition(".")[0] for name in names):
            if (home / f"{top}.py").is_file():
                yield home / f"{top}.py"
            elif (home / top / "__init__.py").is_file() and top != "emo_runner":
                yield from sorted(filter(Path.is_file, (home / top).rglob("*.py")))
