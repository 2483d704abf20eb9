"""Taking stock of what surrounds a model: the machine, packages, environment and nearby files."""

import hashlib
import os
import platform
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from emo_runner.models.editions.digests import digest_of, quick_digest, stamp_of
from emo_runner.models.editions.edition import Edition, Surroundings
from emo_runner.models.libraries import is_library
from emo_runner.models.listing import FEW_ENTRIES, files_in, is_script
from emo_runner.models.workspace.plan import WorkspacePlan

# Variables that shells, terminals, batch systems, Dask and emo set by themselves.
_INCIDENTAL = re.compile(
    r"_|PWD|OLDPWD|SHLVL|COLUMNS|LINES|TERM.*|COLORTERM|WINDOWID|TMUX.*|STY|SSH_.*|XDG_SESSION_.*"
    r"|MAKEFLAGS|MAKELEVEL|MFLAGS|SLURM_.*|DASK_.*|MALLOC_TRIM_THRESHOLD_|PYTHONHASHSEED"
    r"|(OMP|MKL|OPENBLAS)_NUM_THREADS|PYTEST_CURRENT_TEST|EMO_SEED"
)
_PACKAGE = re.compile(r"(.+?)-(\d.*?)(?:-py[\d.]+)?\.(?:dist|egg)-info")
# So few digits cannot give away a password, and still miss only one change in 16 million.
_DIGITS_OF_ENVIRONMENT = 6
# A larger file of a library counts by its size, since reading them all would take a second.
_LARGE_LIBRARY = 2**18


def surroundings_of(plan: WorkspacePlan, edition: Edition, ignored: Iterable[Path]) -> Surroundings:
    """In this process. A machine without the user's disk has only the files that it was sent."""
    known = edition.known
    libraries = {name: library_digest(name) for name in known.libraries}
    beside = digests_beside(plan, edition, ignored) if plan.sent is None else {}
    variables = [name for name in sorted(os.environ) if not _INCIDENTAL.fullmatch(name)]
    return Surroundings(
        machine=" ".join([platform.node(), platform.system(), platform.machine()]),
        python=platform.python_version(),
        packages=installed_packages(),
        environment=_digest_of_values(variables),
        mentioned=_digest_of_values(mentioned_variables(plan)),
        libraries=_differences(known.libraries, libraries),
        beside=_differences(known.beside, beside),
    )


def is_trusted(now: Surroundings, edition: Edition) -> bool:
    return any(not differences(now, each, edition) for each in edition.known.trusted)


def differences(now: Surroundings, before: Surroundings, edition: Edition) -> list[str]:
    """In words for the user."""
    found = []
    own = edition.outputs | set(map(edition.path_of, edition.known.incidental))
    changed = _differences(before.beside, now.beside)
    if files := [name for name in changed if edition.path_of(name) not in own]:
        found.append(f"the file {files[0]}")
    if packages := _differences(before.packages, now.packages):
        found.append(f"the package {min(packages)}")
    elif libraries := _differences(before.libraries, now.libraries):
        found.append(min(libraries))
    if now.environment != before.environment:
        found.append("the environment variables")
    if (now.machine, now.python) != (before.machine, before.python):
        found.append("the machine or its Python")
    return found


def may_be_trusted(now: Surroundings, edition: Edition) -> bool:
    """Where no evaluation can tell: is all the same that the model is known to use?"""
    return not edition.known.trusted or any(
        each.mentioned == now.mentioned and _used_libraries(each) == _used_libraries(now)
        for each in edition.known.trusted
    )


def _used_libraries(surroundings: Surroundings) -> dict[str, str]:
    """Without the whole folders of packages that a program may or may not use."""
    libraries = surroundings.libraries.items()
    return {name: digest for name, digest in libraries if not name.endswith("-packages")}


def installed_packages() -> dict[str, str]:
    """Their versions, from the names of their folders, which is far quicker than reading those."""
    packages: dict[str, str] = {}
    for folder in sys.path:
        with suppress(OSError):
            names = sorted(os.listdir(folder or "."))
            for found in filter(None, map(_PACKAGE.fullmatch, names)):
                packages.setdefault(found[1].lower().replace("_", "-"), found[2])
    return dict(sorted(packages.items()))


def library_digest(name: str) -> str:
    """Of a file below a folder of `sys.path`, or of a program with its absolute path."""
    for path in (Path(folder, name) for folder in sys.path):
        if stamp := stamp_of(path):
            return digest_of(path)[:12] if stamp[1] < _LARGE_LIBRARY else f"{stamp[1]} bytes"
    if os.path.isdir(name):  # the packages of another Python
        return hashlib.sha256(repr(sorted(os.listdir(name))).encode()).hexdigest()[:12]
    return ""


def files_beside(plan: WorkspacePlan, edition: Edition) -> list[Path]:
    """Those of the project, and of other folders that the model reaches into or imports from."""
    others = [*python_path(), *map(edition.path_of, edition.known.folders)]
    folders = dict.fromkeys(others, FEW_ENTRIES) | plan.folders
    return list(dict.fromkeys(path for top in folders for path in files_in(top, folders[top])))


def python_path() -> list[Path]:
    """The user's folders in PYTHONPATH."""
    entries = filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
    return [Path(os.path.abspath(each)) for each in entries if not _holds_libraries(each)]


def digests_beside(
    plan: WorkspacePlan, edition: Edition, ignored: Iterable[Path]
) -> dict[str, str]:
    skipped = {*ignored, *(path for snapshot in plan.snapshots for path in snapshot.files)}
    files = [path for path in files_beside(plan, edition) if path not in skipped]
    return {edition.name_of(path, moves_along=True): quick_digest(path) for path in files}


def mentioned_variables(plan: WorkspacePlan) -> list[str]:
    """The environment variables that are set, and whose names stand in the model's named files."""
    variables = [name for name in sorted(os.environ) if not _INCIDENTAL.fullmatch(name)]
    return [name for name in variables if _is_mentioned(name, plan)]


def mentioned_scripts(plan: WorkspacePlan, files: Iterable[Path]) -> list[Path]:
    """We cannot see what a program reads outside its mirror, but it most likely runs these."""
    return [path for path in files if is_script(path) and _is_mentioned(path.stem, plan)]


def _is_mentioned(word: str, plan: WorkspacePlan) -> bool:
    plain = os.fsencode(word)
    texts = [source.data for snapshot in plan.snapshots for source in snapshot.files.values()]
    return any(plain in text and re.search(rb"\b%s\b" % re.escape(plain), text) for text in texts)


def _holds_libraries(folder: str) -> bool:
    return any(is_library(os.path.join(folder, name, "x")) for name in ("emo_runner", "emo_ext"))


def _digest_of_values(names: list[str]) -> str:
    pairs = [(name, os.environ[name]) for name in names]
    return hashlib.sha256(ascii(pairs).encode()).hexdigest()[:_DIGITS_OF_ENVIRONMENT]


def _differences(before: dict[str, str], now: dict[str, str]) -> dict[str, str]:
    """The present values where they differ; empty for what is gone."""
    names = sorted(before.keys() | now.keys())
    return {name: now.get(name, "") for name in names if before.get(name) != now.get(name)}
