"""Keeping a plug-in solver from evaluating its problem in ways that the budget does not count."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from emo_runner.core.problem import Problem
from emo_runner.errors import RunError
from emo_runner.problems.registry import OWN

UNCOUNTED = (
    "a solver may not evaluate its problem outside the budget, as problem.evaluate, "
    "problem.violation and emo.solve do; call search.evaluate(x), and read `f` and `violation` "
    "from the population that it returns"
)

_searched: ContextVar[tuple[Problem, ...]] = ContextVar("searched", default=())


@contextmanager
def searching(problem: Problem) -> Iterator[None]:
    token = _searched.set((*_searched.get(), problem))
    try:
        yield
    finally:
        _searched.reset(token)


def require_not_searched(problem: Problem) -> None:
    """Another problem is welcome, such as a plug-in's own surrogate of the one that it solves."""
    for each in _searched.get():
        if each.model is problem.model or each.name == problem.name != OWN:
            raise RunError(UNCOUNTED)
