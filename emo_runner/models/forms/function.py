"""A model that is a Python function."""

from collections.abc import Iterator, Sequence
from typing import Any

from emo_ext.types import Floats
from emo_runner.core.variables import Variable, as_arrays, as_points
from emo_runner.errors import InputError
from emo_runner.models.code import Code, Held
from emo_runner.models.noise import Seeds, fresh_seeds, reseed
from emo_runner.models.simulation import Outputs, Simulation, users_traceback
from emo_runner.models.site import Site

_FAILED = object()


def require_function(value: object, *_: object) -> None:
    if not callable(value):
        raise InputError("must name a function")


class FunctionSimulation(Simulation):
    def __init__(
        self,
        target: Code | Held,
        site: Site,
        variables: Sequence[Variable],
        outputs: Outputs,
        vectorized: bool,
        seed_as: str | None,
    ) -> None:
        self._function, self._scope = target.open(site)
        require_function(self._function)
        self._variables, self._outputs, self._seed_as = variables, outputs, seed_as
        self.pointwise = not vectorized

    def blocks(self, x: Floats, seeds: Seeds | None) -> Iterator[Floats]:
        outputs = self._outputs
        if not self.pointwise:
            with self._scope:
                answer = self._call(as_arrays(self._variables, x), seeds, 0)
            yield outputs.failed(len(x)) if answer is _FAILED else outputs.read(answer, len(x))
            return
        points, size = as_points(self._variables, x), 1 if self.singly else len(x)
        for start in range(0, len(x), size):
            rows = []
            with self._scope:
                for i in range(start, start + size):
                    answer = self._call(points[i], seeds, i)
                    rows.append(outputs.missing if answer is _FAILED else outputs.row(answer))
            yield outputs.table(rows)

    def _call(self, values: dict[str, Any], seeds: Seeds | None, offset: int) -> Any:
        if seeds:
            reseed(seeds, offset)
        if self._seed_as:
            values[self._seed_as] = (seeds or fresh_seeds()).of(offset)
        try:
            return self._function(values)
        except (Exception, SystemExit) as error:
            self.trouble = users_traceback(error)
            return _FAILED
