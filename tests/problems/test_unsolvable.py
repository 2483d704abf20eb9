"""What emo cannot solve is refused with its cure before any evaluation, and the cures work."""

import itertools
import re

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Integer, Real
from scipy.spatial.distance import cdist

import emo_runner as emo
from support import own, study

BOX = {"x": [0, 1], "y": [0, 1], "z": [0, 1]}
# With x + y + z / 10 = 1, the least a = x and b = y ** 2 have a + sqrt(b) = 0.9.
FRONT = np.column_stack([np.linspace(0, 0.9, 50), np.linspace(0.9, 0, 50) ** 2])


def plant(d):
    flow = d["x"] + d["y"] + 0.1 * d["z"]
    return {"a": d["x"], "b": d["y"] ** 2, "flow": flow, "pumps": np.floor(3 * d["x"])}


def modelled(constraints, variables=BOX, **keys):
    keys = {"outputs": ["flow", "pumps"], "define": {"target": "1", "none": "0"}} | keys
    return emo.problem(
        plant,
        vectorized=True,
        variables=variables,
        minimize=["a", "b"],
        constraints=constraints,
        **keys,
    )


def written(constraints, variables=BOX, **define):
    return emo.problem(
        variables=variables,
        define={"flow": "x + y + 0.1 * z", "target": "1", "none": "0"} | define,
        minimize={"a": "x", "b": "y ** 2"},
        constraints=constraints,
    )


def distance(result):
    return cdist(FRONT, result.f).min(axis=1).mean()


DISGUISED = [
    "abs(flow - 1) <= 0",
    "none >= abs(FLOW - target)",
    "abs(flow - 1) - 0.0 <= 0",
    "abs(flow - 1) <= 1e-9",
    "abs(flow / 3e9 - 1) < 1e-6",
    "(flow - 1) ** 2 <= 1e-16",
    "2 * sqrt((flow - 1) ** 2 + abs(a - b)) <= 0",
    "1 <= flow <= 1",
    "0.9999999 <= flow <= 1.0000001",
    "flow >= 1 and x < 2 and flow <= target",
    ["flow <= 1", "z <= 0.9", "3 * flow - 3 >= 0"],
    ["flow - x <= z", "flow >= x + z"],
    "not (flow != 1)",
    "not (flow < 1 or flow > 1)",
    "flow == 1 or x > 2",
    "flow == 1 if z > 0.5 else flow == 0.9",
]


@pytest.mark.parametrize(
    "constraints",
    [*DISGUISED, "flow == 1", "target == flow", "0 <= x <= flow == 1", "x < 1 and a == 0.5"],
    ids=str,
)
def test_an_equality_on_a_models_value_is_refused(constraints):
    with pytest.raises(emo.InputError, match=r"constraints\[\d\]: .* no margin.*<= 0.01"):
        modelled(constraints)


def test_so_is_one_on_a_value_that_is_not_listed():
    with pytest.raises(emo.InputError, match=r"no margin.*under `outputs`"):
        modelled("flow == 1", outputs=[])
    with pytest.raises(emo.InputError, match=r"constraints\[0\]: .* no margin"):
        modelled("balanced", define={"balanced": "flow == 1"})


@pytest.mark.parametrize("constraints", [*DISGUISED, "balanced", "off", "off <= 0"], ids=str)
def test_a_formula_that_hides_an_equality_is_refused(constraints):
    with pytest.raises(emo.InputError, match="write it as `a == b`"):
        written(constraints, balanced="flow == 1", off="abs(flow - 1)")


@given(st.floats(-9, 9), st.floats(0.01, 100), st.sampled_from([0, 1e-3, 0.5]))
def test_opposite_limits_are_refused_only_without_room_between_them(exponent, factor, room):
    target = 10**exponent
    limits = [f"flow <= {target * (1 + room)}", f"{factor} * flow >= {factor} * {target}"]
    if room:
        modelled(limits)
    else:
        with pytest.raises(emo.InputError, match="no margin"):
            modelled(limits)


def test_the_command_names_the_line_and_calls_no_model(cli, write):
    write("m.py", "def evaluate(d):\n    print('PAID')\n")
    write("s.yaml", study(own(python="m.py:evaluate", outputs=["flow"], constraints="flow == 1")))
    done = cli("run", "s.yaml", status=2)
    assert "s.yaml:1: problems[0].constraints" in done.stderr
    assert "PAID" not in done.stdout + done.stderr


def test_a_margin_cures_it():
    assert distance(emo.solve(modelled("abs(flow - 1) <= 0.001"), evaluations=10_000)) < 0.01


@pytest.mark.parametrize(
    "constraint",
    [
        "flow == 1",
        "exp(8 * flow) == exp(8)",
        "tanh(50 * (flow - 1)) == 0",
        "(flow - 1) ** 2 == 0",
        "sqrt(flow - 0.9) == sqrt(0.1)",
    ],
)
def test_an_equality_of_the_variables_gives_the_front(constraint):
    assert distance(emo.solve(written(constraint), evaluations=4000)) < 0.01


STEPPED = {name: {"real": [0, 1], "step": 0.1} for name in "xyz"}


