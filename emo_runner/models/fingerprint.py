"""A digest of a function as it is in memory, which its file, if it has one, need not match."""

import hashlib
import os
import sys
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path, PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from emo_runner.models.libraries import is_library, is_users
from emo_runner.models.snapshot import place_from

_PLAIN = (str, bytes, int, float, complex, range, PurePath, np.generic, type(None))
# Their objects hold no data of a model's, but numbers that differ from process to process.
_MACHINERY = {"concurrent", "ctypes", "io", "logging", "multiprocessing", "queue", "threading"}
_MAX_DEPTH = 200


def fingerprint(value: Any) -> str:
    """Covers its code, and the data, functions and classes of the user's that it refers to."""
    return Reader().digest(value)


class Reader:
    """Turns an object into a sequence of bytes."""

    def __init__(self) -> None:
        # Each object's number. The object is kept too, so that no id is used twice.
        self._seen: dict[tuple[int, frozenset[str]], tuple[int, Any]] = {}

    def digest(self, value: Any) -> str:
        digest = hashlib.sha256()
        for part in self.parts(value, frozenset(), 0):
            digest.update(b"%d:%s" % (len(part), part))
        return digest.hexdigest()

    def repeated(self, number: int) -> list[bytes]:
        """What stands for an object that was met before."""
        return [b"object %d" % number]

    def placed(self, function: FunctionType) -> list[bytes]:
        """Where its file lies, if it asks: it may read what lies beside that."""
        file = function.__globals__.get("__file__")
        if "__file__" not in _names(function.__code__) or not file or is_library(file):
            return []
        return [os.fsencode(place_from(Path.cwd(), file))]

    def counted(self, contents: list[Any]) -> list[bytes]:
        """Where an object ends, or [[1], 2] and [[1, 2]] would be the same."""
        return [b"%d items" % len(contents)]

    def parts(self, value: Any, used: frozenset[str], depth: int) -> Iterator[bytes]:
        """`used` holds the names in the function that refers to the value."""
        yield type(value).__name__.encode()
        if isinstance(value, _PLAIN):
            yield (hex(value) if type(value) is int else ascii(value)).encode()
        elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
            yield from (repr((value.shape, value.dtype)).encode(), value.tobytes())
        elif (id(value), used) in self._seen:
            yield from self.repeated(self._seen[id(value), used][0])
        elif depth < _MAX_DEPTH:
            self._seen[id(value), used] = len(self._seen), value
            if isinstance(value, FunctionType):
                used = frozenset(_names(value.__code__))
                yield from self.placed(value)
            if isinstance(value, set | frozenset):
                contents = sorted(type(self)().digest(each) for each in value)
            else:
                contents = _contents(value, used)
            yield from self.counted(contents)
            for each in contents:
                yield from self.parts(each, used, depth + 1)


def _contents(value: Any, used: frozenset[str]) -> list[Any]:
    match value:
        case Mapping():
            return list(value.items())
        case list() | tuple():
            return list(value)
        case CodeType():
            return [value.co_code, value.co_names, value.co_consts]
        case FunctionType():
            cells = [each.cell_contents for each in value.__closure__ or () if _filled(each)]
            if is_library(value.__code__.co_filename):
                return [value.__qualname__, cells, vars(value)]
            defaults = [value.__defaults__, value.__kwdefaults__]
            return [value.__code__, *defaults, cells, vars(value), _among(value.__globals__, used)]
        case MethodType():
            return [value.__func__, value.__self__]
        case partial():
            return [value.func, value.args, value.keywords]
        case property():
            return [value.fget]
        case ModuleType():
            return [value.__name__, _among(vars(value), used) if is_users(value) else None]
        case type() if _is_users_class(value):
            members = {k: v for k, v in vars(value).items() if callable(v) or k[:2] != "__"}
            return [value.__bases__, members]
        case type():
            return [value.__qualname__]
    if str(type(value).__module__).partition(".")[0].lstrip("_") in _MACHINERY:
        return []
    return [type(value), getattr(value, "__wrapped__", None), *_state(value)]


def _state(value: Any) -> list[Any]:
    """What a pickle of it would hold."""
    try:
        parts = value.__reduce_ex__(4)
    except Exception:
        return [getattr(value, "__dict__", None)]
    if isinstance(parts, str):
        return [parts]
    return [*parts[1:3], *(list(items or ()) for items in parts[3:5])]


def _is_users_class(kind: type) -> bool:
    return kind.__module__ == "__main__" or is_users(sys.modules.get(kind.__module__))


def _among(namespace: dict[str, Any], used: frozenset[str]) -> dict[str, Any]:
    # Without __file__ and the like, which change when the project is moved.
    return {
        name: namespace[name] for name in sorted(used) if name in namespace and name[:2] != "__"
    }


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _filled(cell: Any) -> bool:
    try:
        _ = cell.cell_contents
    except ValueError:
        return False
    return True
