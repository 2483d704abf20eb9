"""A pymoo problem's variables: its own, and what `variables:` says in their place."""

from collections import defaultdict
from typing import Any

from emo_runner.core.variables import Variable, declare_all, spans
from emo_runner.errors import InputError, suggestion
from emo_runner.models.forms.pymoo_facts import Facts

# Two integers of two values each are far more often two switches than an order.
_SHORTEST_ORDER = 3

# For a variable with a count, the names under the problem's `vars` that its items stand for.
Members = dict[str, list[str]]


def pymoo_variables(facts: Facts, given: dict[str, Any]) -> tuple[list[Variable], Members]:
    """`given` replaces named variables one by one, and a row of them as a whole."""
    if facts.named:
        return _named(facts, given)
    if not given and (orders := _possible_orders(facts)):
        raise _unclear(facts, orders[0])
    variables = _declared(given or facts.variables)
    width = sum(each.width for each in variables)
    if facts.size <= 1:
        return variables, {}
    if width != facts.size:
        raise InputError(
            f"declares {width} values, but the problem's n_var is {facts.size}; make them equal",
            "variables",
        )
    own = list(facts.variables.values())
    return [_within_bounds(each, own[span]) for each, span in spans(variables)], {}


def _named(facts: Facts, given: dict[str, Any]) -> tuple[list[Variable], Members]:
    """A new name stands for a group of integers that may be an order."""
    orders = [names for names in _possible_orders(facts) if not given.keys() & names]
    members: Members = {}
    for each in declare_all({k: v for k, v in given.items() if k not in facts.variables}):
        group = next((names for names in orders if len(names) == each.count), None)
        if group is None:
            message = f"the problem has no such variable; {suggestion(each.name, facts.variables)}"
            raise InputError(message, "variables", each.name)
        members[each.name] = group
        orders.remove(group)
    if orders:
        raise _unclear(facts, orders[0])
    owners = {member: name for name, group in members.items() for member in group}
    names = [owners.get(name, name) for name in facts.variables]
    declarations = facts.variables | given
    return [
        _within_bounds(each, [facts.variables[name] for name in members.get(each.name, ())])
        for each in _declared({name: declarations[name] for name in names})
    ], members


def _declared(declarations: dict[str, Any]) -> list[Variable]:
    vague = [name for name, each in declarations.items() if each is None]
    if vague or not declarations:
        what = vague[0] if vague else "its variables"
        raise InputError(
            f"the problem gives no finite bounds or no type for {what}; set its xl and xu, or "
            "declare the encoding under `variables`",
            "pymoo",
        )
    variables = declare_all(declarations)
    for each in variables:
        if each.when or each.is_composite:
            message = (
                "a pymoo problem takes one plain value for each of its variables; use `python`"
            )
            raise InputError(message, "variables", each.name, "when" if each.when else each.keyword)
    return variables


def _bounds(declaration: Any, kind: str) -> tuple[float, ...]:
    return tuple(declaration.get(kind, ())) if isinstance(declaration, dict) else ()


def _possible_orders(facts: Facts) -> list[list[str]]:
    """Groups of n integers with the same n values, or n + 1 as where the end is left open."""
    groups = defaultdict(list)
    for name, declaration in facts.variables.items():
        if bounds := _bounds(declaration, "integer"):
            groups[bounds].append(name)
    return [
        names
        for (low, high), names in groups.items()
        if len(names) >= _SHORTEST_ORDER and low >= 0 and high - low + 1 - len(names) in (0, 1)
    ]


def _unclear(facts: Facts, names: list[str]) -> InputError:
    low, high = facts.variables[names[0]]["integer"]
    count, name = len(names), "x"
    while name in facts.variables:
        name += "s"
    cures = [f"{{permutation: {count}}}", f"{{integer: [{low}, {high}], count: {count}}}"]
    order, integers = (f"`variables: {{{name}: {each}}}`" for each in cures)
    message = (
        f"its {count} integers {names[0]} to {names[-1]} may be a permutation, which pymoo leaves "
        f"to its operators. If they are, add {order}; if they may repeat, add {integers}"
    )
    if not facts.named and count < facts.size:
        message += f". List all its {facts.size} values there, in their order"
    return InputError(message, "pymoo")


def _within_bounds(variable: Variable, own: list[Any]) -> Variable:
    """Fitted to the bounds of the problem's `own` variables in its place, if those agree."""
    bounds = {_bounds(each, "integer") or _bounds(each, "real") for each in own}
    shared = bounds.pop() if len(bounds) == 1 else ()
    return variable.fitted_to(*shared) if shared else variable
