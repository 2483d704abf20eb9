"""From an own problem's keys to a model."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from emo_ext.callback import Callback
from emo_runner.core.limits import MAX_OBJECTIVES
from emo_runner.core.problem import Model
from emo_runner.errors import InputError, inside
from emo_runner.files.bundle import Bundle
from emo_runner.problems.own.from_pymoo import PymooSimulation
from emo_runner.problems.own.in_process import FormulaSimulation, FunctionSimulation
from emo_runner.problems.own.program import Program
from emo_runner.problems.own.settings import Code, OwnSettings
from emo_runner.problems.own.simulation import Outputs, Parallel, Simulation
from emo_runner.problems.own.variables import Variable, as_points, space_of
from emo_runner.problems.registry import OWN, PROBLEMS, ProblemType


def _with_data(bundle: Bundle, settings: OwnSettings) -> Bundle:
    """The code together with `files`, so that a copy of it has them beside it."""
    if settings.files is None:
        return bundle
    paths = {settings.files.root / name: source for name, source in settings.files.files.items()}
    data = {
        str(path.relative_to(bundle.root)): source
        for path, source in paths.items()
        if path.is_relative_to(bundle.root)
    }
    return replace(bundle, files=bundle.files | data)


def _resolved(target: Any, settings: OwnSettings) -> Any:
    if not isinstance(target, Code):
        return target
    return replace(target, bundle=target.bundle and _with_data(target.bundle, settings)).resolve()


def _pymoo(settings: OwnSettings) -> PymooSimulation:
    with inside("pymoo"):
        return PymooSimulation(_resolved(settings.pymoo, settings), settings.arguments)


def _simulation(settings: OwnSettings, variables: list[Variable], outputs: Outputs) -> Simulation:
    match settings.form:
        case "python":
            with inside("python"):
                if not callable(function := _resolved(settings.python, settings)):
                    raise InputError("must name a function")
            return FunctionSimulation(function, variables, outputs, settings.vectorized)
        case "command":
            folder = _with_data(settings.command.bundle, settings).folder()
            return Program(settings.command.arguments, folder, settings.timeout, variables, outputs)
        case "pymoo":
            return _pymoo(settings)
    sections = {key: getattr(settings, key) or {} for key in ("define", "minimize", "maximize")}
    return FormulaSimulation(variables, sections, settings.constraints)


def _declared(settings: OwnSettings) -> tuple[list[Variable], Outputs]:
    if settings.form == "pymoo":
        simulation = _pymoo(settings)
        return simulation.variables, simulation.outputs
    if not settings.variables:
        raise InputError("needs the `name` of a built-in problem, or `variables` of its own")
    variables = []
    for name, value in settings.variables.items():
        with inside("variables", name):
            variables.append(Variable.declare(name, value))
    return variables, Outputs([*settings.minimize, *settings.maximize], settings.constraints)


def build(settings: OwnSettings) -> Model:
    variables, outputs = _declared(settings)
    space, objectives = space_of(variables), list(outputs.objectives)
    if not 0 < len(objectives) <= MAX_OBJECTIVES:
        raise InputError(
            f"needs 1 to {MAX_OBJECTIVES} objectives under minimize or maximize", "minimize"
        )
    if len({name.lower() for name in objectives}) < len(objectives):
        raise InputError("two objectives have one name; rename one", "minimize")
    make: Callable[[], Simulation] = partial(_simulation, settings, variables, outputs)
    if settings.workers > 1:
        make = partial(Parallel, make, settings.workers)
    return Model(
        function=lambda: Callback(make(), len(space), len(objectives)),
        space=space,
        objectives=objectives,
        maximize=list(settings.maximize),
        constrained=bool(outputs.constraints),
        levels=settings.levels,
        chains=settings.chains,
        choices={
            name: list(map(str, each.choices))
            for each in variables
            if each.choices
            for name in each.columns
        },
        journal=settings.form == "command" if settings.journal is None else settings.journal,
        decode=partial(as_points, variables),
    )


PROBLEMS.add(
    OWN,
    ProblemType(OWN, "your own: an entry with a label and no name", OwnSettings, build, code=OWN),
)
