"""Format 2, and what it shares with format 1."""

import codecs
import hashlib
import itertools
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from emo_runner.errors import InputError
from emo_runner.files.source import Source
from emo_runner.models.code import Code, InMemoryObject
from emo_runner.models.command import Command
from emo_runner.models.editions.surroundings import python_path
from emo_runner.models.fingerprint import Reader
from emo_runner.models.libraries import is_library
from emo_runner.models.listing import FEW_ENTRIES, MANY_ENTRIES, files_in, is_script
from emo_runner.models.plugins import Origin
from emo_runner.models.snapshot import Snapshot, located
from emo_runner.store.migrations import format_1

# Enough of a file to tell how its characters are laid out.
_SAMPLE = 200
# The files that a shell script may `source` or run, besides other scripts.
_OTHER_CODE = ("", ".env", ".bash", ".so", ".cfg", ".conf")
# What code loads other code with, whose name it need not spell out.
_COMPUTING = (b"import_module", b"__import__", b"exec(", b"run_path", b"spec_from_file_location")


class EarlierDigest(NamedTuple):
    digest: str
    # The files that it covers, with links resolved.
    files: frozenset[str] = frozenset()


def earlier_digests(code: Any) -> Iterator[EarlierDigest]:
    """What may stand for this code in the keys of formats 1 and 2, the likeliest first.

    Format 2 covered each file that the code's text led to. We do not repeat that guesswork: we try
    the sets of files that it may have come to, and only the right one gives a stored key.
    """
    if isinstance(code, Code) and code.installed:
        yield _of_format_1([code.installed[0]])
    elif isinstance(code, Code):
        yield from _with_guesses(code.snapshot, list(code.snapshot.files)[:1], code.snapshot.roots)
    elif isinstance(code, Command):
        yield from _of_command(code)
    elif isinstance(code, Snapshot):
        roots = [path.parent for path in code.files if path.suffix == ".py"]
        yield from _with_guesses(code, list(code.files), roots)
    elif isinstance(code, Origin):
        yield from _of_origin(code)
    else:
        value = code.value if isinstance(code, InMemoryObject) else code
        yield EarlierDigest(_ShortReader().digest(value))


class _ShortReader(Reader):
    """A fingerprint did not say which object was repeated, where one ended, or where code lay."""

    def repeated(self, number: int) -> list[bytes]:
        return []

    def placed(self, function: Any) -> list[bytes]:
        return []

    def counted(self, contents: list[Any]) -> list[bytes]:
        return []


def _of_format_1(paths: Sequence[Path]) -> EarlierDigest:
    files = format_1.code_files(paths)
    return EarlierDigest(format_1.code_digest(files), _real(files))


def _of_command(command: Command) -> Iterator[EarlierDigest]:
    snapshot = command.snapshot
    named = [snapshot.folder / word for word in command.arguments]
    named = [path for path in named if os.path.isfile(path)]
    first = [each for each in named if is_script(each) or os.access(each, os.X_OK)]
    if command.installed and "/" in command.arguments[0]:
        snapshot = snapshot.including([command.installed])
    yield from _with_guesses(snapshot, first, [], " ".join(command.arguments))


def _of_origin(origin: Origin) -> Iterator[EarlierDigest]:
    sources = [origin.source] if origin.source else []
    if origin.plugin:
        yield from _with_guesses(origin.snapshot, sources, origin.snapshot.roots)
        return
    yield _of_format_1(sources)
    if origin.source and is_library(origin.source):
        return
    scripts: Iterator[EarlierDigest] = iter([EarlierDigest("")])
    if origin.source:
        scripts = earlier_digests(Code.in_file(origin.source, origin.source.parent))
    for each in scripts:
        if origin.live:
            each = each._replace(digest=_ShortReader().digest([each.digest, origin.live.value]))
        yield each


