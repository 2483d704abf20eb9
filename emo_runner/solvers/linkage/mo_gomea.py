"""MO-GOMEA with interleaved multi-start."""

from collections.abc import Iterator
from itertools import count
from typing import Annotated, Literal

from pydantic import Field

from emo_ext.linkage.mixing import Herd, Mixer
from emo_ext.population import Population
from emo_runner.core.settings import any_case
from emo_runner.solvers.linkage import FAMILY, Archiving, running, started
from emo_runner.solvers.registry import Use, solver
from emo_runner.solvers.search import Search

# The size of the first population. Each further one is twice as large.
_FIRST_SIZE = 8
# The last of so many has four million members.
_MOST_POPULATIONS = 20


class Parameters(Archiving):
    mutation: Annotated[Literal["none", "weak", "strong"], any_case] = Field(
        "none", description="flip a set's bits with probability 1 / length (weak) or 1 / its size"
    )
    stop_small: bool = Field(False, description="stop a population that a larger one covers")


def turns() -> Iterator[int]:
    """Every second turn of a population is followed by one of the next."""
    for step in count(1):
        lowest_set_bit = step & -step
        yield from range(min(lowest_set_bit.bit_length(), _MOST_POPULATIONS))


@solver(
    "mo-gomea",
    "optimal mixing within clusters of the front, in interleaved populations of growing size",
    paper="Luong, La Poutre and Bosman 2018",
    notes="The archive is unbounded. A generation that tries nothing new costs one random "
    "evaluation, so that a run on an exhausted space ends.",
    parameters=Parameters,
    use=Use.BITS,
    scales="free",
    **FAMILY,
)
def mo_gomea(search: Search, parameters: Parameters) -> Population:
    evaluator = search.evaluator
    mutation = ("none", "weak", "strong").index(parameters.mutation)
    mixer = started(search, Mixer(evaluator, search.rng, mutation))
    herds: list[Herd] = []
    stopped: set[int] = set()
    for i in turns():
        if i in stopped:
            continue
        if not running(search, mixer):
            break
        before = evaluator.used
        if i == len(herds):
            herds.append(mixer.new_herd(_FIRST_SIZE * 2**i))
        else:
            mixer.generation(herds[i], search.objectives + 1 + i)
        if evaluator.used == before:
            mixer.new_herd(1)
        if parameters.stop_small:
            stopped |= {j for j in range(i) if j not in stopped and herds[i].covers(herds[j])}
    return mixer.fallback
