"""Users' code with the files it needs, so that it can be hashed and sent to other machines."""

import ast
import atexit
import hashlib
import shutil
import sys
import tempfile
import traceback
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import ModuleType

from emo_runner.errors import InputError
from emo_runner.files.source import Source

_folders: dict[tuple[Path, str], Path] = {}
# The version of each file that was run last: what it registered is in force.
_latest: dict[Path, str] = {}


@dataclass(frozen=True)
class Bundle:
    """`files` are named relative to `root`, or absolutely if they lie outside it."""

    root: Path
    files: dict[str, Source]

    @classmethod
    def collect(cls, root: Path, paths: Iterable[Path]) -> "Bundle":
        """The files, and the modules beside them that they import."""
        root, files = root.resolve(), {}
        waiting = [(path.parent.resolve() / path.name, path.parent.resolve()) for path in paths]
        while waiting:
            path, home = waiting.pop(0)
            name = str(path.relative_to(root) if path.is_relative_to(root) else path)
            if name not in files:
                files[name] = Source.read(path)
                if path.suffix == ".py":
                    waiting += [(module, home) for module in _imported(files[name], home)]
        return cls(root, files)

    @cached_property
    def digest(self) -> str:
        digests = sorted((Path(name).name, source.digest) for name, source in self.files.items())
        return hashlib.sha256(repr(digests).encode()).hexdigest()

    def folder(self) -> Path:
        """`root` if this machine has these very files there; else a temporary copy."""
        key = self.root, self.digest
        if key not in _folders:
            inside = {
                name: file for name, file in self.files.items() if not Path(name).is_absolute()
            }
            same = self.root.is_dir() and all(
                _holds(self.root / name, file) for name, file in inside.items()
            )
            _folders[key] = self.root if same else _copy(inside)
        return _folders[key]

    def load(self) -> ModuleType:
        """Run the first file as a module, unless this very version was the last to run."""
        module_name, first = f"emo_user_{self.digest[:16]}", next(iter(self.files))
        if module_name in sys.modules and _latest.get(self.root / first) == self.digest:
            return sys.modules[module_name]
        module, path = ModuleType(module_name), self.folder() / first
        module.__file__ = str(path)
        if str(path.parent) not in sys.path:
            sys.path.insert(0, str(path.parent))
        # A helper may have been edited since it was last imported.
        own = {str(self.folder() / name) for name in self.files}
        for name, loaded in list(sys.modules.items()):
            if name != "__main__" and getattr(loaded, "__dict__", {}).get("__file__") in own:
                del sys.modules[name]
        sys.modules[module_name], _latest[self.root / first] = module, self.digest
        try:
            exec(
                compile(self.files[first].data, str(path), "exec", dont_inherit=True), vars(module)
            )
        except (Exception, SystemExit) as error:
            del sys.modules[module_name]
            frames = [
                frame
                for frame in traceback.extract_tb(error.__traceback__)
                if frame.filename == str(path)
            ]
            line = frames[-1].lineno if frames else getattr(error, "lineno", 0)
            message = f"loading it raised {type(error).__name__}: {error}; mend the file"
            raise InputError(message, file=str(path), line=line or 0) from None
        return module


def _imported(source: Source, home: Path) -> Iterator[Path]:
    with suppress(SyntaxError, ValueError, RecursionError):  # loading will report these
        for node in ast.walk(ast.parse(source.data)):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            if isinstance(node, ast.ImportFrom) and node.module and not node.level:
                names = [node.module]
            for top in (name.partition(".")[0] for name in names):
                if (home / f"{top}.py").is_file():
                    yield home / f"{top}.py"
                elif (home / top / "__init__.py").is_file() and top != "emo_runner":
                    yield from sorted((home / top).rglob("*.py"))


def _holds(path: Path, source: Source) -> bool:
    return path.is_file() and path.read_bytes() == source.data


def _copy(files: dict[str, Source]) -> Path:
    folder = Path(tempfile.mkdtemp(prefix="emo-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for name, source in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(source.data)
        (folder / name).chmod(0o700)
    return folder
