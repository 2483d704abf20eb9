"""A model that is a pymoo problem."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from emo_ext.types import Floats
from emo_runner.core.texts import remembering, texts_in
from emo_runner.core.variables import Variable, as_points, spans
from emo_runner.core.variables.choice import Choice
from emo_runner.errors import shown
from emo_runner.models.code import Code, InMemoryObject, Within
from emo_runner.models.forms.pymoo_facts import (
    Facts,
    facts_of,
    front_of,
    is_looped,
    kind_of,
    make_problem,
)
from emo_runner.models.noise import Chance
from emo_runner.models.outputs import BadAnswer, Outputs, as_codes, column_of
from emo_runner.models.processes.isolation import run_isolated
from emo_runner.models.simulation import Block, Failure, Flag, Request, Simulation
from emo_runner.models.snapshot import Snapshot
from emo_runner.models.survey import require_answer, survey
from emo_runner.models.workspace.workspace import Workspace

# pymoo's own, which serves where all variables are discrete.
_EQUALITY_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Pymoo:
    """One of pymoo's names, or the user's code; and once it is surveyed, what that said."""

    target: str | Code | InMemoryObject
    facts: Facts | None = None
    front: Floats | None = None

    def open(self, workspace: Workspace, arguments: dict[str, Any]) -> tuple[Any, Within]:
        target = self.target
        value, scope = (
            (target, nullcontext()) if isinstance(target, str) else target.open(workspace)
        )
        with scope:
            return make_problem(value, arguments), scope

    def surveyed(self, arguments: dict[str, Any], with_front: bool) -> "Pymoo":
        target, ask = self.target, partial(_ask, arguments, with_front)
        if isinstance(target, Code):
            target, answer = survey(target, ask)
        else:
            answer = run_isolated(partial(ask, target, nullcontext()))
        facts, front = require_answer(answer)
        return replace(self, target=target, facts=facts, front=front)

    def described(
        self, arguments: dict[str, Any], snapshots: list[Snapshot]
    ) -> tuple[Facts, Callable[[], Floats | None]]:
        """Its facts, and a way to its front. Unless it is surveyed, it is made in this process."""
        if self.facts:
            return self.facts, lambda: self.front

        def asked(question: Callable[[Any], Any]) -> Any:
            with Workspace.in_place(snapshots) as workspace:
                problem, scope = self.open(workspace, arguments)
                with scope:
                    return question(problem)

        return asked(facts_of), partial(asked, front_of)


def _ask(
    arguments: dict[str, Any], with_front: bool, value: Any, scope: Within
) -> tuple[Facts, Floats | None]:
    with scope:
        problem = make_problem(value, arguments)
        return facts_of(problem), front_of(problem) if with_front else None


class PymooSimulation(Simulation):
    """`members` names the problem's `vars` that a variable's items stand for, if it is no one of
    them. `margin` is how far from 0 its H may be."""

    def __init__(
        self,
        target: Pymoo,
        arguments: dict[str, Any],
        workspace: Workspace,
        variables: Sequence[Variable],
        outputs: Outputs,
        members: dict[str, list[str]],
        margin: float | None,
    ) -> None:
        self._members, self._margin = members, margin or _EQUALITY_TOLERANCE
        self._problem, self._scope = target.open(workspace, arguments)
        self._variables, self._outputs = variables, outputs
        self._keys_of_out = [name for name in outputs.kept if name not in outputs.signed.values()]
        self.pointwise = is_looped(self._problem)
        self._chance = Chance(always=not self.pointwise)
        self._runner = _Runner(self._problem, self._keys_of_out, outputs.textual, self._chance)
        self._named = {str(name): name for name in getattr(self._problem, "vars", None) or ()}

    def blocks(self, request: Request) -> Iterator[Block]:
        count = len(request.x)
        size = 1 if self.pointwise and request.singly else count
        for start in range(0, count, size):
            if start and request.overdue:
                return
            evaluate = partial(self._evaluate, request, range(start, start + size))
            yield self._chance.watching(evaluate, request.seed)

    def _designs(self, x: Floats) -> Any:
        """As pymoo's own operators would hand them over."""
        problem, variables = self._problem, self._variables
        if self._named:
            return np.array([self._as_pymoo_has_it(each) for each in as_points(self._indexed, x)])
        if problem.n_var == 1 and (x.shape[1] > 1 or kind_of(problem.vtype) == "O"):
            objects = np.empty((len(x), 1), dtype=object)
            for i, point in enumerate(as_points(variables, x)):
                objects[i, 0] = point if len(point) > 1 else point[variables[0].name]
            return objects
        if self._dtype is not object:
            return x.astype(self._dtype, order="C")
        blocks = [each.values(x[:, span]).reshape(len(x), -1) for each, span in spans(variables)]
        numeric = all(block.dtype.kind in "biuf" for block in blocks)
        return np.hstack(blocks if numeric else [block.astype(object) for block in blocks])

    @cached_property
    def _dtype(self) -> type:
        types = {each.dtype for each in self._variables}
        if object in types:
            return object
        if types == {bool} and kind_of(self._problem.vtype) not in "iu":
            return bool
        return float if float in types else int

    @cached_property
    def _options(self) -> dict[str, list[Any]]:
        """Of the choices that the problem itself declares."""
        own = facts_of(self._problem).variables
        return {
            each.name: list(self._problem.vars[self._named[each.name]].options)
            for each in self._variables
            if own.get(each.name) == {"choice": list(each.options)} and not each.count
        }

    @cached_property
    def _indexed(self) -> list[Variable]:
        """The variables, giving the problem's own options and truth values."""
        return [
            Choice.among(each.name, range(len(each.options)))
            if each.name in self._options
            else Choice.among(each.name, (False, True), each.count)
            if each.dtype is bool
            else each
            for each in self._variables
        ]

    def _as_pymoo_has_it(self, point: dict[str, Any]) -> dict[Any, Any]:
        point |= {name: options[point[name]] for name, options in self._options.items()}
        for name, members in self._members.items():
            items = point.pop(name).tolist()
            point |= dict(zip(members, items, strict=True))
        return {theirs: point[name] for name, theirs in self._named.items()}

    def _evaluate(self, request: Request, rows: range) -> Block:
        problem, runner, size = self._problem, self._runner, self._problem.n_var
        designs = self._designs(request.x[rows.start : rows.stop])
        runner.seed, runner.numbers = request.seed, request.numbers[rows.start : rows.stop]
        runner.failures = {}
        if not self.pointwise:
            self._chance.seed(request.seed, request.numbers[0])
        with self._scope:
            problem.elementwise_runner = runner
            problem.n_var = designs.shape[-1] if size < 1 else size
            try:
                values = problem.evaluate(designs, return_as_dictionary=True)
            except (Exception, SystemExit) as error:
                return self._failed(rows, Failure.of(error))
            finally:
                problem.elementwise_runner, problem.n_var = runner.own, size
        try:
            table = self._table(values, len(rows))
        except BadAnswer as error:
            return self._failed(rows, error.failure(values))
        failures, flags = {}, 0
        unset = (table[:, 0] == np.inf) | (table[:, -1] == np.inf)
        for row in unset.nonzero()[0].tolist():
            failures[row] = "F, G or H was infinite, as pymoo makes them when they are not set"
        for row, failure in runner.failures.items():  # pymoo may have replaced their NaN
            table[row], failures[row] = np.nan, failure.reason
            flags |= failure.flags
        return Block(rows, table, failures, flags)

    def _failed(self, rows: range, failure: Failure) -> Block:
        return failure.block(rows, self._outputs.failed(len(rows)), Flag.WHOLE_CALL)

    def _table(self, values: dict[str, Any], count: int) -> Floats:
        outputs, m = self._outputs, len(self._outputs.objectives)
        if (shape := np.shape(values["F"])) != (count, m):
            raise BadAnswer(f"its F has the shape {shape}; expected a column per objective")
        table = outputs.failed(count)
        table[:, :m], table[:, -1] = values["F"], 0
        for name in self._keys_of_out:
            table[:, m + outputs.kept.index(name)] = column_of(
                values, name, count, name in outputs.textual
            )
        if outputs.signed and np.shape(values.get("H", ())) == (count, len(outputs.signed)):
            places = [m + outputs.kept.index(name) for name in outputs.signed.values()]
            table[:, places] = values["H"]
        excess = [values["G"]] if "G" in values else []
        excess += [abs(values["H"]) - self._margin] if "H" in values else []
        if excess and (each := np.concatenate(excess, axis=1)).shape[1] == len(outputs.constraints):
            table[:, m + len(outputs.kept) : -1] = each
        if "CV" in values:  # pymoo lets a problem add up its constraints itself
            excess = [np.reshape(values["CV"], (count, -1))]
        if excess:
            table[:, -1] = np.maximum(np.concatenate(excess, axis=1), 0).sum(axis=1)
        return table


