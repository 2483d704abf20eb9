"""Optuna's `study.trials_dataframe().to_csv(...)`. A study is one run, of its complete trials."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from emo_ext.types import Floats
from emo_runner.errors import shown
from emo_runner.files.columns import Column, Role
from emo_runner.files.sheet import Sheet
from emo_runner.store.importing.contents import Contents, Part, Rows

_STATES = ("COMPLETE", "FAIL", "PRUNED", "RUNNING", "WAITING")
_OBJECTIVE = re.compile(r"values?(_.*)?")
_NUMBER = re.compile(r"(?<![\w.])[-+]?(?:inf|nan|\d+\.?\d*(?:e[-+]?\d+)?)")


def recognises(sheet: Sheet) -> bool:
    names = [name.lower() for name in sheet.layout.header or ()]
    return "state" in names and any(map(_OBJECTIVE.fullmatch, names))


def read(sheet: Sheet, labelled: list[Part]) -> Contents:
    """`labelled` are the runs by any columns for solvers or seeds that the user has added."""
    header = sheet.layout.header or []
    columns = [_column(place, name) for place, name in enumerate(header)]
    states, codes = sheet.texts([name.lower() for name in header].index("state"))
    bare = [state.upper().removeprefix("TRIALSTATE.") for state in states]
    for code, state in enumerate(bare):
        if state not in _STATES:
            message = f"state is {shown(states[code])}; write one of {', '.join(_STATES)}"
            raise sheet.source.error(int(sheet.lines[codes == code][0]), message)
    complete = np.array([state == "COMPLETE" for state in bare])[codes]
    if not complete.any():
        raise sheet.source.error(0, "has no trial whose state is COMPLETE; import a study that has")
    every = np.arange(len(complete))
    parts = [replace(each, rows=every[each.rows][complete[each.rows]]) for each in labelled]
    notes = [f"{(~complete).sum()} trials that are not complete are left out"] * (
        not complete.all()
    )
    notes.append("Optuna does not write its directions; name maximised objectives with --maximize")
    return Contents(
        "Optuna's trials",
        columns,
        parts,
        sheet.numbers,
        partial(_violations, sheet),
        notes=sheet.notes + notes,
    )


def _column(place: int, name: str) -> Column:
    if _OBJECTIVE.fullmatch(name.lower()):
        metric = name.partition("_")[2]
        return Column(place, metric if metric and not metric.isdecimal() else name, Role.OBJECTIVE)
    if name.lower().startswith("system_attrs_constraints"):
        return Column(place, name, Role.CONSTRAINT)
    return Column(
        place, name, Role.VARIABLE if name.lower().startswith("params_") else Role.BOOKKEEPING
    )


def _violations(sheet: Sheet, columns: list[Column], rows: Rows) -> Floats:
    """A cell lists a trial's constraints, each of which holds at 0 or below."""
    total = np.zeros(len(sheet.lines[rows]))
    for each in columns:
        if each.role == Role.CONSTRAINT:
            texts, codes = sheet.texts(each.place)
            values = [np.array(_NUMBER.findall(text.lower()), float) for text in texts]
            excess = [np.nan_to_num(listed, nan=1).clip(0, 1e300).sum() for listed in values]
            total += np.array(excess)[codes[rows]]
    return total
