"""Which column holds what, where headings have units or another tool's prefixes."""

import difflib
import re
import unicodedata
from collections.abc import Callable, Sequence

from emo_runner.errors import InputError, shown

# Purity (%) and Purity [%], but not mix[0].
_BRACKETED = re.compile(r"(.*?\S)\s*(?:\(((?:[^()]|\([^()]*\))+)\)|\[(?!\d+\])([^][]+)\])")
_FULL_WIDTH = str.maketrans("\uff08\uff09\uff3b\uff3d\uff05", "()[]%")
# Purity / %, "Purity, %", Purity in %, Purity % and purity_pct; only with a well-known unit.
_APPENDED = re.compile(r"(.*?\S)(?: / |, | in | ?(?=%)|[ _](?=pct|percent))(\S+)")
# These stand where a unit would, but make the column something other than the measurement.
_NO_UNIT = re.compile(
    r"\b(std|stdev|sd|se|sem|dev|deviation|var|variance|err|error|uncertainty|ci|pred|predicted"
    r"|prediction|expected|target|goal|limit|lower|upper|max|minimum|maximum|rank|samples"
    r"|variable|objective|output|constraint)\b|±|\+/-",
    re.IGNORECASE,
)
# As Optuna heads its columns.
_PREFIX = re.compile(r"(params|values|user_attrs)_(?=.)", re.IGNORECASE)
_SAME_UNITS = {"pct": "%", "percent": "%", "degc": "c", "sec": "s", "hr": "h"}

_SYMBOL = (
    r"[GMkcmuμnp]?(m|g|s|l|L|A|V|W|Wh|Ah|J|N|K|S|F|M|T|Pa|Hz|B|bar|mol|eV|Ω|Ohm)"
    r"|°\s?[CF]?|[$€£¥%‰]|C|(?i:deg\s?[CF]?|(wt|vol|mol|at)\.?\s?%|h|hrs?|hours?|min|minutes?|sec"
    r"|seconds?|days?|rpm|ppm|ppb|psi|atm|eq|equiv\.?|pct|percent|usd|eur|gbp|db|lbs?|ft|a\.u\.)"
)
_POWER = rf"({_SYMBOL})(\^?[-\u2212]?\d)?"
_UNIT = re.compile(rf"\(.+\)|\[.+\]|(1/)?{_POWER}([ /*·.]{_POWER}){{0,5}}")
_TYPE = re.compile(
    r"type|data|metadata|units?|(float|int)\d*|double|real|integer|number|numeric(al)?|continuous"
    r"|discrete|categorical|category|str|string|text|object|bool|boolean",
    re.IGNORECASE,
)
# No heading with a unit is longer, and searching a longer one would take quadratic time.
_LONGEST = 200
# The share of letters that `yeild` and `yield` have in common.
_MISSPELT = 0.8


def name_and_unit(heading: str) -> tuple[str, str]:
    """The unit is empty if it has none."""
    if len(heading) > _LONGEST:
        return heading, ""
    if found := _BRACKETED.fullmatch(heading.translate(_FULL_WIDTH)):
        unit = found[2] or found[3]
        return (heading, "") if _NO_UNIT.search(unit) else (found[1], unit.strip())
    found = _APPENDED.fullmatch(heading)
    return (found[1], found[2]) if found and is_unit(found[2]) else (heading, "")


def is_unit(cell: str) -> bool:
    """Is it made of well-known symbols, or in brackets?"""
    return bool(_UNIT.fullmatch(unicodedata.normalize("NFKC", cell)))


def is_type(cell: str) -> bool:
    return bool(_TYPE.fullmatch(cell))


def are_same_unit(first: str, second: str) -> bool:
    return _plain_unit(first) == _plain_unit(second)


def resembles(heading: str, name: str) -> bool:
    """Might it be meant for the name, as a misspelling or with a word added?"""
    heading, name = (
        name_and_unit(heading)[0][:_LONGEST].casefold(),
        name_and_unit(name)[0].casefold(),
    )
    words = re.split(r"[\W_]+", heading)
    if _NO_UNIT.search(" ".join(words)) or re.findall(r"\d+", heading) != re.findall(r"\d+", name):
        return False
    is_misspelt = difflib.SequenceMatcher(None, heading, name).ratio() >= _MISSPELT
    return is_misspelt or (len(name) > 1 and name in words)


def column_names(header: Sequence[str], wanted: Sequence[str]) -> list[str]:
    """A name in lower case for each heading: the `wanted` one that it stands for, or else its own.

    A heading that is spelt like a name comes before one that only resembles it.
    """
    names = [heading.lower() for heading in header]
    by_lower_case = {name.lower(): name for name in wanted}
    lacking = [by_lower_case[name] for name in sorted(by_lower_case.keys() - set(names))]
    free = [place for place, name in enumerate(names) if name and name not in by_lower_case]
    for of_name, of_heading in _LIKENESSES:
        if not (lacking and free):
            break
        places: dict[str, list[int]] = {}
        for place in free:
            for form in of_heading(header[place]):
                places.setdefault(form, []).append(place)
        matches = {name: places[form] for name in lacking if (form := of_name(name)) in places}
        _require_one_each(matches, header)
        for name, (place,) in matches.items():
            names[place] = name.lower()
        lacking = [name for name in lacking if name not in matches]
        free = [place for place in free if names[place] not in by_lower_case]
    return names


def _require_one_each(matches: dict[str, list[int]], header: Sequence[str]) -> None:
    claimed: dict[int, str] = {}
    for name, (place, *others) in matches.items():
        if others:
            both = f"{shown(header[place])} and {shown(header[others[0]])}"
            raise InputError(f"{both} may both be {name}; head the right one {shown(name)}")
        if (rival := claimed.setdefault(place, name)) != name:
            raise InputError(f"{shown(header[place])} may be {rival} or {name}; head it with one")


def _folded(name: str) -> str:
    """`Flow rate` is `flow_rate`."""
    return re.sub(r"[\s_]+|(?<=\w)-(?=\w)", "", unicodedata.normalize("NFKC", name).casefold())


def _as_written(heading: str) -> set[str]:
    prefix = _PREFIX.match(heading)
    bare = heading[prefix.end() :] if prefix else heading.removesuffix(" (variable)")
    return {_folded(heading), _folded(bare)}


def _without_units(heading: str) -> set[str]:
    """`Conductivity (measured) (S/cm)` has two shorter forms."""
    once = name_and_unit(heading)[0]
    return {_folded(once), _folded(name_and_unit(once)[0])}


def _plain_unit(unit: str) -> str:
    plain = re.sub(r"[][()°\s]", "", unicodedata.normalize("NFKC", unit))
    # Case matters only where it tells mega from milli.
    plain = plain if plain[:1] == "M" else plain.lower()
    return _SAME_UNITS.get(plain, plain)


# How a name and a heading are simplified before they are compared, the closest likeness first.
_LIKENESSES: list[tuple[Callable[[str], str], Callable[[str], set[str]]]] = [
    (_folded, _as_written),
    (_folded, _without_units),
    (lambda name: _folded(name_and_unit(name)[0]), _without_units),
]
