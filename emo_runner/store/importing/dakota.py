"""Dakota's tabular data: the evaluation's number, the variables, the objectives and then the
constraints. Only the default names, such as obj_fn_1, tell these apart."""

import re
from dataclasses import replace

from emo_runner.files.columns import Role
from emo_runner.files.number_table import NumberTable
from emo_runner.files.points import EQUALITY_MARGIN
from emo_runner.store.importing.contents import Contents

_OWN_NAME = re.compile(r"eval_id|(obj_fn|nln_(in)?eq_con)(_\d+)?")


def recognises(table: NumberTable) -> bool:
    return any(map(_OWN_NAME.fullmatch, table.layout.header))


def read(headed: Contents, is_known: bool) -> Contents:
    """`is_known` says whether the header names objectives of a known problem."""
    roles = {each.role for each in headed.columns}
    notes = list(headed.notes)
    if Role.CONSTRAINT in roles or Role.EQUALITY in roles:
        notes.append(
            "Dakota writes no limits, so its defaults are taken: at most 0 for an inequality, and "
            f"0 within {EQUALITY_MARGIN} for an equality; give any others with --constraints"
        )
    notes.append("Dakota writes no directions; name any maximised objectives with --maximize")
    is_clear = is_known or any(each.name.startswith("obj_fn") for each in headed.columns)
    return replace(
        headed,
        kind="Dakota's tabular data",
        objection="" if is_clear else "Dakota does not mark which columns are objectives",
        ends_in_constraints=True,
        notes=notes,
    )
