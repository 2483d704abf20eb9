"""Optuna's `study.trials_dataframe().to_csv(...)`. A study is one run, of its complete trials."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from emo_ext.types import Flags, Floats
from emo_runner.errors import shown
from emo_runner.files.columns import Column, Role
from emo_runner.files.number_table import NumberTable, Rows
from emo_runner.files.numerals import is_number
from emo_runner.store.importing.contents import Contents, Part

_STATES = ("COMPLETE", "FAIL", "PRUNED", "RUNNING", "WAITING")
_OBJECTIVE = re.compile(r"values?(_.*)?")
_OWN_NAME = re.compile(r"|number|duration|(values|params|datetime|user_attrs|system_attrs)_.*")
_NUMBER = re.compile(r"(?<![\w.])[-+]?(?:inf|nan|\d+\.?\d*(?:e[-+]?\d+)?)")


def recognises(table: NumberTable) -> bool:
    """`attrs=` may have left out the state, but then no column is another tool's."""
    names = [name.lower() for name in table.layout.header]
    is_study = "state" in names or all(map(_OWN_NAME.fullmatch, names))
    return is_study and any(map(_OBJECTIVE.fullmatch, names))


def read(table: NumberTable, labelled: list[Part]) -> Contents:
    """`labelled` are the runs by any columns for solvers or seeds that the user has added."""
    columns = [_column(place, name) for place, name in enumerate(table.layout.header)]
    objectives = [each.place for each in columns if each.role == Role.OBJECTIVE]
    complete, notes = _complete(table), list(table.notes)
    failed = complete & np.isinf(table.values[:, objectives]).any(axis=1)
    usable = complete & ~failed
    if not usable.any():
        raise table.source.error(0, "has no COMPLETE trial with finite values; import one that has")
    if not complete.all():
        notes.append(f"{(~complete).sum()} trials that are not complete are left out")
    if failed.any():
        notes.append(f"{failed.sum()} trials with an infinite value failed, and are left out")
    every = np.arange(len(usable))
    parts = [replace(each, rows=every[each.rows][usable[each.rows]]) for each in labelled]
    return Contents(
        "Optuna's trials",
        columns,
        parts,
        table.numbers,
        partial(_violations, table),
        hides_directions=True,
        table=table,
        notes=notes,
    )


def _complete(table: NumberTable) -> Flags:
    names = [name.lower() for name in table.layout.header]
    if "state" not in names:
        return np.ones(len(table.values), bool)
    states, codes = table.texts(names.index("state"))
    bare = [state.upper().removeprefix("TRIALSTATE.") for state in states]
    for code, state in enumerate(bare):
        if state not in _STATES:
            message = f"state is {shown(states[code])}; write one of {', '.join(_STATES)}"
            raise table.source.error(int(table.lines[codes == code][0]), message)
    return np.array([state == "COMPLETE" for state in bare])[codes]


def _column(place: int, name: str) -> Column:
    if _OBJECTIVE.fullmatch(name.lower()):
        metric = name.partition("_")[2]
        return Column(place, metric if metric and not metric.isdecimal() else name, Role.OBJECTIVE)
    if name.lower().startswith("system_attrs_constraints"):
        return Column(place, name, Role.CONSTRAINT)
    return Column(
        place, name, Role.VARIABLE if name.lower().startswith("params_") else Role.BOOKKEEPING
    )


def _listed(text: str) -> list[str]:
    """A spreadsheet may have given a single number a decimal comma."""
    return _NUMBER.findall((text.replace(",", ".") if is_number(text) else text).lower())


def _violations(table: NumberTable, columns: list[Column], rows: Rows) -> Floats:
    """A cell has one of a trial's constraints, or a list of them. Each holds at 0 or below."""
    total = np.zeros(len(table.lines[rows]))
    for each in columns:
        if each.role == Role.CONSTRAINT:
            texts, codes = table.texts(each.place)
            values = [np.array(_listed(text), float) for text in texts]
            excess = [np.nan_to_num(listed, nan=1).clip(0, 1e300).sum() for listed in values]
            total += np.array(excess)[codes[rows]]
    return total
