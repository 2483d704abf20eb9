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
from emo_runner.models.editions.edition import Edition, Note, Surroundings
from emo_runner.models.editions.mentions import is_mentioned, mentioned_files
from emo_runner.models.libraries import is_library
from emo_runner.models.listing import FEW_ENTRIES, files_in
from emo_runner.models.workspace.plan import WorkspacePlan

# Variables that shells, terminals, batch systems, Dask and emo set by themselves.
_INCIDENTAL = re.compile(
    r"_|PWD|OLDPWD|SHLVL|COLUMNS|LINES|TERM.*|COLORTERM|WINDOWID|TMUX.*|STY|SSH_.*|XDG_SESSION_.*"
    r"|MAKEFLAGS|MAKELEVEL|MFLAGS|(SLURM|PBS|LSB|SGE|DASK|__DASK)_.*|MALLOC_TRIM_THRESHOLD_"
    r"|(OMP|MKL|OPENBLAS)_NUM_THREADS|PYTHONHASHSEED|PYTEST_CURRENT_TEST|EMO_SEED"
)
# Among an edition's libraries, it marks an environment variable that the model has read.
VARIABLE_SIGN = "$"
_PACKAGE = re.compile(r"(.+?)-(\d.*?)(?:-py[\d.]+)?\.(?:dist|egg)-info")
# So few digits cannot give away a password, and still miss only one change in 16 million.
_DIGITS_OF_ENVIRONMENT = 6
# A larger file of a library counts by its size, since reading it would delay every command.
_LARGE_LIBRARY = 32 * 2**20


def surroundings_of(plan: WorkspacePlan, edition: Edition, ignored: Iterable[Path]) -> Surroundings:
    """In this process. A machine without the user's disk has only the files that it was sent."""
    known = edition.known
    libraries = {name: library_digest(name) for name in known.libraries}
    beside = digests_beside(plan, edition, ignored) if plan.sent is None else {}
    variables = [name for name in sorted(os.environ) if not _INCIDENTAL.fullmatch(name)]
    return Surroundings(
        machine=_short_digest([platform.node(), platform.system(), platform.machine()]),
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
    if files := changed_files(now, before, edition):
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


def changed_files(now: Surroundings, before: Surroundings, edition: Edition) -> list[str]:
    """Of those near the model, apart from its own logs."""
    own, changed = edition.own_files, _differences(before.beside, now.beside)
    return [name for name in changed if edition.path_of(name) not in own]


def may_be_trusted(now: Surroundings, edition: Edition) -> bool:
    """Where no evaluation can tell: is all the same that the model is known to use?"""
    return not edition.known.trusted or any(
        each.mentioned == now.mentioned and _used_libraries(each) == _used_libraries(now)
        for each in edition.known.trusted
    )


def untried_libraries(now: Surroundings, edition: Edition, used: Note) -> list[str]:
    """The changed libraries that only some designs load, and that the repeated one did not."""
    known = edition.known
    return [
        name
        for name in known.late_libraries
        if name not in used.libraries
        and now.libraries.get(name) != ""  # one that is gone cannot be loaded
        and all(each.libraries.get(name) != now.libraries.get(name) for each in known.trusted)
    ]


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
    """Of a file below a folder of `sys.path`, of one with an absolute path, or of a variable."""
    if name.startswith(VARIABLE_SIGN):
        return _short_digest(os.environ.get(name.removeprefix(VARIABLE_SIGN)))
    for path in (Path(folder, name) for folder in sys.path):
        if stamp := stamp_of(path):
            return digest_of(path)[:12] if stamp[1] < _LARGE_LIBRARY else f"{stamp[1]} bytes"
    if os.path.isdir(name):  # the packages of another Python
        return hashlib.sha256(repr(sorted(os.listdir(name))).encode()).hexdigest()[:12]
    return ""


def files_beside(plan: WorkspacePlan, edition: Edition) -> list[Path]:
    return list(names_beside(plan, edition))


def names_beside(plan: WorkspacePlan, edition: Edition) -> dict[Path, str]:
    """The files of the project, those that the model mentions, and those of other folders that it
    reaches into or imports from. Their names stay the same when the project is moved."""
    names = {path: edition.name_of(path) for path in files_presumed(plan, edition)}
    tops = [(folder, FEW_ENTRIES, False) for folder in python_path()]
    for name in edition.known.folders:
        tops.append((edition.path_of(name), FEW_ENTRIES, not os.path.isabs(name)))
    tops += [(folder, most, True) for folder, most in plan.folders.items()]
    for folder, most, moves_along in tops:
        names |= {path: edition.name_of(path, moves_along) for path in files_in(folder, most)}
    return names


def files_presumed(plan: WorkspacePlan, edition: Edition) -> list[Path]:
    """Those that a program may read where its mirror does not show it."""
    return mentioned_files(plan, map(edition.path_of, edition.known.folders))


def python_path() -> list[Path]:
    """The user's folders in PYTHONPATH."""
    entries = filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
    return [Path(os.path.abspath(each)) for each in entries if not _holds_libraries(each)]


def digests_beside(
    plan: WorkspacePlan, edition: Edition, ignored: Iterable[Path]
) -> dict[str, str]:
    skipped = {*ignored, *(path for snapshot in plan.snapshots for path in snapshot.files)}
    names = names_beside(plan, edition)
    # A file may have been noted under its absolute name, under a relative one, or under both.
    paths = {name: edition.path_of(name) for name in edition.known.beside}
    noted = set(paths.values())
    paths |= {name: path for path, name in names.items() if path not in noted}
    present = names.keys() - skipped
    return {name: quick_digest(path) for name, path in paths.items() if path in present}


def mentioned_variables(plan: WorkspacePlan) -> list[str]:
    """The environment variables that are set, and whose names stand in the model's named files."""
    variables = [name for name in sorted(os.environ) if not _INCIDENTAL.fullmatch(name)]
    return [name for name in variables if is_mentioned(name, plan)]


def is_models_variable(name: str, plan: WorkspacePlan) -> bool:
    """Do the model's own files speak of it? Libraries read many more."""
    is_set_for_it = _INCIDENTAL.fullmatch(name) or name == "TMPDIR"
    return not is_set_for_it and is_mentioned(name, plan)


def _holds_libraries(folder: str) -> bool:
    return any(is_library(os.path.join(folder, name, "x")) for name in ("emo_runner", "emo_ext"))


def _digest_of_values(names: list[str]) -> str:
    return _short_digest([(name, os.environ[name]) for name in names])


def _short_digest(content: object) -> str:
    return hashlib.sha256(ascii(content).encode()).hexdigest()[:_DIGITS_OF_ENVIRONMENT]


def _differences(before: dict[str, str], now: dict[str, str]) -> dict[str, str]:
    """The present values where they differ; empty for what is gone."""
    names = sorted(before.keys() | now.keys())
    return {name: now.get(name, "") for name in names if before.get(name) != now.get(name)}
