"""Finding named values in what a simulator wrote."""

import json
import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any

# Fortran writes 1.0D+03, and leaves the letter out of an exponent with three digits: 1.0+100.
_FORTRAN = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[DdQq]([-+]?\d+)|([-+]\d{3}))")
# In place of a number that is too large for its field.
_OVERFLOW = re.compile(r"\*{3,}")
# Digits that name something, such as the batch 007.
_CODE = re.compile(r"0\d+")
_NEXT_NAME = re.compile(r"[,;]\s*\w+\s*[=:]")


def values_in(
    text: str, names: Sequence[str], patterns: Mapping[str, str], textual: Collection[str] = ()
) -> dict[str, Any]:
    """Those that it holds. A value that is no number stays text."""
    found = _json_object(text)
    by_lower_case = {key.lower(): key for key in found}
    values: dict[str, Any] = {}
    for name in names:
        key = name if name in found else by_lower_case.get(name.lower())
        if name in patterns:
            value = _last_match(patterns[name], text)
        elif key is not None:
            value = found[key]
        else:
            value = _without_unit(_assigned(name, text))
        if isinstance(value, str):
            is_code = name in textual and _CODE.fullmatch(value.strip())
            values[name] = value.strip() if is_code else as_number(value)
        elif value is not None or (key is not None and name not in patterns):
            values[name] = value
    return values


def _without_unit(words: str | None) -> str | None:
    """A number ends at the first blank. A text goes on to the line's end, or to the next name."""
    if words is None:
        return None
    first = words.split()[0]
    if isinstance(as_number(first), float):
        return first.rstrip(",;")
    return _NEXT_NAME.split(words)[0].strip().strip("'\"")


def as_number(word: str) -> float | str:
    """The word itself if it is more than a number, since 1.2k is not 1.2."""
    bare = word.strip().rstrip(",;")
    if fortran := _FORTRAN.fullmatch(bare):
        bare = f"{fortran[1]}e{fortran[2] or fortran[3]}"
    if _OVERFLOW.fullmatch(bare):
        bare = "nan"
    try:
        return float(bare)
    except ValueError:
        return word.strip()


def _json_object(text: str) -> dict[str, Any]:
    """The last one that starts a line and is not part of another."""
    found: dict[str, Any] = {}
    decoder, end = json.JSONDecoder(), 0
    for start in re.finditer(r"""^[ \t]*(?=\{\s*")""", text, re.MULTILINE):
        if start.end() >= end:
            with suppress(ValueError, RecursionError):
                found, end = decoder.raw_decode(text, start.end())
    return found


def _assigned(name: str, text: str) -> str | None:
    """From the last `name = value` or `name: value`, or else from a line with just the two words.
    The name must begin its line or follow a comma, so that `max gain = 3` is not the gain."""
    word = re.escape(name)
    with_sign = rf"(?:^|[,;])[ \t]*{word}[ \t]*[=:][ \t]*(?=(\S.*))"
    without_sign = rf"^[ \t]*{word}[ \t]+([-+.\d*]\S*|(?i:nan|inf))[ \t]*$"
    for case in ("", "(?i)"):
        for pattern in (with_sign, without_sign):
            if (value := _last_match(case + pattern, text)) is not None:
                return value
    return None


def _last_match(pattern: str, text: str) -> str | None:
    value = None
    for match in re.finditer(pattern, text, re.MULTILINE):
        value = match[1]
    return value
