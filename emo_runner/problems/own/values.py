"""What an own problem's objectives, outputs and constraints are: a model's values, or formulas."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from emo_runner.core.coding import Coding
from emo_runner.core.limits import MAX_OBJECTIVES
from emo_runner.core.space import numbered
from emo_runner.core.variables import Variable
from emo_runner.errors import InputError, inside, shown, suggestion
from emo_runner.models.derivation import Derivation
from emo_runner.models.forms.constraints import (
    Constraint,
    compares_text,
    is_comparison,
    is_equation,
)
from emo_runner.models.forms.formula_compiler import UnknownName
from emo_runner.models.forms.formula_text import lacks_backquotes, written
from emo_runner.models.forms.pins import Pins, without_margin
from emo_runner.models.forms.pymoo_facts import Facts
from emo_runner.models.forms.worksheet import Worksheet
from emo_runner.models.outputs import Outputs
from emo_runner.models.simulator.folders import FOLDER
from emo_runner.problems.own.objectives import entries_of
from emo_runner.problems.own.settings import OwnSettings

_UNDER_OUTPUTS = " (a value of the model's must be listed under `outputs`)"


@dataclass
class Values:
    sheet: Worksheet
    outputs: Outputs
    # The constraints that are formulas.
    formulas: list[Constraint] = field(default_factory=list)
    # For a model of formulas: the sheet's keys of the objectives and the outputs.
    keys: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Beside a model: the way to objectives that are not its own, and the sheet's formulas.
    derivation: Derivation | None = None
    sections: dict[str, dict[str, str]] = field(default_factory=dict)


def values_of(
    settings: OwnSettings, variables: Sequence[Variable], coding: Coding, facts: Facts | None
) -> Values:
    objectives = [
        name for each in (settings.minimize, settings.maximize) for name, _ in entries_of(each)
    ]
    if facts and not objectives:
        objectives = numbered("f", facts.objectives)
    if not 0 < len(objectives) <= MAX_OBJECTIVES:
        raise InputError(
            f"needs 1 to {MAX_OBJECTIVES} objectives under minimize or maximize", "minimize"
        )
    if len({name.lower() for name in objectives}) < len(objectives):
        raise InputError("two objectives have one name; rename one", "minimize")
    taken = [*objectives, *(each.name for each in variables)]
    for index, name in enumerate(settings.outputs):
        if name in (*taken, *settings.outputs[:index]):
            raise InputError(f"{name} is exported anyway; remove it here", "outputs", index)
    if settings.form == "formulas":
        values = _of_formulas(settings, variables, objectives)
    else:
        values = _of_a_model(settings, variables, objectives, facts)
    if facts:
        _require_margin(settings, variables, facts)
    texts = {each.text for each in values.formulas}
    formulas = {index: text for index, text in enumerate(settings.constraints) if text in texts}
    Pins(formulas, values.sheet, coding).refuse()
    return values


def _of_formulas(
    settings: OwnSettings, variables: Sequence[Variable], objectives: list[str]
) -> Values:
    sheet = Worksheet(variables, settings.arguments, _sections(settings, variables))
    values = Values(sheet, Outputs(objectives, settings.outputs, settings.constraints))
    values.keys = [key for key in sheet.steps if not key.startswith("define ")]
    for index, name in enumerate(settings.outputs):
        if name not in settings.define:
            hint = suggestion(name, settings.define) if settings.define else "add it there"
            raise InputError(f"{name} is not under `define`; {hint}", "outputs", index)
        if sheet.steps[f"define {name}"].items:
            raise InputError(f"{name} is a list; define and name each item", "outputs", index)
        values.keys.append(f"define {name}")
    for index, text in enumerate(settings.constraints):
        with inside("constraints", index):
            values.formulas.append(Constraint(text, sheet))
    return values


def _of_a_model(
    settings: OwnSettings, variables: Sequence[Variable], objectives: list[str], facts: Facts | None
) -> Values:
    sections = _sections(settings, variables)
    own = numbered("f", facts.objectives) if facts else []
    named_objectives = [name for name in objectives if name not in _formula_names(sections)]
    if taken := set(own) & _formula_names(sections):
        raise InputError(f"{min(taken)} is one of the pymoo problem's values; rename the formula")
    listed = [*(name for name in own if name not in objectives), *settings.outputs]
    try:
        sheet = Worksheet(variables, settings.arguments, sections, [*named_objectives, *listed])
    except UnknownName as error:
        error.message += _UNDER_OUTPUTS
        raise
    named, formulas, notes = list(facts.constraints) if facts else [], [], []
    for index, text in enumerate(settings.constraints):
        with inside("constraints", index):
            try:
                if facts or is_comparison(text) or sheet.is_formula_of_model(text):
                    formulas.append(Constraint(text, sheet))
                    continue
            except UnknownName as error:  # a model may well call a value "stress < 200"
                if facts or "did you mean" in error.message:
                    raise
                if compares_text(text):
                    error.message += _UNDER_OUTPUTS
                    raise
                if is_equation(text) and any(each.continuous for each in variables):
                    cure = "List the model's values under `outputs`"
                    raise InputError(f"{without_margin(shown(text))}. {cure}") from None
                notes.append(
                    f"the constraint {shown(text)} is taken for the name of a value of the "
                    f"model's. As a formula it has the {error.message}, or add to `outputs`"
                )
            if re.search("[<>=]", text) and (slip := lacks_backquotes(text, sheet.formulas.names)):
                raise slip
            named.append(text)
    signed = _signed_equalities(facts) if facts and settings.equality_margin else {}
    kept = list(dict.fromkeys([*listed, *signed.values()]))
    textual = set(settings.outputs) - sheet.formulas.used_as_numbers
    if settings.simulator:
        if FOLDER in (*objectives, *kept, *named, *(each.name for each in variables)):
            raise InputError(
                f"{FOLDER} is the column that names each design's folder; rename yours"
            )
        kept.append(FOLDER)
        textual.add(FOLDER)
    outputs = Outputs(objectives, kept, named, signed, frozenset(textual))
    derivation = _derivation(outputs, sheet, own)
    return Values(sheet, outputs, formulas, notes=notes, derivation=derivation, sections=sections)


def _sections(settings: OwnSettings, variables: Sequence[Variable]) -> dict[str, dict[str, str]]:
    """The formulas. Beside a model, `cost: cost` only names its value, unless cost is known."""
    known = {*settings.define, *settings.arguments, *(each.name for each in variables)}
    sections = {"define": settings.define}
    for key in ("minimize", "maximize"):
        sections[key] = {
            name: text
            for name, text in entries_of(getattr(settings, key))
            if text is not None
            and (not settings.target or name in known or text not in (name, written(name)))
        }
    return sections


def _formula_names(sections: dict[str, dict[str, str]]) -> set[str]:
    return {*sections["minimize"], *sections["maximize"]}


def _derivation(outputs: Outputs, sheet: Worksheet, of_pymoo: list[str]) -> Derivation | None:
    """None if the model's rows are the problem's as they are."""
    formulas = sheet.objectives()
    values = [name for name in (*outputs.objectives, *outputs.kept) if name not in formulas]
    used = {name for each in formulas.values() for name in each.uses} - outputs.textual
    needed = of_pymoo or [name for name in values if name in used or name in outputs.objectives]
    if needed == outputs.objectives:
        return None
    if not (set(values) - {FOLDER} or outputs.constraints):
        raise InputError(
            "no objective, output or constraint is a value of the model's; name one, or remove "
            "the model",
            "minimize",
        )
    needed = needed or [name for name in values if name not in outputs.textual]
    others = [name for name in values if name not in needed]
    return Derivation(replace(outputs, objectives=needed, kept=others), outputs, formulas)


def _signed_equalities(facts: Facts) -> dict[str, str]:
    """The outputs that keep a pymoo problem's H, since `abs(H) - margin` has lost its sign."""
    return {name: f"{name}_signed" for name in facts.constraints if name.startswith("h")}


def _require_margin(settings: OwnSettings, variables: Sequence[Variable], facts: Facts) -> None:
    """For a pymoo problem's H."""
    has_equalities = "h1" in facts.constraints
    if settings.equality_margin and not has_equalities:
        raise InputError("the problem has no equality constraints; remove it", "equality_margin")
    is_continuous = any(each.continuous for each in variables)
    if has_equalities and is_continuous and not settings.equality_margin:
        raise InputError(
            "its equalities H have no margin, and solvers cannot meet an exact value; say how far "
            "from 0 they may be, as in `equality_margin: 0.01`",
            "pymoo",
        )