def _with_guesses(
    snapshot: Snapshot, first: Sequence[Path], roots: Sequence[Path], text: str = ""
) -> Iterator[EarlierDigest]:
    """Format 1 started from the files `first`. `text` may name further ones."""
    before = format_1.code_files(first)
    oldest = EarlierDigest(format_1.code_digest(before), _real(before))
    yield oldest
    certain = snapshot.including(path for path in before if path.suffix == ".py").files
    home = roots[0] if roots else snapshot.folder
    starts = [None, *list(certain)[:1]]
    for further in _likely_sets(_mentioned(snapshot, certain, text)):
        files = certain | further
        for start in starts:
            yield EarlierDigest(_digest(files, home, start), _real(files))


def _digest(files: dict[Path, Source], home: Path, start: Path | None) -> str:
    """`start` is the first file, if another one imports it."""
    inside = [path for path in sorted(files) if path.is_relative_to(home)]
    outside = [path for path in sorted(files) if not path.is_relative_to(home)]
    names = [*(str(path.relative_to(home)) for path in inside), *(path.name for path in outside)]
    listing = [
        (name, path == start, files[path].digest)
        for name, path in zip(names, inside + outside, strict=True)
    ]
    return hashlib.sha256(repr(listing).encode()).hexdigest()


def _mentioned(snapshot: Snapshot, certain: dict[Path, Source], text: str) -> dict[Path, Source]:
    """The code nearby whose name, or whose folder's name, stands in code that was found before."""
    folders = dict.fromkeys([snapshot.folder.parent, *python_path()], FEW_ENTRIES)
    folders |= dict.fromkeys([snapshot.folder, *snapshot.roots], MANY_ENTRIES)
    nearby = dict.fromkeys(located(path) for top in folders for path in files_in(top, folders[top]))
    known = _real(certain)
    waiting = [
        path for path in nearby if _may_be_code(path) and os.path.realpath(path) not in known
    ]
    found: dict[Path, Source] = {}
    texts = [text.encode(), *(each.data for each in certain.values() if _may_be_text(each))]
    while texts:
        content = texts.pop()
        # A computed name, as in import_module(name), stood for all modules of a folder.
        is_computed = any(word in content for word in _COMPUTING)
        for path in [each for each in waiting if is_computed or _is_named(each, content)]:
            waiting.remove(path)
            with suppress(InputError):
                found[path] = Source.read(path)
                texts += [found[path].data] if _may_be_text(found[path]) else []
    return found


def _likely_sets(files: dict[Path, Source]) -> Iterator[dict[Path, Source]]:
    """None, all, those of each folder, and then ever more files taken or left out."""
    yield {}
    yield files
    for folder in dict.fromkeys(path.parent for path in files):
        yield {path: source for path, source in files.items() if path.parent == folder}
    for count in range(1, len(files) // 2 + 1):
        for chosen in itertools.combinations(files, count):
            yield {path: files[path] for path in chosen}
            yield {path: source for path, source in files.items() if path not in chosen}


def _is_named(path: Path, content: bytes) -> bool:
    name = path.parent.name if path.stem in ("__init__", "__main__") else path.name.split(".")[0]
    return bool(re.search(rb"\b%s\b" % re.escape(os.fsencode(name or path.name)), content))


def _may_be_code(path: Path) -> bool:
    return is_script(path) or path.suffix in _OTHER_CODE


def _may_be_text(source: Source) -> bool:
    return b"\0" not in source.data[:_SAMPLE]


def _real(files: dict[Path, Source]) -> frozenset[str]:
    return frozenset(map(os.path.realpath, files))


def readable_input(source: Source) -> Source:
    """Version 0.2 also read UTF-32, and UTF-16 without a byte-order mark, and stored them so."""
    encoding = _wide_encoding(source.data)
    if encoding is None:
        return source
    return Source(source.name, source.data.decode(encoding, errors="replace").encode())


def _wide_encoding(data: bytes) -> str | None:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    # In UTF-16 most characters of a table have a zero byte, always on the same side.
    start = data[:_SAMPLE]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) <= len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
