"""What the text of a Python file says about the other code that it needs."""

import ast
import os
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path, PurePath

from emo_runner.files.source import Source

_IMPORTERS = {"import_module", "__import__", "run_module"}
_RUNNERS = {"spec_from_file_location", "SourceFileLoader", "run_path", "exec", "system", "popen"}
_RUNNERS |= {"run", "Popen", "call", "check_call", "check_output"}
_COPIERS = {"copy", "copy2", "copyfile", "move"}
_UNCHANGED = {"str", "fspath", "abspath", "realpath", "normpath", "resolve", "absolute", "as_posix"}
_MAX_DEPTH = 20


@dataclass(frozen=True)
class Import:
    """`name` is dotted, and relative to the folder `level` steps above the file unless that is 0.
    A last part `*` stands for any module there."""

    name: str
    level: int = 0
    # Is it an import statement, rather than a guess at what a call will import?
    written: bool = True


@lru_cache(maxsize=64)
def parsed(source: Source) -> ast.Module:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(source.data)
    except (SyntaxError, ValueError, RecursionError, MemoryError):  # loading will report these
        return ast.Module([], [])


class PythonText:
    def __init__(self, path: Path, source: Source) -> None:
        self._path, self._nodes = path, list(ast.walk(parsed(source)))
        self._calls = [node for node in self._nodes if isinstance(node, ast.Call)]
        self._assigned = {
            target.id: node.value
            for node in self._nodes
            if isinstance(node, ast.Assign | ast.AnnAssign) and node.value
            for target in (node.targets if isinstance(node, ast.Assign) else [node.target])
            if isinstance(target, ast.Name)
        }

    def imports(self, surveyed: bool = False) -> Iterator[Import]:
        """If it will be `surveyed`, there is no need to guess what it imports as it loads."""
        for node in self._nodes:
            if isinstance(node, ast.Import):
                yield from (Import(alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                prefix = f"{node.module}." if node.module else ""
                yield from (Import(prefix + alias.name, node.level) for alias in node.names)
        for call in self._calls:
            if _called(call) in _IMPORTERS and call.args:
                if name := self._text(call.args[0]):
                    yield self._anchored(name, call)
                if not surveyed or self._in_a_function(call):
                    yield self._anchored(_pattern(call.args[0]), call)

    def search_folders(self) -> Iterator[str]:
        """What it adds to `sys.path`."""
        added: list[ast.expr] = []
        for node in self._nodes:
            match node:
                case ast.Call(ast.Attribute(target, "insert" | "append" | "extend"), [*_, last]):
                    added += [last] * _is_search_path(target)
                case ast.Call(args=[first, *_]) if _called(node) == "addsitedir":
                    added.append(first)
                case ast.AugAssign(target, value=value) | ast.Assign([target], value):
                    added += [value] * _is_search_path(target)
        for each in added:
            yield from self._texts_in(each)

    def commands(self) -> Iterator[str]:
        """What it hands to a shell, another program or a loader of files."""
        for call in self._calls:
            if _called(call) in _RUNNERS:
                yield " ".join(
                    f'"{text}"' if os.path.isabs(text) else text
                    for argument in call.args
                    for text in self._texts_in(argument)
                )

    def written(self) -> set[str]:
        """The names of the files that it makes, which are therefore no part of its code."""
        targets: list[ast.expr] = []
        for call in self._calls:
            name, arguments = _called(call), [*call.args, *(each.value for each in call.keywords)]
            modes = {each.value for each in arguments if isinstance(each, ast.Constant)}
            if name in ("write_text", "write_bytes") or (
                name == "open" and modes & {"w", "wb", "wt", "w+", "a", "x"}
            ):
                targets += [*call.args[:1], getattr(call.func, "value", call.func)]
            elif name in _COPIERS:
                targets += call.args[1:2]
        return {PurePath(text).name for each in targets for text in self._texts_in(each)}

    def _in_a_function(self, call: ast.Call) -> bool:
        kinds = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
        return any(call in ast.walk(node) for node in self._nodes if isinstance(node, kinds))

    def _anchored(self, name: str, call: ast.Call) -> Import:
        package = [*call.args[1:2], *(each.value for each in call.keywords)]
        if name.startswith(".") and package and (anchor := self._text(package[0])):
            name = anchor + name
        return Import(name.lstrip("."), len(name) - len(name.lstrip(".")), False)

    def _texts_in(self, node: ast.AST, depth: int = 0) -> Iterator[str]:
        if text := self._text(node):
            yield text
        elif depth < _MAX_DEPTH:
            inner = self._assigned.get(node.id) if isinstance(node, ast.Name) else None
            for child in [inner] if inner else ast.iter_child_nodes(node):
                yield from self._texts_in(child, depth + 5 if inner else depth + 1)

    def _text(self, node: ast.AST, depth: int = 0) -> str | None:
        """Its value, if it only builds a text or a path in one of the usual ways."""
        try:
            return self._evaluate(node, depth)
        except (LookupError, ValueError):
            return None

    def _evaluate(self, node: ast.AST, depth: int) -> str:
        def value(part: ast.AST) -> str:
            return self._evaluate(part, depth + 1)

        match node if depth < _MAX_DEPTH else None:
            case ast.Constant(str(text)) if len(text) < 4096 and "\0" not in text:
                return text
            case ast.Name("__file__"):
                return str(self._path)
            case ast.Name(name):
                return value(self._assigned[name])
            case ast.JoinedStr(parts):
                return "".join(map(value, parts))
            case ast.FormattedValue(inner):
                return value(inner)
            case ast.BinOp(left, ast.Add(), right):
                return value(left) + value(right)
            case ast.BinOp(left, ast.Div(), right):
                return os.path.join(value(left), value(right))
            case ast.Attribute(_, "pardir"):
                return os.pardir
            case ast.Attribute(inner, "parent"):
                return str(PurePath(value(inner)).parent)
            case ast.Subscript(ast.Attribute(inner, "parents"), ast.Constant(int(steps))):
                return str(PurePath(value(inner)).parents[steps])
            case ast.Call(function, arguments) as call:
                name, owner = _called(call), getattr(function, "value", function)
                if name in ("getcwd", "cwd"):
                    return os.curdir
                if name in _UNCHANGED:
                    return value(arguments[0] if arguments else owner)
                if name == "dirname":
                    return os.path.dirname(value(arguments[0]))
                if name in ("Path", "join"):
                    return os.path.join("", *map(value, arguments))
                if name == "joinpath":
                    return os.path.join(value(owner), *map(value, arguments))
                if name == "with_name":
                    return str(PurePath(value(owner)).with_name(value(arguments[0])))
        raise LookupError


def _called(call: ast.Call) -> str:
    return getattr(call.func, "attr", None) or getattr(call.func, "id", "")


def _pattern(name: ast.expr) -> str:
    """The modules that a computed name may stand for: those of a package, or of this folder."""
    match name:
        case ast.Constant(str(text)):
            return text
        case (
            ast.JoinedStr([ast.Constant(str(start)), *_])
            | ast.BinOp(ast.Constant(str(start)))
            | ast.Call(ast.Attribute(ast.Constant(str(start)), "format"))
        ):
            return start.partition("{")[0].rpartition(".")[0] + ".*"
    return ".*"


def _is_search_path(node: ast.expr) -> bool:
    while isinstance(node, ast.Subscript):
        node = node.value
    return ast.unparse(node) in ("sys.path", "os.sys.path", "path")
