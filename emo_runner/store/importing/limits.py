"""`--constraints`: the limits that a file does not give."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emo_ext.types import Floats
from emo_runner.errors import InputError, shown
from emo_runner.files.columns import Column, Role, find
from emo_runner.files.number_table import Rows
from emo_runner.store.importing.contents import Contents

_LIMIT = re.compile(r"(.+?)\s*(<=|>=)\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)")
_EXAMPLE = "--constraints 'stress<=250,gap>=0'"


@dataclass(frozen=True)
class Limit:
    column: Column
    is_upper: bool
    value: float


def limits_of(words: Sequence[str], contents: Contents, objectives: list[Column]) -> list[Limit]:
    """The word none says that the file has no constraints but those that emo recognises."""
    if [word.lower() for word in words] == ["none"]:
        return []
    limits = []
    for word in words:
        found = _LIMIT.fullmatch(word)
        if not found:
            raise InputError(f"{shown(word)} is no limit; write it as in {_EXAMPLE}")
        limits.append(Limit(find(found[1], contents.columns), found[2] == "<=", float(found[3])))
    if contents.ends_in_constraints and not limits:
        after = contents.columns[max(each.place for each in objectives) + 1 :]
        if unclear := [each.title for each in after if each.role in (Role.UNKNOWN, Role.VARIABLE)]:
            raise InputError(
                f"does not give the limits of what follows its objectives ({', '.join(unclear)}); "
                f"give them as in {_EXAMPLE}, or give --constraints none"
            )
    return limits


def excess(limit: Limit, contents: Contents, rows: Rows) -> Floats:
    above = contents.numbers(rows, [limit.column.place])[:, 0] - limit.value
    return np.maximum(above if limit.is_upper else -above, 0)
