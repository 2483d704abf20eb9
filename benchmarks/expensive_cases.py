"""Small problems that stand in for expensive models."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import moocore
import numpy as np
from pymoo.problems import get_problem

import emo_runner as emo
from emo_ext.cascade.thinning import thinned
from emo_ext.types import Floats

_FRONTS = Path(__file__).parent.parent / "tests" / "data" / "expensive_fronts.json"
_TURN = np.linalg.qr(np.random.default_rng(1).normal(size=(6, 6)))[0]


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    variables: dict[str, Any]
    # From an array per variable to the objectives and then the constraints, a row per design.
    values: Callable[[dict[str, Any]], Floats]
    objectives: int = 2
    constraints: int = 0
    # The deviation of the noise on each objective.
    noise: float = 0

    def observed(self, designs: dict[str, Any]) -> Floats:
        with np.errstate(all="ignore"):
            values = self.values(designs)
        return values + self.noise * np.random.standard_normal(values.shape)

    def problem(self) -> emo.Problem:
        objectives = [f"f{k}" for k in range(self.objectives)]
        constraints = [f"g{k}" for k in range(self.constraints)]
        return emo.problem(
            label=self.name,
            variables=self.variables,
            minimize=objectives,
            constraints=constraints,
            python=lambda x: dict(zip(objectives + constraints, self.observed(x).T, strict=True)),
            vectorized=True,
            noisy=self.noise > 0,
        )

    def score(self, designs: list[dict[str, Any]]) -> float:
        """IGD+ of the feasible ones, without noise, in units of the front's ranges."""
        if not designs:
            return np.inf
        with np.errstate(all="ignore"):
            values = self.values({key: np.array([x[key] for x in designs]) for key in designs[0]})
        usable = np.isfinite(values).all(axis=1) & (values[:, self.objectives :] <= 0).all(axis=1)
        f, front = values[usable, : self.objectives], _front(self)
        ranges = np.ptp(front, axis=0)
        return moocore.igd_plus(f / ranges, front / ranges) if len(f) else np.inf


@cache
def _front(case: Case) -> Floats:
    if stored := json.loads(_FRONTS.read_text()).get(case.name):
        return np.array(stored)
    problem, keys = replace(case, noise=0).problem(), {"evaluations": 100_000, "population": 200}
    f = np.vstack(
        [
            emo.solve(problem, name, seed=1, normalize=True, **keys).f
            for name in ("nsga2", "nsga3", "age-moea")
        ]
    )
    z = f / np.ptp(f, axis=0)
    # Designs that gain next to nothing at a great price would only widen the ranges.
    rows = emo.rank(z + 1e-3 * z.sum(axis=1, keepdims=True)) == 0
    return f[rows][thinned(z[rows], 300, 1)]


def _reals(lower: Floats, upper: Floats) -> dict[str, Any]:
    return {
        f"x{j}": {"real": [float(a), float(b)]}
        for j, (a, b) in enumerate(zip(lower, upper, strict=True))
    }


def _rows(designs: dict[str, Any]) -> Floats:
    return np.column_stack(list(designs.values()))


def _pymoo(name: str, label: str = "", **arguments: Any) -> Case:
    problem = get_problem(name, **arguments)
    return Case(
        label or name,
        _reals(problem.xl, problem.xu),
        lambda x: np.hstack(problem.evaluate(_rows(x), return_values_of=["F", "G"])),
        problem.n_obj,
        problem.n_ieq_constr,
    )


def _like_zdt1(name: str, variables: int, distance: Callable[[Floats], Floats]) -> Case:
    def values(designs: dict[str, Any]) -> Floats:
        x = _rows(designs)
        g = 1 + distance(x)
        return np.column_stack([x[:, 0], g - np.sqrt(x[:, 0] * g)])

    return Case(name, _reals(np.zeros(variables), np.ones(variables)), values)


