"""What a command line, or a script in another language, says about the code that it runs."""

import os
import re
from pathlib import Path

SUFFIXES = (".py", ".sh", ".jl", ".m", ".r", ".js", ".jar", ".pl", ".rb", ".lua")
_EXECUTABLE_STARTS = (b"#!", b"\x7fELF", b"MZ", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe")

_COMMENT = re.compile(r"(?m)^\s*(#|%|//).*$")
_WORD = re.compile(r"[\w./+@~-]+")
_QUOTED = re.compile(r""""([^"\n]+)"|'([^'\n]+)'""")
_MODULE = re.compile(r"(?:^|\s)-m\s*([A-Za-z_][\w.]*)")
_PLACE = r"""\s*["']?(?:\$\([^)]*\)|\$\{?\w+\}?)?["']?([^\s"';|&]*)"""
_ENTERED = re.compile(rf"\b(?:cd|pushd)\s{_PLACE}")
_SEARCHED = re.compile(r"""\bPYTHONPATH=((?:\$\([^)]*\)|[^\s;|&])+)""")
_SOURCED = re.compile(rf"(?m)(?:^|[;&|]|-c)\s*(?:source|\.)\s{_PLACE}")
_WRITTEN = re.compile(
    r"""(?m)(?:>|\btee\b|\s-o)\s*["']?([^\s"';|&]+)"""
    r"""|\b(?:cp|mv)\s[^;|&\n]*?([^\s"';|&]+)["']?\s*(?:$|[;|&])"""
)


def is_code(path: Path) -> bool:
    """Other files may be outputs, whose changes must not make finished runs look stale."""
    if not os.path.isfile(path):
        return False
    if path.suffix.lower() in SUFFIXES:
        return True
    try:
        with path.open("rb") as file:  # on some disks every file is marked executable
            return os.access(path, os.X_OK) and file.read(4).startswith(_EXECUTABLE_STARTS)
    except OSError:
        return False


def named_code(text: str, folders: list[Path], written: set[str]) -> list[Path]:
    """The scripts and programs that it names, apart from those that it writes."""
    text = _COMMENT.sub("", text)
    written = written | {Path(a or b).name for a, b in _WRITTEN.findall(text)}
    sourced = _SOURCED.findall(text)
    names = [*sourced, *_WORD.findall(text), *(a or b for a, b in _QUOTED.findall(text))]
    return [
        path
        for name in dict.fromkeys(names)
        if ("." in name or "/" in name or name in sourced) and Path(name).name not in written
        for folder in folders
        # A leading slash may follow a variable, as in "$HERE/sim.py".
        for path in (folder / name.lstrip("/"), folder / name)
        if (name in sourced and os.path.isfile(path) and path.is_relative_to(folder))
        or (is_code(path) and (path.suffix.lower() in SUFFIXES or path.is_relative_to(folder)))
    ]


def named_folders(text: str, bases: list[Path]) -> list[Path]:
    """Those that it changes to, or puts on Python's search path."""
    text = _COMMENT.sub("", text)
    searched = [part for value in _SEARCHED.findall(text) for part in value.split(":")]
    names = [
        *_ENTERED.findall(text),
        *(found[1] for part in searched if (found := re.match(_PLACE, part))),
    ]
    folders = list(bases)
    for name in filter(None, names):  # each may be relative to an earlier one
        paths = [base / each for base in folders[:20] for each in {name.lstrip("/"), name}]
        folders += [
            path for path in dict.fromkeys(paths) if os.path.isdir(path) and path not in folders
        ]
    return folders[len(bases) :]


def named_modules(text: str) -> list[str]:
    """As in `python -m package.module`."""
    return _MODULE.findall(_COMMENT.sub("", text))
