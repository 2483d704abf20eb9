import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import emo_runner as emo
from emo_runner.api.facades import inside_of
from emo_runner.indicators.distance import igd

VARIABLES = {
    "a": [-9, 9],
    "n": {"integer": [1, 5]},
    "v": {"real": [0, 9], "count": 3},
    "kind": {"choice": ["no", "steel"]},
    "size": {"choice": [0.5, 8]},
}
POINT = [1.5, 2, 1, 2, 4, 1, 1]


def outcome(formula, constraints=()):
    problem = emo.problem(
        variables=VARIABLES, minimize={"y": formula}, constraints=list(constraints)
    )
    f, violation = inside_of(problem).model.function()(np.array([POINT], float))
    return violation[0] if constraints else f[0, 0]


arithmetic = st.recursive(
    st.sampled_from(["a", "n", "v[0]", "v[-1]", "size", "2", "0.25", "pi"]),
    lambda inner: (
        st.builds(
            "({} {} {})".format, inner, st.sampled_from(["+", "-", "*", "<", ">=", "=="]), inner
        )
        | st.builds("{}({})".format, st.sampled_from(["sin", "abs", "-", "floor", "atan"]), inner)
        | st.builds("({} if {} else {})".format, inner, inner, inner)
        | st.builds("max({}, {} / n)".format, inner, inner)
    ),
    max_leaves=12,
)


@given(arithmetic)
def test_formulas_agree_with_python(formula):
    assert outcome(formula) == pytest.approx(
        float(eval(formula, vars(math) | {"a": 1.5, "n": 2, "v": [1, 2, 4], "size": 8}))
    )


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("sum(v**2) + mean(v[1:]) + prod(v) + min(v)", 33),
        ("sum([1, 10, a] * v)", 27),
        ("kind == 'steel' and not A > 2", 1),
        (3, 3),
        ("7 // n % 2", 1),
        ("sum([1, 2]) * a", 4.5),
    ],
)
def test_lists_choices_and_constants(formula, expected):
    assert outcome(formula) == expected


@pytest.mark.parametrize(
    ("constraint", "expected"),
    [
        ("a <= 1", 0.5),
        ("a >= 1", 0),
        ("n < 2", 1e-12),
        ("2 <= a <= 3", 0.5),
        ("v <= 1", 4),
        ("a - 1", 0.5),
        ("a > 2 or n >= 5", 0.5),
        ("kind != 'steel'", 1),
        ("n == 2", 0),
        ("not n == 2", 1),
    ],
)
def test_violations(constraint, expected):
    assert outcome("a", [constraint]) == expected


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("__import__('os').getcwd()", "not allowed"),
        ("a.real", "not allowed"),
        ("[i for i in v]", "not allowed"),
        ("lambda: 1", "not a formula"),
        ("'a' * 9", "not allowed"),
        ("(b := 1)", "not allowed"),
        ("open(1)", "unknown function"),
        ("sqr(a)", "did you mean 'sqrt'"),
        ("sise", "did you mean 'size'"),
        ("a ^ 2", r"write \*\*"),
        ("9**9**9", "exponent"),
        ("v", "is a list"),
        ("v[3]", "0 to 2"),
        ("sum(v[2:1])", "picks nothing"),
        ("v[n]", "fixed whole"),
        ("sum(v + v[1:])", "different lengths"),
        ("kind + 1", "only be compared"),
        ("kind == 'stel'", "did you mean 'steel'"),
        ("sqrt(a, a)", "takes 1"),
        ("a +", "not a formula"),
        ("a" + "+a" * 5000, "deep"),
        ("-" * 15_000 + "a", "deep"),
        ("a" * 30_000, "characters"),
        ("9" * 400, "too large"),
    ],
    ids=lambda text: text[:16],
)
def test_everything_else_is_refused(formula, words):
    with pytest.raises(emo.InputError, match=rf"minimize\.y: .*{words}"):
        outcome(formula)


def test_a_named_test_as_a_constraint_must_hold():
    keys = {"variables": {"x": {"integer": [0, 3]}}, "minimize": {"a": "x", "b": "-x"}}
    problem = emo.problem(**keys, define={"ok": "x <= 1"}, constraints=["ok"])
    assert emo.solve(problem, "nsga2", evaluations=200).x.tolist() == [[0], [1]]


def test_the_deepest_formula_allowed_still_runs():
    assert outcome("a" + "+a" * 240) == 241 * 1.5


def test_zdt1_as_formulas_does_as_well_as_the_built_in_one():
    own = emo.problem(
        variables={"x": {"real": [0, 1], "count": 30}},
        define={"g": "1 + 9 * mean(x[1:])"},
        minimize={"f1": "x[0]", "f2": "g * (1 - sqrt(f1 / g))"},
    )
    front = emo.problem("zdt1").reference_front()
    ours, theirs = (
        igd(emo.solve(each, "nsga2", evaluations=30_000).f, front)
        for each in (own, emo.problem("zdt1"))
    )
    assert ours == pytest.approx(theirs, rel=0.15)
