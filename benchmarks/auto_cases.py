"""The problems from which `auto`'s rules were derived, and those that were kept out."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np

import emo_runner as emo
from emo_ext.callback import Callback
from emo_ext.cascade.thinning import thinned
from emo_ext.types import Floats
from emo_runner.api.facades import inside_of
from emo_runner.core.problem import Problem
from emo_runner.indicators.distance import igd_plus
from emo_runner.problems import PROBLEMS
from emo_runner.solvers.geometry import blended, distinct_front, first_front, spans, stretched

_SUITES = "zdt* dtlz* wfg* maf* mdtlz* uf* imop* lsmop* mw* lircmop* dascmop* c?-* cf* re* cre*"
_BITS = ("zeromax-onemax", "trap5-invtrap5", "lotz", "maxcut", "knapsack", "mobcpp")
_BUDGETS, _FEW, _FRONT_POINTS = (2_000, 10_000, 50_000), 200, 1_000
_FACTORS, _OFFSETS = (1000, -0.01, 1, -30), (-500, 2, 40, 0)


@dataclass(frozen=True)
class Case:
    name: str
    objectives: int | None
    budget: int
    # In other units, with every second objective maximised.
    skewed: bool
    kept_out: bool

    def __str__(self) -> str:
        return (
            f"{_original(self.name, self.objectives).label}{'-skewed' * self.skewed}@{self.budget}"
        )

    def problem(self) -> emo.Problem:
        original = _original(self.name, self.objectives)
        if not self.skewed:
            return original
        inner, (factors, offsets) = inside_of(original), self._skew()
        function, model = inner.model.function(), inner.model

        def compute(x: Floats) -> tuple[Floats, Floats]:
            f, violation = function(x)
            return f * factors + offsets, violation

        signs = np.sign(factors) * inner.priority.signs
        maximize = [name for name, sign in zip(model.objectives, signs, strict=True) if sign < 0]
        make = partial(Callback, compute, len(model.space), len(factors))
        known = replace(model.known, pareto_front=None)
        model = replace(model, function=make, constraints=[], measured=[], known=known)
        description = inner.description.model_copy(update={"maximize": maximize})
        return emo.Problem(Problem("own", str(self), model, description))

    def _skew(self) -> tuple[Floats, Floats]:
        m = len(_original(self.name, self.objectives).objectives)
        return np.resize(_FACTORS, m), np.resize(_OFFSETS, m)

    def score(self, result: emo.Result) -> float:
        """IGD+ in ranges of the front. A noisy problem's designs are judged without noise."""
        if not len(result.x):
            return np.inf
        front = _front(self.name, self.objectives)
        f = _minimised(
            original := _original(self.name, self.objectives), original.evaluate(result.x)
        )
        return float(igd_plus(f / spans(front), front / spans(front)))


@cache
def _original(name: str, objectives: int | None) -> emo.Problem:
    keys: dict[str, Any] = {"objectives": objectives} if objectives else {}
    return emo.problem(name, **keys)


def _minimised(problem: emo.Problem, f: Floats) -> Floats:
    return f * inside_of(problem).priority.signs


@cache
def _front(name: str, objectives: int | None) -> Floats:
    problem = _original(name, objectives)
    if (front := problem.reference_front(_FRONT_POINTS)) is not None:
        return _minimised(problem, front)
    real = inside_of(problem).model.space.kind == "real"
    solvers = ("nsga2", "ibea", "gde3") if real else ("nsga2", "mo-p3", "mo-gomea")
    runs = (
        emo.solve(problem, each, evaluations=150_000, population=300, seed=0) for each in solvers
    )
    f = distinct_front(_minimised(problem, problem.evaluate(np.vstack([run.x for run in runs]))))
    # Designs that gain next to nothing at a great price would only widen the ranges.
    f = f[first_front(blended(stretched(f), 1e-3))]
    return f[thinned(stretched(f), _FRONT_POINTS, 1)]


def cases() -> Iterator[Case]:
    """Every third problem of each suite is kept out, in all its forms. Budgets take turns."""
    for suite in [*map(PROBLEMS.matching, _SUITES.split()), _BITS]:
        for place, name in enumerate(suite):
            many = (5, 8)[place % 2] if name.startswith(("dtlz", "wfg", "maf")) else None
            for objectives in dict.fromkeys([None, many]):
                turn = zlib.crc32(f"{name}{objectives}".encode())
                case = partial(Case, name, objectives, kept_out=place % 3 == 1)
                yield case(_BUDGETS[turn % 3], False)
                yield case(_BUDGETS[(turn + 1) % 3], True)
                if turn % 7 == 0 and not objectives:
                    yield case(_FEW, turn % 2 == 0)
