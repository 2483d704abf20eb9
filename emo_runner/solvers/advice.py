"""What a user should be told about a finished run."""

from collections.abc import Iterator

from emo_ext.types import Floats
from emo_runner.core.problem import Problem
from emo_runner.models.evaluations import Evaluations
from emo_runner.models.record.log import brief

FAILED_DESIGN = "the evaluation of "
# A design with more variables is named by its first ones.
_MOST_SHOWN = 12
COARSE = (
    "a run had not converged, so it took sizeable differences for ties; give it more `evaluations` "
    "or time, or say with `within` which may count as ties"
)


def on_few_designs(problem: Problem, x: Floats) -> Iterator[str]:
    """`x` holds the best points."""
    trades_off = len(problem.priority.chains) > 1 and problem.priority.kind != "levels"
    if not len(x):
        yield (
            "a run found no feasible design; raise `evaluations`, give one under `initial`, or "
            "relax the constraints. `emo pick` shows the nearest"
        )
    elif trades_off and (x == x[0]).all():
        causes = "the objectives do not conflict, or the budget is too small"
        if problem.model.constrained:
            causes = f"the constraints leave little room, {causes}"
        yield f"a run ended on one design. Either {causes}"


def on_noise(evaluations: Evaluations) -> Iterator[str]:
    if evaluations.reuse and evaluations.reuse.noticed_noise:
        yield (
            "the model draws random numbers or gave one design two answers, so nothing is reused; "
            "confirm that with `noisy: true`, or overrule it with `noisy: false`"
        )


def on_first_failure(problem: Problem, evaluations: Evaluations) -> Iterator[str]:
    if not evaluations.first_failure:
        return
    design, reason = evaluations.first_failure
    choices, settings = problem.description.choices, []
    for name, value in zip(problem.variables[:_MOST_SHOWN], design.tolist(), strict=False):
        text = choices[name][int(value)] if name in choices else repr(value).removesuffix(".0")
        settings.append(f"{name}={text}")
    if len(design) > _MOST_SHOWN:
        settings.append("...")
    yield f"{FAILED_DESIGN}{', '.join(settings)} failed: {brief(reason)}"


def on_damage(evaluations: Evaluations) -> list[str]:
    return [log.complaint() for log in evaluations.record.damaged] if evaluations.record else []
