"""Telling installed libraries from users' code."""

import os
from functools import cache

_INSTALLED = {"site-packages", "dist-packages"}


@cache
def _folders() -> tuple[str, ...]:
    import emo_ext
    import emo_runner

    files = os.__file__, emo_runner.__file__, emo_ext.__file__
    return tuple(os.path.dirname(os.path.realpath(file)) + os.sep for file in files)


def is_library(path: str | os.PathLike[str]) -> bool:
    return _lies_in_library(os.fspath(path)) or _lies_in_library(os.path.realpath(path))


def _lies_in_library(path: str) -> bool:
    return path.startswith(_folders()) or not _INSTALLED.isdisjoint(path.split(os.sep))


def file_of(module: object) -> str | None:
    """Without waking a lazy module."""
    try:
        file = object.__getattribute__(module, "__dict__").get("__file__")
    except AttributeError:
        return None
    return file if isinstance(file, str) else None


def is_users(module: object) -> bool:
    if file := file_of(module):
        return not is_library(file)
    try:
        folders = list(object.__getattribute__(module, "__dict__").get("__path__") or ())
    except (AttributeError, KeyError, TypeError):
        return False
    return bool(folders) and not any(map(is_library, folders))
