"""A model that is a Python function."""

import inspect
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from emo_runner.core.variables import Variable, as_arrays, as_points
from emo_runner.errors import InputError
from emo_runner.models.code import Code, InMemoryObject
from emo_runner.models.noise import Chance, fresh_seed, seed_of
from emo_runner.models.outputs import BadAnswer, Outputs
from emo_runner.models.simulation import Block, Failure, Flag, Request, Simulation
from emo_runner.models.workspace.workspace import Workspace


def require_function(arguments: dict[str, Any], value: object, *_: object) -> None:
    if not callable(value):
        raise InputError("must name a function")
    try:
        if arguments:
            inspect.signature(value, follow_wrapped=False).bind({}, **arguments)
    except TypeError as error:
        message = f"its `arguments` do not fit the function ({error}); make the two agree"
        raise InputError(message) from None
    except ValueError:  # a compiled function may have no signature
        pass


class FunctionSimulation(Simulation):
    def __init__(
        self,
        target: Code | InMemoryObject,
        arguments: dict[str, Any],
        workspace: Workspace,
        variables: Sequence[Variable],
        outputs: Outputs,
        vectorized: bool,
        seed_as: str | None,
    ) -> None:
        function, self._scope = target.open(workspace)
        require_function(arguments, function)
        self._function = partial(function, **arguments) if arguments else function
        self._variables, self._outputs, self._seed_as = variables, outputs, seed_as
        self._chance = Chance()
        self.pointwise = not vectorized

    def blocks(self, request: Request) -> Iterator[Block]:
        evaluate = self._one_by_one if self.pointwise else self._at_once
        count = len(request.x)
        size = 1 if self.pointwise and request.singly else count
        for start in range(0, count, size):
            if start and request.overdue:
                return
            rows = range(start, start + size)
            yield self._chance.watching(partial(evaluate, request, rows), request.seed)

    def _one_by_one(self, request: Request, rows: range) -> Block:
        outputs, points = (
            self._outputs,
            as_points(self._variables, request.x[rows.start : rows.stop]),
        )
        values: list[list[float]] = []
        failures, flags = {}, 0
        with self._scope:
            for row, point in zip(rows, points, strict=True):
                answer = self._call(point, request.seed, request.numbers[row])
                if type(answer) is not Failure:
                    try:
                        values.append(outputs.row(answer))
                        continue
                    except BadAnswer as error:
                        answer = error.failure(answer)
                failures[len(values)] = answer.reason
                flags |= answer.flags
                values.append(outputs.missing)
        return Block(rows, outputs.table(values), failures, flags)

    def _at_once(self, request: Request, rows: range) -> Block:
        with self._scope:
            arrays = as_arrays(self._variables, request.x)
            answer = self._call(arrays, request.seed, request.numbers[0])
        if type(answer) is not Failure:
            try:
                return Block(rows, self._outputs.read(answer, len(rows)))
            except BadAnswer as error:
                answer = error.failure(answer)
        return answer.block(rows, self._outputs.failed(len(rows)), Flag.WHOLE_CALL)

    def _call(self, values: dict[str, Any], seed: int | None, number: int) -> Any:
        self._chance.seed(seed, number)
        if self._seed_as:
            values[self._seed_as] = seed_of(fresh_seed() if seed is None else seed, number)
        try:
            return self._function(values)
        except (Exception, SystemExit) as error:
            return Failure.of(error)