class _Runner:
    """Stands in for an elementwise problem's runner, so that each design has its own seed and
    fails alone. A pool may pickle it, along with the problem."""

    def __init__(
        self, problem: Any, kept: Sequence[str], textual: frozenset[str], chance: Chance
    ) -> None:
        self._chance, self._textual = chance, textual
        self.own, self._looped = problem.elementwise_runner, is_looped(problem)
        self.seed: int | None = None
        self.numbers: Sequence[int] = ()
        self.failures: dict[int, Failure] = {}
        sizes = {"F": problem.n_obj, "G": problem.n_ieq_constr, "H": problem.n_eq_constr}
        self._sizes = {key: size for key, size in sizes.items() if size} | dict.fromkeys(kept, 1)

    def __call__(self, function: Any, designs: Any) -> list[dict[str, Any]]:
        answers = list(self.own(partial(self._one, function), list(enumerate(designs))))
        self.failures = {i: each for i, each in enumerate(answers) if type(each) is Failure}
        if not self.failures:
            return answers
        # pymoo stacks the answers, so a failed one needs the shape of the others.
        model = next((each for each in answers if type(each) is not Failure), None)
        blank = model or {key: np.zeros(size) for key, size in self._sizes.items()}
        return [blank if type(each) is Failure else each for each in answers]

    def _one(self, function: Any, numbered: tuple[int, Any]) -> dict[str, Any] | Failure:
        # A problem's own `do` may ask for more designs than it got.
        beyond = max(numbered[0] + 1 - len(self.numbers), 0)
        self._chance.seed(self.seed, self.numbers[numbered[0] - beyond] + beyond)
        try:
            out = function(numbered[1])
        except (Exception, SystemExit) as error:
            return Failure.of(error)
        # A design must not fail for the company that it has in a call, which varies.
        kept = out if not self._looped else {"CV": out["CV"]} if "CV" in out else {}
        for key, size in self._sizes.items():
            try:
                value = as_codes(out[key]) if key in self._textual else out[key]
                kept[key] = np.asarray(value, float).reshape(size)
            except (KeyError, TypeError, ValueError):
                return Failure(f'out["{key}"] must hold {size} numbers, not {shown(out.get(key))}')
        return _Coded(kept) if self._textual else kept


class _Coded(dict[str, Any]):
    """One design's values. If a pool pickles it, the texts go along with their codes."""

    def __reduce__(self) -> tuple[Any, ...]:
        arrays = [each for each in self.values() if getattr(each, "dtype", None) == np.float64]
        return remembering, ([text for each in arrays for text in texts_in(each)], dict(self))
