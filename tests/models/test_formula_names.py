"""Names that are no identifiers, in every place that takes a formula."""

import ast

import pytest
from hypothesis import given
from hypothesis import strategies as st

import emo_runner as emo
from emo_runner.models.forms.formula_text import parse, unparse, written
from support import rows_of

MIX = {"resin (%)": [0, 100], "oil (%)": [0, 100], "unit-cost": [0, 1], "flow (kg)": [0, 1]}


@given(st.text(min_size=1), st.text(min_size=1))
def test_any_name_survives_writing_and_parsing(first, second):
    tree = parse(f"{written(first)}*2 <= {written(second)} and kind == 'a  `b`'")
    for each in (tree, parse(unparse(tree))):
        names = {node.id for node in ast.walk(each) if isinstance(node, ast.Name)}
        assert names == {first, second, "kind"}
        assert each.values[1].comparators[0].value == "a  `b`"


@pytest.mark.parametrize(
    ("name", "spelling"),
    [
        ("resin (%)", "`resin (%)`"),
        ("Resin (%)", "`resin (%)`"),
        ("yield", "yield"),
        ("lambda", "`lambda`"),
        ("\u00b5", "\u00b5"),
        ("\u03bc", "\u00b5"),
        ("area m\u00b2", "`area m\u00b2`"),
        ("it's #1", "`it's #1`"),
        ("a`b", "`a``b`"),
        ("if", "`if`"),
    ],
)
def test_a_name_in_definitions_objectives_and_constraints(name, spelling):
    problem = emo.problem(
        variables={name: [0, 9]},
        define={"twice it": f"2*{spelling}"},
        minimize={"y": f"`twice it` + {spelling}"},
        constraints=[f"{spelling} <= 1"],
    )
    assert problem.evaluate([{name: 3}]).tolist() == [[9]]
    assert problem.violation([{name: 3}]).tolist() == [2]


@pytest.mark.parametrize(
    ("formula", "cure"),
    [
        ("resin", r"`resin \(%\)`, with the backquotes"),
        ("100 - resin (%)", r"backquotes: `resin \(%\)`"),
        ("`resin (%)` + oil (%)", r"backquotes: `oil \(%\)`"),
        ("'resin (%)' * 2", r"backquotes: `resin \(%\)`"),
        ("unit-cost", "backquotes: `unit-cost`"),
        ("flow (kg)", r"backquotes: `flow \(kg\)`"),
        ("`resin (%) + 1", "backquote"),
        ("`rosin (%)`", r"did you mean '`resin \(%\)`'"),
    ],
)
def test_the_message_shows_the_way(formula, cure):
    with pytest.raises(emo.InputError, match=cure):
        emo.problem(variables=MIX, minimize={"y": formula})


def test_beside_a_model_a_comparison_without_backquotes_is_not_taken_for_a_name():
    with pytest.raises(emo.InputError, match=r"backquotes: `oil \(%\)`"):
        emo.problem(dict, variables=MIX, minimize=["y"], constraints=["oil (%) <= 5"])


def test_surrogate_meets_a_band_on_such_a_name():
    problem = emo.problem(
        lambda design: {"y": design["x"], "pH value": 14 * design["x"]},
        variables={"x": [0, 1]},
        minimize=["y"],
        outputs=["pH value"],
        constraints=["abs(`pH value` - 7) <= 0.07"],
    )
    assert emo.solve(problem, "surrogate", evaluations=14).x[0, 0] == pytest.approx(0.5, abs=0.005)


def test_where_and_the_experiment_file(cli, write):
    study = """
evaluations: 200
solvers: [nsga2]
problems:
  - label: units
    variables: {resin (%): [0, 100]}
    maximize: {yield: "`resin (%)`"}
    minimize:
      waste (g): QUOTE`resin (%)` ** 2QUOTE
"""
    write("s.yaml", study.replace("QUOTE", ""))
    assert "needs quotes" in cli("run", "s.yaml", status=2).stderr
    write("s.yaml", study.replace("QUOTE", '"'))
    cli("run", "s.yaml", "--out", "out")
    done = cli("pick", "out", "--csv", "--where", "`waste (g)` <= 2500 and yield > 20")
    assert {20 < float(row["resin (%)"]) <= 50 for row in rows_of(done.stdout)} == {True}
    assert "`waste (g)`" in cli("pick", "out", "--where", "waste (g) < 5", status=2).stderr
