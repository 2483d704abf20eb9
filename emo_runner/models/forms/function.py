"""A model that is a Python function."""

from collections.abc import Iterator, Sequence

from emo_ext.types import Floats
from emo_runner.core.variables import Variable, as_arrays, as_points
from emo_runner.errors import InputError
from emo_runner.models.code import Code, Held
from emo_runner.models.noise import Seeds, fresh_seeds, reseed
from emo_runner.models.simulation import Outputs, Simulation, users_traceback
from emo_runner.models.site import Site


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
        count = None if self.pointwise else len(x)
        calls = as_points(self._variables, x) if self.pointwise else [as_arrays(self._variables, x)]
        for i, values in enumerate(calls):
            if seeds:
                reseed(seeds.of(i))
            if self._seed_as:
                values[self._seed_as] = (seeds or fresh_seeds()).of(i)
            with self._scope:
                try:
                    answer, trouble = self._function(values), ""
                except (Exception, SystemExit) as error:
                    self.trouble = trouble = users_traceback(error)
            yield self._outputs.failed(count or 1) if trouble else self._outputs.read(answer, count)
