"""From a formula's text to its syntax tree, and back.

The syntax is Python's, but any name may stand between backquotes, as in `resin (%)`. In the tree
such a name is like any other.
"""

import ast
import keyword
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable

from emo_runner.errors import InputError, shown

# Characters. Nobody types more, and `define` splits a formula that is generated.
MAX_LENGTH = 20_000
# Compiling and computing recurse, and must stay within Python's limit on that.
MAX_DEPTH = 250

# Python's other keywords mean nothing in a formula, so `yield` and `lambda` are plain names.
_KEYWORDS = {"and", "or", "not", "if", "else", "in", "is", "for", "True", "False", "None"}
_TOKEN = re.compile(
    r"""
    (?P<text> '(?:[^'\\]|\\.)*' | "(?:[^"\\]|\\.)*" )
    | `(?P<quoted> (?:[^`]|``)+ )`
    | (?<!\w) (?P<word> [^\W\d]\w* )
    | (?P<space> \s+ )
    | (?P<minus> \u2212 )
    """,
    re.VERBOSE | re.DOTALL,
)


def parse(text: str) -> ast.expr:
    too_big = InputError(
        f"is over {MAX_LENGTH:,} characters or {MAX_DEPTH} steps deep; split it with `define`"
    )
    if len(text) > MAX_LENGTH:
        raise too_big
    source, names = _as_python(text)
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source, mode="eval").body
    except (SyntaxError, ValueError) as error:
        reason = getattr(error, "msg", error)
        if text.count("`") % 2:
            reason = "a backquote is not closed"
        raise InputError(f"{shown(text)} is not a formula: {reason}") from None
    except (RecursionError, MemoryError):
        raise too_big from None
    _rename(tree, lambda stand_in: names.get(stand_in, stand_in))
    layer: list[ast.AST] = [tree]
    for _ in range(MAX_DEPTH):
        if not (layer := [child for node in layer for child in ast.iter_child_nodes(node)]):
            return tree
    raise too_big


def unparse(node: ast.expr) -> str:
    """A text that `parse` turns into this tree again."""
    _rename(node, written)
    try:
        return ast.unparse(node)
    finally:
        _rename(node, _unquoted)


def is_quoted(node: ast.AST) -> bool:
    """Is it a text, such as 'steel'?"""
    return isinstance(node, ast.Constant) and isinstance(node.value, str)


def written(name: str) -> str:
    """The name as a formula writes it."""
    is_plain = re.fullmatch(r"\w+", name) and name.isidentifier() and name not in _KEYWORDS
    return name if is_plain else "`" + name.replace("`", "``") + "`"


def lacks_backquotes(text: str, names: Iterable[str]) -> InputError | None:
    """The error for a formula that holds one of these names without its backquotes."""
    bare = _TOKEN.sub(lambda token: " " if token["quoted"] else token[0], text).lower()
    awkward = [name for name in names if name.lower() in bare and written(name) != name]
    for name in sorted(awkward, key=len, reverse=True):
        if re.search(rf"(?<![\w.]){re.escape(name.lower())}(?![\w.])", bare):
            return InputError(f"in {shown(text)}, put the name in backquotes: {written(name)}")
    return None


def _as_python(text: str) -> tuple[str, dict[str, str]]:
    """Python's text, with stand-ins for the names that Python would refuse or change."""
    prefix = "_name"
    while prefix in text:
        prefix += "_"
    names: dict[str, str] = {}

    def translated(token: re.Match[str]) -> str:
        if token["space"] or token["minus"]:
            return " " if token["space"] else "-"
        if token["text"]:
            return token[0].replace("\n", " ")
        if token["word"] and _python_keeps(token["word"]):
            return token[0]
        stand_in = f"{prefix}{len(names)}"
        names[stand_in] = _unquoted(token[0])
        return f" {stand_in} "

    return _TOKEN.sub(translated, text).strip(), names


def _unquoted(name: str) -> str:
    return name[1:-1].replace("``", "`") if name.startswith("`") else name


def _python_keeps(word: str) -> bool:
    """Python reads the micro sign, for one, as another letter."""
    if keyword.iskeyword(word):
        return word in _KEYWORDS
    return not word.isidentifier() or unicodedata.is_normalized("NFKC", word)


def _rename(tree: ast.expr, new_name: Callable[[str], str]) -> None:
    # Parts of a tree that was put together may be in it twice.
    for node in set(ast.walk(tree)):
        if isinstance(node, ast.Name):
            node.id = new_name(node.id)
        elif isinstance(node, ast.Attribute):
            node.attr = new_name(node.attr)
