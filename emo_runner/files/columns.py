"""What each column of a file of points is, and which of them are the objectives."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from emo_runner.errors import InputError, shown, suggestion

# So many named columns of numbers are taken for objectives; among more, some are likely variables.
_MOST_UNASKED = 3


class Role(StrEnum):
    OBJECTIVE = "objectives"
    # Numbers whose name says nothing about them.
    UNKNOWN = "other numbers"
    VARIABLE = "variables"
    PROBLEM = "problem"
    SOLVER = "solver"
    SEED = "seed"
    RUN = "run"
    VIOLATION = "violation"
    FEASIBLE = "feasibility"
    CONSTRAINT = "constraints"
    EQUALITY = "equalities"
    BOOKKEEPING = "bookkeeping"
    # A first column that goes 1, 2, 3, ..., and whose name says nothing about it.
    COUNTER = "row numbers"
    TEXT = "text"


_NUMBERED = r"[ _.\[(-]?\d+[])]?"
_ROLES = {
    Role.OBJECTIVE: rf"(f|y|obj|objs|obj_fn|objective|values){_NUMBERED}|\d+|.* \(objective\)",
    Role.VARIABLE: rf"(x|var|variable|dec|decs){_NUMBERED}|.*\[\d+\]|params_.*|.* \(variable\)",
    Role.PROBLEM: "problem|instance",
    Role.SOLVER: "solver|algorithm|algo|method|optimi[sz]er",
    Role.SEED: "seed|random[ _]?(seed|state)",
    Role.RUN: "run([ _]?(id|no|number))?|execution[ _]?id|rep|repeat|repetition|replicate|set",
    Role.VIOLATION: "(constraint[ _]?)?violation|cv",
    Role.FEASIBLE: "(is[ _]?)?feasible|feas",
    Role.CONSTRAINT: rf"(g|con|cons|constr|constraint|nln_ineq_con){_NUMBERED}",
    Role.EQUALITY: rf"nln_eq_con{_NUMBERED}",
    Role.BOOKKEEPING: r"|unnamed: \d+|index|idx|id|no\.?|number|row|point|solution|individual|rank"
    "|crowding([ _]?distance)?|gen|generation|iter|iteration|nfe|n_eval|n_gen|evals|evaluations?"
    "|#|eval_id",
}


def role_of(name: str) -> Role:
    return next(
        (role for role, form in _ROLES.items() if re.fullmatch(form, name.lower())), Role.UNKNOWN
    )


@dataclass(frozen=True)
class Column:
    # From 0.
    place: int
    name: str
    role: Role

    @property
    def title(self) -> str:
        return self.name or f"column {self.place + 1}"

    @property
    def bare_name(self) -> str:
        return self.name.removesuffix(" (objective)")


def unnamed(*stretches: tuple[Role, int]) -> list[Column]:
    roles = [role for role, count in stretches for _ in range(count)]
    return [Column(place, "", role) for place, role in enumerate(roles)]


def find(word: str, columns: Sequence[Column]) -> Column:
    """By its name, or else its number from 1."""
    named = [each for each in columns if each.bare_name.lower() == word.lower()]
    if len(named) > 1:
        raise InputError(f"two columns are called {shown(word)}; rename one, or use its number")
    if named and not word.isdecimal():
        return named[0]
    if word.isdecimal() and len(word) < 9 and 1 <= int(word) <= len(columns):
        counted = columns[int(word) - 1]
        if named and counted.role == Role.BOOKKEEPING:
            raise InputError(
                f"column {word} is an index; numbers count from 1, so the column headed {word} "
                f"is {named[0].place + 1}"
            )
        return counted
    names = [each.name for each in columns if each.name and not word.isdecimal()]
    hint = suggestion(word, names) if names else f"give numbers from 1 to {len(columns)}"
    raise InputError(f"has no column {shown(word)}; {hint}")


def objectives_among(
    columns: Sequence[Column], wanted: Sequence[str], problem: str, cure: str
) -> list[Column]:
    """`wanted` are the problem's objectives, or empty if it is new."""
    marked = [each for each in columns if each.role == Role.OBJECTIVE]
    unknown = [each for each in columns if each.role == Role.UNKNOWN]
    names = {each.bare_name.lower() for each in columns}
    present = [name for name in wanted if name.lower() in names]
    if wanted and len(present) == len(wanted):
        chosen = [_named(name, columns) for name in wanted]
        if not set(chosen) & set(marked) or set(marked) <= set(chosen):
            return chosen
    headings = [each.name for each in marked if each.name.isdecimal()]
    if len(set(headings)) < len(headings):
        raise InputError(f"joins several tables whose columns are headed 0, 1, ... {cure}")
    sure = len(marked) > 1 or not unknown
    chosen = (
        sorted(marked, key=_number) if sure else sorted(marked + unknown, key=lambda c: c.place)
    )
    found = ", ".join(each.title for each in chosen[:12])
    if len(chosen) > 12:
        found += ", ..."
    if wanted and len(chosen) != len(wanted):
        what = f"columns of numbers ({found})" if any(each.name for each in chosen) else "values"
        raise InputError(
            f"has {len(chosen)} {what}; expected {len(wanted)}, since {problem} has the "
            f"objectives {', '.join(wanted)}. {cure}"
        )
    if wanted and not sure and (present or any(role_of(name) != Role.OBJECTIVE for name in wanted)):
        missing = next(name for name in wanted if name not in present)
        raise InputError(f"has no column {missing!r}, which is an objective of {problem}. {cure}")
    if not wanted and len(marked) < 2:
        _refuse_possible_objectives(columns, chosen, cure)
    separated = any(each.role == Role.VARIABLE for each in columns)
    if not wanted and not sure and (marked or (len(chosen) > _MOST_UNASKED and not separated)):
        raise InputError(f"does not say which of {found} are objectives. {cure}")
    if not chosen:
        raise InputError(f"has no column that looks like an objective. {cure}")
    return chosen


def _refuse_possible_objectives(columns: Sequence[Column], chosen: list[Column], cure: str) -> None:
    """A count of machines looks like the rows' numbers, and `evaluations` may be a cost."""
    for each in columns:
        if each.role == Role.COUNTER:
            raise InputError(f"{each.name} may number the rows or be an objective. {cure}")
        if each.role == Role.BOOKKEEPING and each.name and len(chosen) == 1:
            raise InputError(f"{each.name} may be an objective beside {chosen[0].title}. {cure}")


def _named(name: str, columns: Sequence[Column]) -> Column:
    """`emo export` marks an objective that shares its name with another column."""
    same = [each for each in columns if each.bare_name.lower() == name.lower()]
    marked = [each for each in same if each.name != each.bare_name]
    if len(marked or same) > 1:
        raise InputError(f"two columns are called {shown(name)}; rename or remove one")
    return (marked or same)[0]


def _number(column: Column) -> tuple[int, int]:
    digits = re.search(r"\d{1,9}", column.name)
    return int(digits[0]) if digits else 0, column.place
