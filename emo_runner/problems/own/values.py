"""What an own problem's objectives, outputs and constraints are: a model's values, or formulas."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from emo_runner.core.limits import MAX_OBJECTIVES
from emo_runner.core.space import numbered
from emo_runner.core.variables import Variable
from emo_runner.errors import InputError, inside, shown, suggestion
from emo_runner.models.forms.constraints import Constraint, is_comparison
from emo_runner.models.forms.formula_compiler import UnknownName
from emo_runner.models.forms.pymoo_facts import Facts
from emo_runner.models.forms.worksheet import Worksheet
from emo_runner.models.outputs import Outputs
from emo_runner.problems.own.settings import OwnSettings


@dataclass
class Values:
    sheet: Worksheet
    outputs: Outputs
    # The constraints that are formulas.
    formulas: list[Constraint] = field(default_factory=list)
    # For a model of formulas: the sheet's keys of the objectives and the outputs.
    keys: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def values_of(settings: OwnSettings, variables: Sequence[Variable], facts: Facts | None) -> Values:
    objectives = (
        numbered("f", facts.objectives) if facts else [*settings.minimize, *settings.maximize]
    )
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
    values.notes += _on_rigid_equalities(values.formulas)
    return values


def _of_formulas(
    settings: OwnSettings, variables: Sequence[Variable], objectives: list[str]
) -> Values:
    sections = {key: getattr(settings, key) or {} for key in ("define", "minimize", "maximize")}
    sheet = Worksheet(variables, settings.arguments, sections)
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
    sheet = Worksheet(variables, settings.arguments, {"define": settings.define})
    sheet.expect([*objectives, *settings.outputs])
    named, formulas, notes = list(facts.constraints) if facts else [], [], []
    for index, text in enumerate(settings.constraints):
        with inside("constraints", index):
            try:
                if facts or is_comparison(text):
                    formulas.append(Constraint(text, sheet))
                    continue
            except UnknownName as error:  # a model may well call a value "stress < 200"
                if facts or "did you mean" in error.message:
                    raise
                notes.append(
                    f"the constraint {shown(text)} is taken for the name of a value of the "
                    f"model's. As a formula it has the {error.message}, or add to `outputs`"
                )
            named.append(text)
    return Values(sheet, Outputs(objectives, settings.outputs, named), formulas, notes=notes)


def _on_rigid_equalities(formulas: Sequence[Constraint]) -> Iterator[str]:
    for each in formulas:
        if each.rigid:
            why = "uses the model's values" if each.needs_model else "has no free real variable"
            yield (
                f"designs cannot be moved onto {shown(each.text)}, which {why}, so solvers meet it "
                "only by chance and selection. If they fail to, solve it for one variable under "
                "`define`, or allow a margin, as in abs(a - b) <= 0.01"
            )
