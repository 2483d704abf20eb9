"""Formats 1 and 2 do not store a problem's variables, so they are recovered on reading."""

import math
import re
from typing import Any

from emo_runner.core.problem import Description
from emo_runner.core.variables import Variable, declare
from emo_runner.core.variables.choice import Choice
from emo_runner.core.variables.real import Real
from emo_runner.core.variables.rows import column_names
from emo_runner.errors import InputError

# As in x[3].
_INDEX = re.compile(r"\[\d+\]$")


def from_settings(settings: dict[str, Any], description: Description) -> list[Variable]:
    """Empty unless the settings declare all of them."""
    declarations = settings.get("variables")
    if not isinstance(declarations, dict):
        return []
    try:
        variables = [declare(name, declaration) for name, declaration in declarations.items()]
    except InputError:
        return []
    return variables if column_names(variables) == description.variables else []


def from_columns(description: Description) -> list[Variable]:
    """Columns tell names, counts and options. All else is taken for a real without bounds."""
    columns_of: dict[str, list[str]] = {}
    for column in description.variables:
        columns_of.setdefault(_INDEX.sub("", column), []).append(column)
    variables: list[Variable] = []
    for name, columns in columns_of.items():
        count = None if columns == [name] else len(columns)
        if labels := description.choices.get(columns[0]):
            variables.append(Choice.among(name, labels, count))
        else:
            variables.append(Real(name, -math.inf, math.inf, count))
    return variables
