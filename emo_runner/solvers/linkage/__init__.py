"""Solvers for bits that learn linkage. They have no population size, and return an archive."""

from typing import Any, Literal, TypeVar

from pydantic import Field

from emo_ext.linkage.walker import Walker
from emo_runner.core.parameters import Parameters
from emo_runner.solvers.search import Search

FAMILY: dict[str, Any] = {
    "variables": ("binary",),
    # The model of each level or cluster is quadratic in the length.
    "max_variables": 4_000,
    "population": "none",
    "can_sum_reciprocals": True,
}
# So many failures from the start stand for a first population that failed.
_FIRST_TRIES = 100

AnyWalker = TypeVar("AnyWalker", bound=Walker)


class Archiving(Parameters):
    archive: Literal[True] = Field(
        True, description="always: most of the front is only passed through"
    )


def started(search: Search, walker: AnyWalker) -> AnyWalker:
    """Its first genotypes are the known ones."""
    if search.known:
        walker.start_from(search.known)
    return walker


def running(search: Search, walker: Walker) -> bool:
    going_on = search.running(walker.fallback)
    if not len(walker.fallback) and (search.evaluator.used >= _FIRST_TRIES or not going_on):
        raise search.nothing_works()
    return going_on
