"""LSMOP1-9 (Cheng, Jin, Olhofer and Sendhoff 2017)."""

from emo_ext.problems.lsmop import Lsmop
from emo_runner.core.space import Reals
from emo_runner.problems.registry import Suite
from emo_runner.problems.suites import fronts
from emo_runner.problems.suites.dtlz import disconnected_front
from emo_runner.problems.suites.numbered import Family

_FRONTS = [*[fronts.plane] * 4, *[fronts.sphere] * 4, disconnected_front]

_FAMILY = Family(
    Suite.LARGE,
    "Cheng, Jin, Olhofer and Sendhoff 2017. It follows PlatEMO 4.15; versions up to 2.0 of that "
    "cut the variables into other blocks.",
    lambda number, d, m, _: Lsmop(number, d, m),
    lambda function, n: _FRONTS[function.number - 1](n, function.objectives),
    variables=lambda number, m: 100 * m,
    objectives=lambda number: 3,
    scalable=tuple(range(1, 10)),
    space=lambda number, d, m: Reals([0] * d, [1] * (m - 1) + [10] * (d - m + 1)),
)
for _number, _summary in enumerate(
    (
        "linear; sphere",
        "linear; Griewank and Schwefel",
        "linear; Rastrigin and Rosenbrock",
        "linear; Ackley and Griewank",
        "concave; sphere",
        "concave; Rosenbrock and Schwefel",
        "concave; Ackley and Rosenbrock",
        "concave; Griewank and sphere",
        "disconnected; sphere and Ackley",
    ),
    1,
):
    _FAMILY.register(f"lsmop{_number}", _number, _summary)