@pytest.mark.filterwarnings("ignore:a run ended on one design")
@pytest.mark.parametrize(
    ("make", "constraints", "variables"),
    [
        (modelled, "flow == 1", STEPPED),
        (written, ["flow <= 1", "flow >= 1"], STEPPED),
        (modelled, "round(pumps) == 1", BOX),
        (modelled, "max(0, 1 - flow) == 0", BOX),
        (modelled, "x + y == 1 and flow <= 1.05", BOX),
        (modelled, ["abs(x - y) <= 0.1", "flow >= 0.5", "flow <= 0.6"], BOX),
        (modelled, "0 <= flow <= 1e-20", BOX),
        (written, "1 <= 1 / (x + 1e-9) ** 4 - 1 <= 1.5", BOX),
        (written, "1 <= x <= 3", BOX | {"x": [0, 1e7]}),
        (written, "x == 0 or x >= 0.3", BOX),
        (written, "abs(z - 1) <= 0", BOX),
        (written, "z == 'on' or x > 2", BOX | {"z": {"choice": ["on", "off"]}}),
    ],
)
def test_equalities_that_can_be_met_stay_welcome(make, constraints, variables):
    problem = make(constraints, variables, **({"flow": "x + y"} if make is written else {}))
    assert emo.solve(problem, "nsga2", evaluations=8000).status == "ok"


def test_a_long_chain_of_names_is_checked_quickly():
    steps = {f"s{i + 1}": f"s{i} + 0.1 * s{i}" for i in range(1500)}
    with pytest.raises(emo.InputError, match="amounts to an equality"):
        written("s1500 <= 0", s0="abs(flow - 1)", **steps)


def test_a_test_with_branches_holds_where_its_branch_does():
    problem = written("x <= 0.5 if z > 0.5 else y <= 0.5")
    designs = [[0.2, 0.9, 0.9], [0.9, 0.2, 0.1], [0.9, 0.2, 0.9], [0.2, 0.9, 0.1]]
    assert (problem.violation(designs) == 0).tolist() == [True, True, False, False]


class Balance(ElementwiseProblem):
    def __init__(self, vtype=float):
        super().__init__(n_var=3, n_obj=2, n_eq_constr=1, xl=0, xu=1, vtype=vtype)

    def _evaluate(self, x, out):
        values = plant(dict(zip("xyz", x, strict=True)))
        out["F"], out["H"] = [values["a"], values["b"]], values["flow"] - 1


def test_a_pymoo_problems_equalities_need_a_margin():
    with pytest.raises(emo.InputError, match=r"`equality_margin: 0\.01`"):
        emo.problem(pymoo=Balance)
    result = emo.solve(emo.problem(pymoo=Balance, equality_margin=0.002), evaluations=6000)
    assert distance(result) < 0.02
    assert abs(result.x @ [1, 1, 0.1] - 1).max() <= 0.002
    discrete = emo.problem(pymoo=Balance, arguments={"vtype": int})
    assert len(np.unique(emo.solve(discrete, "nsga2", evaluations=200).f, axis=0)) == 2
    with pytest.raises(emo.InputError, match="no equality constraints"):
        emo.problem(pymoo="zdt1", equality_margin=0.1)


CITIES = np.random.default_rng(1).random((2, 5, 2))


def lengths(order):
    return [np.hypot(*(each[order] - each[np.roll(order, 1)]).T).sum() for each in CITIES]


class Tour(ElementwiseProblem):
    def __init__(self, low, high, named):
        self.low, self.named = low, named
        integers = {f"stop{i}": Integer(bounds=(low, high)) for i in range(5)}
        row = {"n_var": 5, "xl": low, "xu": high, "vtype": int}
        super().__init__(
            n_obj=2, **({"vars": {"v": Real(bounds=(0, 1))} | integers} if named else row)
        )

    def _evaluate(self, x, out):
        stops = np.array([x[f"stop{i}"] for i in range(5)] if self.named else x)
        assert stops.min() >= self.low
        out["F"] = lengths((stops - self.low) % 5)


@pytest.mark.filterwarnings("ignore:a run ended on one design")
@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize(("low", "high"), [(0, 4), (1, 5), (0, 5), (1, 6), (2, 6)])
def test_integers_that_may_be_an_order_are_refused_and_both_cures_work(low, high, named):
    with pytest.raises(emo.InputError, match="may be a permutation") as refusal:
        emo.problem(pymoo=Tour(low, high, named))
    cures = map(yaml.safe_load, re.findall("`(.*?)`", str(refusal.value)))
    order, integers = (emo.problem(pymoo=Tour(low, high, named), **each) for each in cures)

    result = emo.solve(order, "nsga2", evaluations=600, population=30)
    least = np.min([lengths(list(each)) for each in itertools.permutations(range(5))], axis=0)
    assert result.f.min(axis=0) == pytest.approx(least)
    assert (np.sort(result.x[:, -5:]) == np.arange(low, low + 5)).all()
    assert np.array_equal(order.evaluate(order.decode(result.x)), result.f)
    assert emo.solve(integers, "nsga2", evaluations=900, population=30).f.min() < least.min()


@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize(("low", "high"), [(0, 1), (0, 3), (0, 9), (-2, 2)])
def test_other_integers_need_no_word(low, high, named):
    assert emo.problem(pymoo=Tour(low, high, named)).upper[-1] == high


def test_a_named_integer_that_is_declared_again_may_repeat():
    problem = emo.problem(pymoo=Tour(0, 4, True), variables={"stop0": {"integer": [0, 4]}})
    assert problem.variables == ["v", *(f"stop{i}" for i in range(5))]
