"""What a pymoo problem says about itself, as plain data that can leave its process."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np

from emo_ext.types import Floats
from emo_runner.core.space import numbered
from emo_runner.errors import InputError, needs
from emo_runner.models.noise import fixed_chance


@dataclass(frozen=True)
class Facts:
    objectives: int
    constraints: list[str]
    pointwise: bool
    # Declarations by name; None where the problem does not say enough.
    variables: dict[str, Any]
    # Its n_var, or 0 if it leaves that open.
    size: int
    # Does it take a dict per design, rather than a row?
    named: bool
    # Does its encoding differ from what version 0.1 took it for?
    reread: bool


def make_problem(target: Any, arguments: dict[str, Any]) -> Any:
    """`target` is one of pymoo's names, a problem, or a class or function that makes one."""
    try:
        from pymoo.core.problem import Problem
        from pymoo.problems import get_problem
    except ImportError:
        raise InputError(needs("pymoo", "pymoo")) from None
    if isinstance(target, Problem):
        if arguments:
            raise InputError("names a problem that is made already; remove `arguments`")
        return target
    try:
        with fixed_chance():
            made = (
                get_problem(target, **arguments) if isinstance(target, str) else target(**arguments)
            )
    except (Exception, SystemExit) as error:
        raise InputError(
            f"making the problem raised {error!r}; check its name and `arguments`"
        ) from None
    if not isinstance(made, Problem):
        raise InputError("must name a pymoo Problem")
    return made


def facts_of(problem: Any) -> Facts:
    named = getattr(problem, "vars", None)
    variables = dict(_named(named) if named else _columns(problem))
    size = max(problem.n_var, 0)
    # pymoo's own problems whose encoding only its examples' operators reveal.
    known: dict[str, Any] = {}
    if _is_a(problem, "TravelingSalesman", "FlowshopScheduling"):
        known = {"x": {"permutation": size}}
    elif _is_a(problem, "ZDT5"):
        known = dict.fromkeys(variables, "binary")
    unusual_type = (
        not named and problem.vtype not in (int, bool) and kind_of(problem.vtype) in "iub"
    )
    return Facts(
        objectives=int(problem.n_obj),
        constraints=numbered("g", problem.n_ieq_constr) + numbered("h", problem.n_eq_constr),
        pointwise=is_looped(problem),
        variables=known or variables,
        size=size,
        named=bool(named),
        reread=bool(known) or unusual_type,
    )


def front_of(problem: Any) -> Floats | None:
    """Its own Pareto front, unless that must be downloaded or cannot be computed."""
    from unittest import mock

    generator = np.random.default_rng(0)
    seeded = np.random.default_rng
    with (
        suppress(Exception),
        fixed_chance(),
        np.errstate(all="ignore"),
        mock.patch("pymoo.util.remote.Remote.load", side_effect=OSError),
        # The WFG problems sample their fronts, and scores must repeat.
        mock.patch(
            "numpy.random.default_rng",
            lambda seed=None: generator if seed is None else seeded(seed),
        ),
    ):
        front = np.array(copy(problem).pareto_front(), dtype=float, ndmin=2)
        front = front[np.isfinite(front).all(axis=1)]
        if front.shape[1:] == (problem.n_obj,) and len(front):
            return front
    return None


def is_looped(problem: Any) -> bool:
    """Does it take designs one by one, with no pool, callback or method that sees them together?"""
    from pymoo.core.problem import LoopedElementwiseEvaluation, Problem

    methods = ("evaluate", "do", "_evaluate_elementwise")
    return (
        bool(problem.elementwise)
        and type(problem.elementwise_runner) is LoopedElementwiseEvaluation
        and problem.callback is None
        and all(getattr(type(problem), name) is getattr(Problem, name) for name in methods)
    )


def kind_of(vtype: Any) -> str:
    """NumPy's letter for it."""
    try:
        return np.dtype(vtype).kind
    except TypeError:
        return "O"


def _is_a(problem: Any, *names: str) -> bool:
    return any(
        kind.__name__ in names and kind.__module__.startswith("pymoo.")
        for kind in type(problem).__mro__
    )


def _named(variables: dict[Any, Any]) -> Iterator[tuple[str, Any]]:
    for name, variable in variables.items():
        if (options := getattr(variable, "options", None)) is not None:
            yield str(name), {"choice": _labels(list(options))}
        else:
            bounds = getattr(variable, "bounds", (None, None))
            yield str(name), _declaration(getattr(variable, "vtype", object), *bounds)


def _columns(problem: Any) -> Iterator[tuple[str, Any]]:
    size = max(problem.n_var, 0)
    try:
        lower, upper = (np.broadcast_to(each, size).tolist() for each in (problem.xl, problem.xu))
    except ValueError:
        raise InputError(f"its xl and xu must have {size} values each, one per variable") from None
    for name, low, high in zip(numbered("x", size), lower, upper, strict=True):
        yield name, _declaration(problem.vtype, low, high)


def _declaration(vtype: Any, low: Any, high: Any) -> Any:
    kind = kind_of(vtype)
    if kind == "b":
        return "binary"
    if kind not in "iuf" or low is None or high is None or not math.isfinite(high - low):
        return None
    if kind == "f":
        return {"real": [float(low), float(high)]}
    return {"integer": [math.ceil(low), math.floor(high)]}


def _labels(options: list[Any]) -> list[Any]:
    """Options may be any objects. The problem gets those, and tables get these."""
    labels = list(map(_label, options))
    distinct = len(set(map(str, labels))) == len(labels)
    return labels if distinct else [f"{label} ({i})" for i, label in enumerate(labels, 1)]


def _label(option: Any) -> Any:
    option = option.item() if isinstance(option, np.generic) else option
    if type(option) in (str, int, bool) or (type(option) is float and math.isfinite(option)):
        return option
    text = getattr(option, "__name__", None) or str(option)
    return " ".join(re.sub(r" at 0x[0-9a-f]+", "", text).split())[:60]
