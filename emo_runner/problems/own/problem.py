"""From an own problem's keys to a model."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from emo_ext.function import Function
from emo_runner.core.limits import MAX_OBJECTIVES
from emo_runner.core.problem import Model
from emo_runner.core.space import numbered
from emo_runner.core.variables import Variable, as_points, space_of
from emo_runner.errors import InputError, inside, suggestion
from emo_runner.models.code import Code
from emo_runner.models.forms.formulas import FormulaSimulation
from emo_runner.models.forms.function import FunctionSimulation
from emo_runner.models.forms.program import Program
from emo_runner.models.forms.pymoo import PymooSimulation
from emo_runner.models.forms.pymoo_facts import Facts
from emo_runner.models.recipe import Recipe
from emo_runner.models.simulation import Outputs, Simulation
from emo_runner.models.site import Site
from emo_runner.problems.own.settings import OwnSettings
from emo_runner.problems.own.variables import declare
from emo_runner.problems.registry import OWN, PROBLEMS, ProblemType, Suite


@dataclass(frozen=True, kw_only=True)
class OwnModel(Model):
    declared: OwnSettings
    recipe: Recipe
    # What its results depend on, beyond its keys and files.
    reading: str = ""

    def for_run(self, seed: int) -> Function:
        return self.recipe.function(seed)


def _simulation(
    settings: OwnSettings, variables: list[Variable], outputs: Outputs, site: Site
) -> Simulation:
    if settings.python:
        with inside("python"):
            return FunctionSimulation(
                settings.python, site, variables, outputs, settings.vectorized, settings.seed_as
            )
    if settings.command:
        launch = settings.command.launch(site, settings.files)
        return Program(launch, settings.timeout, variables, outputs, settings.seed_as)
    if settings.pymoo:
        with inside("pymoo"):
            return PymooSimulation(settings.pymoo, settings.arguments, site, variables, outputs)
    sections = {key: getattr(settings, key) or {} for key in ("define", "minimize", "maximize")}
    return FormulaSimulation(variables, sections, settings.constraints)


def _variables(declarations: dict[str, Any]) -> list[Variable]:
    variables = []
    for name, value in declarations.items():
        with inside("variables", name):
            variables.append(declare(name, value))
    return variables


def _pymoo_variables(facts: Facts, given: dict[str, Any]) -> list[Variable]:
    """`given` replaces named variables one by one, and a row of them as a whole."""
    for name in given if facts.named else ():
        if name not in facts.variables:
            message = f"the problem has no such variable; {suggestion(name, facts.variables)}"
            raise InputError(message, "variables", name)
    declarations = facts.variables | given if facts.named else given or facts.variables
    vague = [name for name, each in declarations.items() if each is None]
    if vague or not declarations:
        what = vague[0] if vague else "its variables"
        raise InputError(
            f"the problem gives no finite bounds or no type for {what}; set its xl and xu, or "
            "declare the encoding under `variables`",
            "pymoo",
        )
    variables = _variables(declarations)
    width = sum(each.count or 1 for each in variables)
    if not facts.named and facts.size > 1 and width != facts.size:
        raise InputError(
            f"declares {width} values, but the problem's n_var is {facts.size}; make them equal",
            "variables",
        )
    return variables


def build(settings: OwnSettings) -> OwnModel:
    facts = front = None
    if settings.pymoo:
        with inside("pymoo"):
            facts, front = settings.pymoo.described(settings.arguments, settings.snapshots)
        variables = _pymoo_variables(facts, settings.variables)
        outputs = Outputs(numbered("f", facts.objectives), ["violation"] * facts.constrained)
    elif settings.variables:
        variables = _variables(settings.variables)
        outputs = Outputs([*settings.minimize, *settings.maximize], settings.constraints)
    else:
        raise InputError("needs the `name` of a built-in problem, or `variables` of its own")
    space, objectives = space_of(variables), list(outputs.objectives)
    if not 0 < len(objectives) <= MAX_OBJECTIVES:
        raise InputError(
            f"needs 1 to {MAX_OBJECTIVES} objectives under minimize or maximize", "minimize"
        )
    if len({name.lower() for name in objectives}) < len(objectives):
        raise InputError("two objectives have one name; rename one", "minimize")
    recipe = Recipe(
        partial(_simulation, settings, variables, outputs),
        settings.target,
        settings.snapshots,
        (len(space), len(objectives)),
        # A call with one seed for all its points cannot be shared out.
        1 if settings.vectorized and settings.seed_as else settings.workers,
        pointwise=facts.pointwise if facts else not settings.vectorized,
    )
    loaded_elsewhere = isinstance(settings.python, Code) and settings.python.surveyed
    if settings.form in ("formulas", "python") and not loaded_elsewhere:
        recipe.check()
    return OwnModel(
        function=recipe.function,
        space=space,
        objectives=objectives,
        maximize=list(settings.maximize),
        constrained=bool(outputs.constraints),
        levels=settings.levels,
        chains=settings.chains,
        pareto_front=(lambda _: front()) if front else None,
        choices={
            name: list(each.labels) for each in variables if each.choices for name in each.columns
        },
        decode=partial(as_points, variables),
        notes=facts.notes if facts and not settings.variables else (),
        declared=settings,
        recipe=recipe,
        reading="by its operators" if facts and facts.reread else "",
    )


PROBLEMS.add(
    OWN,
    ProblemType(
        OWN,
        "your own: an entry with a label and no name",
        OwnSettings,
        build,
        Suite.YOURS,
        lambda keys, _: keys,
    ),
)
