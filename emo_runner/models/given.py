"""Initial designs whose values are known."""

from collections.abc import Iterator

import numpy as np

from emo_ext.types import Floats
from emo_runner.core.initial import Initial
from emo_runner.models.simulation import Block, Flag, Request, Simulation


class Given(Simulation):
    """Those that the model must evaluate are kept too, since a solver may probe them again."""

    def __init__(self, simulation: Simulation, initial: Initial) -> None:
        self._simulation = simulation
        self._values: dict[bytes, Floats | None] = {
            _key(design): values if given else None
            for design, values, given in zip(
                initial.designs, initial.values, initial.given, strict=True
            )
        }

    def blocks(self, request: Request) -> Iterator[Block]:
        keys = list(map(_key, request.x))
        found = {i: row for i, key in enumerate(keys) if (row := self._values.get(key)) is not None}
        if found:
            yield Block(list(found), np.array(list(found.values())), {}, Flag.GIVEN)
        rest = [i for i in range(len(keys)) if i not in found]
        for block in self._simulation.answers(request, rest):
            for place, i in enumerate(block.rows):
                wanted = keys[i] in self._values and not block.flags & Flag.EXTRA
                if wanted and place not in block.failures:
                    self._values[keys[i]] = block.table[place]
            yield block


def _key(design: Floats) -> bytes:
    return (design + 0.0).tobytes()  # -0 is 0