def _turned(designs: dict[str, Any]) -> Floats:
    """Two bowls whose axes follow no variable."""
    y = (_rows(designs) - 0.5) @ _TURN
    first = np.sqrt(0.01 + ((y - 0.12) ** 2 * [1, 2, 4, 8, 16, 32]).sum(axis=1))
    return np.column_stack([first, ((y + 0.12) ** 2 * [9, 1, 25, 3, 1, 5]).sum(axis=1)])


def _beam(designs: dict[str, Any]) -> Floats:
    """A ribbed box beam's cost and sag, and its stress over the limit."""
    alloys = {"steel": (1, 210, 250), "aluminium": (1.1, 70, 200), "titanium": (9, 110, 800)}
    price, modulus, strength = np.array([alloys[each] for each in designs["alloy"]]).T
    width, depth, wall, ribs = (designs[key] for key in ("width", "depth", "wall", "ribs"))
    area, welded = 2 * wall * (width + depth), designs["welded"]
    inertia = (
        wall * depth**2 * (depth + 3 * width) / 6 * (1 - 0.6 / (1 + ribs) / (1 + 30 * wall / depth))
    )
    cost = price * area * (1 + 0.04 * ribs) + 60 * welded + 20 / designs["finish"] ** 0.5
    sag = 1e8 / (modulus * inertia) * (1.3 - 0.3 * welded) * (1 + 0.02 * designs["finish"])
    return np.column_stack([np.log(cost), np.log(sag), 1e6 * depth / inertia / strength - 1])


_MIXED = {
    "width": {"real": [20, 80]},
    "depth": {"real": [30, 150]},
    "wall": {"real": [1, 8], "step": 0.5},
    "finish": {"real": [0.01, 100], "log": True},
    "ribs": {"integer": [0, 8]},
    "welded": "binary",
    "alloy": {"choice": ["steel", "aluminium", "titanium"]},
}

# `surrogate` was tuned on these.
TUNED = [
    _pymoo("zdt1", n_var=8),
    _pymoo("zdt3", n_var=8),
    _pymoo("dtlz2", n_var=6, n_obj=3),
    _pymoo("dtlz7", n_var=6, n_obj=3),
    _pymoo("wfg4", n_var=6, n_obj=2, k=4),
    _like_zdt1("inner", 8, lambda x: 9 * abs(x[:, 1:] - 0.35).mean(axis=1)),
    *map(_pymoo, ("welded_beam", "truss2d", "osy", "carside")),
    replace(_like_zdt1("noisy", 6, lambda x: 2 * ((x[:, 1:] - 0.35) ** 2).sum(axis=1)), noise=0.05),
    Case("mixed", _MIXED, _beam, constraints=1),
    _pymoo("dtlz2", "five", n_var=8, n_obj=5),
    Case("turned", _reals(np.zeros(6), np.ones(6)), _turned),
    _pymoo("tnk"),
    _pymoo("mw3", n_var=6),
    _pymoo("wfg6", n_var=8, n_obj=2, k=4),
    _like_zdt1("curved", 20, lambda x: ((x[:, 1:] - 0.2 - 0.6 * x[:, :1] ** 2) ** 2).sum(axis=1)),
]
# And never on these.
KEPT_OUT = [
    _pymoo("zdt2", n_var=12),
    _pymoo("zdt4", n_var=4),
    _pymoo("zdt6", n_var=6),
    _pymoo("dtlz4", n_var=6, n_obj=3),
    _pymoo("dtlz5", n_var=8, n_obj=3),
    _pymoo("wfg2", n_var=6, n_obj=2, k=4),
    _pymoo("wfg7", n_var=8, n_obj=3, k=4),
    _pymoo("wfg9", n_var=6, n_obj=2, k=4),
    _pymoo("c2dtlz2", n_var=6, n_obj=3),
    _pymoo("mw2", n_var=6),
    *map(_pymoo, ("kursawe", "bnh", "srn")),
]
