"""A model that is a Python function."""

import inspect
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from emo_ext.twister import seed_of
from emo_runner.core.variables import Variable, as_arrays, as_points
from emo_runner.errors import InputError
from emo_runner.models.code import Code, InMemoryObject
from emo_runner.models.noise import drew, fresh_seed, reseed
from emo_runner.models.outputs import Outputs
from emo_runner.models.simulation import (
    Block,
    Flag,
    Request,
    Simulation,
    crash_flag,
    users_traceback,
)
from emo_runner.models.workspace import Workspace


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


class _Failure(str):
    flags = 0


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
        self.pointwise = not vectorized

    def blocks(self, request: Request) -> Iterator[Block]:
        if not self.pointwise:
            yield self._at_once(request)
            return
        points, outputs = as_points(self._variables, request.x), self._outputs
        size, seed, numbers = 1 if request.singly else len(points), request.seed, request.numbers
        for start in range(0, len(points), size):
            if start and request.overdue:
                return
            rows: list[list[float]] = []
            failures, flags = {}, 0
            with self._scope:
                for i in range(start, start + size):
                    answer = self._call(points[i], seed, numbers[i])
                    if type(answer) is _Failure:
                        failures[len(rows)], flags = str(answer), flags | answer.flags
                        rows.append(outputs.missing)
                    else:
                        rows.append(outputs.row(answer))
            if request.singly and drew():
                flags |= Flag.DREW
            yield Block(range(start, start + size), outputs.table(rows), failures, flags)

    def _at_once(self, request: Request) -> Block:
        rows = range(len(request.x))
        with self._scope:
            values = as_arrays(self._variables, request.x)
            answer = self._call(values, request.seed, request.numbers[0])
        flags = Flag.DREW * drew()
        if type(answer) is _Failure:
            failures = dict.fromkeys(rows, str(answer))
            return Block(rows, self._outputs.failed(len(rows)), failures, flags | Flag.WHOLE_CALL)
        return Block(rows, self._outputs.read(answer, len(rows)), {}, flags)

    def _call(self, values: dict[str, Any], seed: int | None, number: int) -> Any:
        if seed is not None:
            reseed(seed, number)
        if self._seed_as:
            values[self._seed_as] = seed_of(fresh_seed() if seed is None else seed, number)
        try:
            return self._function(values)
        except (Exception, SystemExit) as error:
            failure = _Failure(users_traceback(error))
            failure.flags = crash_flag(error)
            return failure
