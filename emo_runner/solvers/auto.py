"""`auto`: a solver, a population and a scaling, from the budget and the problem's shape."""

from dataclasses import replace
from typing import Any, NamedTuple

from emo_runner.core.limits import MAX_POPULATION_VALUES
from emo_runner.core.parameters import Parameters
from emo_runner.core.problem import Model, Problem
from emo_runner.solvers.anneal import settings as annealing
from emo_runner.solvers.costly import has_time_to_start, is_costly
from emo_runner.solvers.registry import SOLVERS, Solver, SolverSpec, Use
from emo_runner.solvers.surrogate.solver import MOST_EVALUATIONS
from emo_runner.solvers.surrogate.start import can_start, greatest_length, usual_length

# Formulas are quick, so beyond this budget their start shrinks as the budget grows...
_WHOLE_START_UNTIL = 1000
# ...and beyond this one the other solvers catch up without it, so they are spared its time.
_QUICK_START_UNTIL = 5000
# The population of most papers, and the most that `medley` gets with a large budget.
_USUAL_POPULATION = 100
_LARGEST_POPULATION = 200
# For priorities on a costly model without a start, where a short run needs a few generations.
_POPULATION_WITHOUT_A_START = 50
# With more objectives, crowding distance no longer spreads a population.
_MOST_FOR_CROWDING = 3


class Choice(NamedTuple):
    name: str
    why: str
    parameters: dict[str, Any] = {}  # noqa: RUF012


def _choice(problem: Problem, budget: int, time_limit: float | None) -> Choice:
    """`surrogate` chooses the first designs, and another solver goes on from them."""
    later = _later_solver(problem, budget)
    if not can_start(problem):
        return later
    if budget <= usual_length(problem):
        why = f"{budget:,} evaluations are too few for evolution"
        return Choice("surrogate", why, _sharing(problem.model))
    if is_costly(problem, time_limit):
        if _has_proposals(problem, later):
            return later
        start = greatest_length(problem)
    elif budget <= _QUICK_START_UNTIL and has_time_to_start(time_limit):
        start = int(min(_WHOLE_START_UNTIL / budget, 1) * usual_length(problem))
    else:
        return later
    return later._replace(parameters=later.parameters | {"start": start})


def _has_proposals(problem: Problem, later: Choice) -> bool:
    """Does the solver start by itself, and keep the optimiser on among its learning moves? They
    trust each value, so with noise a longer start is better."""
    # Imported here, so that a study without `auto` starts sooner.
    from emo_runner.solvers.medley.box import Box

    model = problem.model
    return later.name == "medley" and Box(model.space).is_learnable and not model.noisy


def _later_solver(problem: Problem, budget: int) -> Choice:
    model, kind = problem.model, problem.priority.kind

    def fits(name: str) -> bool:
        return not SOLVERS.built_in[name].obstacle(problem)

    if kind == "levels" and model.space.kind == "job-shop":
        return Choice("basc", "the objectives have levels, and schedules seldom tie on them")
    if kind == "levels":
        return Choice("pl-cascade", "the objectives have priority levels")
    if kind == "chains":
        return Choice("pc-nsga2", "the objectives have priority chains", {"straighten": True})
    if annealing.suits(model.space) and fits("anneal"):
        why = "there are permutations or subsets, whose moves it learns"
        return Choice("anneal", why, annealing.parameters_for(model, budget))
    if model.space.kind == "binary" and model.constrained and not problem.known.is_benchmark:
        return _for_constrained_bits(problem)
    if model.space.kind == "binary" and fits("mo-p3") and model.workers == 1 and not model.noisy:
        parameters = {"normalize": True, "straighten": True}
        return Choice("mo-p3", "all variables are bits, whose linkage it learns", parameters)
    if budget <= usual_length(problem) and not can_start(problem):
        why = f"surrogate cannot run: {SOLVERS.built_in['surrogate'].obstacle(problem)}"
    else:
        why = "the budget allows evolution, and it adapts to the problem and its units"
    return Choice("medley", why, _batch(model))


def _for_constrained_bits(problem: Problem) -> Choice:
    """`mo-p3` flips one bit at a time, so at a constraint's limit it cannot exchange two."""
    if problem.model.bit_counts:
        return Choice("medley", "a constraint limits how many bits are set, and it keeps to that")
    name = "nsga2" if len(problem.objectives) <= _MOST_FOR_CROWDING else "medley"
    return Choice(name, "all variables are bits, under constraints", {"bit_crossover": "uniform"})


def _sharing(model: Model) -> dict[str, Any]:
    """How `surrogate` keeps the workers busy. A vectorised model takes whole batches."""
    if model.workers > 1 and model.is_pointwise:
        return {"asynchronous": True}
    return _batch(model)


def _batch(model: Model) -> dict[str, Any]:
    """The usual batch of four would leave further workers idle."""
    return {"batch": min(model.workers, 100)} if model.workers > 4 else {}


def _population(problem: Problem, budget: int, choice: Choice, costly: bool) -> int:
    """`medley` works with few designs and grows at the end, so it can afford a larger result."""
    grows = choice.name in ("medley", "anneal")
    largest = _LARGEST_POPULATION if grows else _USUAL_POPULATION
    wanted = min(max(budget // 50, _USUAL_POPULATION), largest)
    has_start = "start" in choice.parameters
    # A start finds a large front with few evaluations, and the result should hold it.
    by_budget = budget if grows and has_start else budget // 10
    # On a costly model it is the same at every budget, so that a larger one continues the run.
    can_continue = choice.name == "medley" or (has_start and choice.name != "anneal")
    if costly and can_continue:
        wanted, by_budget = largest, budget
    elif costly and problem.priority.kind != "none":
        wanted, by_budget = _POPULATION_WITHOUT_A_START, budget
    affordable = min(wanted, by_budget, MAX_POPULATION_VALUES // len(problem.lower))
    least = max(min(budget, 8), 2)
    return max(affordable, least)


def resolved(
    spec: SolverSpec,
    problem: Problem,
    budget: int,
    population: int | None,
    time_limit: float | None,
) -> tuple[SolverSpec, int, str]:
    """The solver, the population, and a line on them. What the user has set stays."""
    choice = _choice(problem, budget, time_limit)
    costly = is_costly(problem, time_limit)
    parameters = choice.parameters | spec.parameters
    if choice.name == "medley" and problem.model.runs_users_code and not population:
        # As many as `surrogate` may return, so that a larger budget gives no thinner front.
        parameters["keep"] = MOST_EVALUATIONS
    checked = SolverSpec.of(SOLVERS.built_in[choice.name], parameters)
    chosen = replace(checked, built_in=True)
    population = population or _population(problem, budget, choice, costly)
    shown = dict(chosen.parameters)
    if "start" in shown:
        shown["start"] = min(shown["start"], budget)
    settings = [f"{key} {str(value).lower()}" for key, value in shown.items()]
    if chosen.solver.population != "none":
        settings.append(f"population {population}")
    described = f"{choice.name} ({', '.join(settings)})" if settings else choice.name
    return chosen, population, f"{described}, since {choice.why}"


SOLVERS.add(
    "auto",
    Solver(
        "auto",
        "chooses a solver, a population and a scaling for each problem, and says why",
        None,
        Parameters,
        use=Use.AUTO,
        notes="It goes by the budget, the variables and the priorities, never by a problem's name.",
        priority="either",
        population="none",
        scales="free",
    ),
)
