"""`when`: the tests that decide which variables a design has."""

import graphlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from emo_ext.rng import Rng
from emo_ext.types import Floats
from emo_runner.core.coding import Coding
from emo_runner.core.parameters import Operators
from emo_runner.core.variables import Variable, spans
from emo_runner.errors import InputError, inside
from emo_runner.models.forms.absence import filled
from emo_runner.models.forms.formula_compiler import UnknownName
from emo_runner.models.forms.terms import Term
from emo_runner.models.forms.worksheet import Worksheet

# So many random designs are looked at, unless they would have more values than this.
_SAMPLES = 1000
_MOST_SAMPLED_VALUES = 2_000_000


def blanker(
    variables: Sequence[Variable], arguments: Mapping[str, Any]
) -> Callable[[Floats], None] | None:
    """What writes NaN into designs where a variable is absent; None if none can be."""
    places = {each.name: span for each, span in spans(variables) if each.when}
    if not places:
        return None
    sheet = Worksheet(variables, arguments, sections={})
    tests, needs = {}, {}
    for each in variables:
        if each.when:
            sheet.formulas.used.clear()
            with inside("variables", each.name, "when"):
                tests[each.name] = _test(each.when, sheet).compute
            needs[each.name] = sorted(sheet.formulas.used & places.keys())
    order = _in_order(needs)

    def blank(designs: Floats) -> None:
        with np.errstate(all="ignore"):
            for name in order:
                fails = np.broadcast_to(tests[name]({"x": designs.T}) == 0, len(designs))
                designs[fails, places[name]] = np.nan

    return blank


def require_objectives(sheet: Worksheet, coding: Coding) -> None:
    """Refuse an objective that has no value where a variable is absent, as random designs show."""
    doubtful = {
        key: term.present
        for key, term in sheet.steps.items()
        if term.present and not key.startswith("define ")
    }
    if not doubtful:
        return
    count = min(_SAMPLES, _MOST_SAMPLED_VALUES // len(coding.space))
    designs = coding.designs(coding.space.variation(Operators()).random(count, Rng(0)))
    with np.errstate(all="ignore"):
        scope = sheet.scope(designs, answers=dict.fromkeys(sheet.expected, np.ones(count)))
        for key, present in doubtful.items():
            if not present(scope).all():
                raise InputError(
                    "has no value where a variable is absent or a subset is empty; say what it is "
                    "there, as in \"2 * degree if kernel == 'poly' else 0\"",
                    *key.split(" ", 1),
                )


def _test(text: str, sheet: Worksheet) -> Term:
    """A switch, such as a binary variable, is a test too."""
    try:
        term = sheet.formulas.value(text)
    except UnknownName as error:
        error.message += " (`when` may use the variables and the `arguments`)"
        raise
    if term.items:
        raise InputError("is a list; give each item a variable and a `when` of its own")
    if not (term.test or _is_switch(sheet)):
        raise InputError('must be a test; compare it, as in "layers >= 2"')
    return filled(term, 0)


def _is_switch(sheet: Worksheet) -> bool:
    """Has the last formula used only what is 0 or 1?"""
    used = [each for each in sheet.variables if each.name in sheet.formulas.used]
    return all(
        set(each.options or (each.low, each.high)) <= {0, 1} and each.dtype is not float
        for each in used
        if not each.catalogue
    )


def _in_order(needs: dict[str, list[str]]) -> list[str]:
    """Each variable after those that its test uses."""
    try:
        return list(graphlib.TopologicalSorter(needs).static_order())
    except graphlib.CycleError as error:
        first, *others = error.args[1]
        through = f" through {', '.join(others[:-1])}" if len(others) > 1 else ""
        message = f"depends on {first} itself{through}; let it test other variables"
        raise InputError(message, "variables", first, "when") from None
