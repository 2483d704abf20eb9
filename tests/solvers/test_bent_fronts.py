"""Whatever `auto` chooses returns a bent front whole, and neither penalties nor poles spoil it."""

import numpy as np
import pytest

import emo_runner as emo

OTHERS = {"y": {"real": [0, 1], "count": 3}}
OFF = "sum((y - 0.3)**2)"
UNIT = {"x": [0, 1]} | OTHERS
SIDES = {"b": [10, 200], "h": [10, 200]}
BEAM = {"area": "b * h", "sag": "1e7 / (b * h**3)"}
FAILURE = {"cost": "exp(15 * x)", "p": "10**(-12 * x)"}

# A true end must not be taken for a pole.
pytestmark = pytest.mark.filterwarnings("error:.*grows without limit")


def solved(evaluations, seed=1, **keys):
    return emo.solve(emo.problem(label="p", **keys), evaluations=evaluations, seed=seed)


def assert_whole(values, low, high, within=0.05):
    """Both ends are there, and no decade between is empty."""
    assert values.min() == pytest.approx(low, rel=within)
    assert values.max() == pytest.approx(high, rel=max(within, 0.3))
    assert np.diff(np.sort(np.log10(values))).max() < 1


@pytest.mark.parametrize(("evaluations", "solver"), [(100, "surrogate"), (3000, "medley")])
@pytest.mark.parametrize("seed", [1, 2])
class TestWithoutPriorities:
    def test_a_beam(self, evaluations, solver, seed):
        result = solved(evaluations, seed, variables=SIDES, minimize=BEAM)
        assert result.choice.startswith(solver)
        assert_whole(result.f[:, 0], 100, 40_000)
        assert_whole(result.f[:, 1], 0.00625, 1000)

    def test_an_exponential(self, evaluations, solver, seed):
        minimize = {"a": "exp(20 * x)", "b": f"1 - x + {OFF}"}
        f = solved(evaluations, seed, variables=UNIT, minimize=minimize).f
        assert_whole(f[:, 0], 1, np.exp(20))

    def test_a_reliability_of_twelve_nines(self, evaluations, solver, seed):
        keys = {"minimize": {"cost": f"x + {OFF}"}, "maximize": {"r": "1 - 10**(-12 * x)"}}
        assert_whole(1 - solved(evaluations, seed, variables=UNIT, **keys).f[:, 1], 1e-12, 1, 0.1)

    def test_a_maximised_life(self, evaluations, solver, seed):
        keys = {"minimize": {"mass": f"x + {OFF}"}, "maximize": {"life": "exp(20 * x)"}}
        assert_whole(1 / solved(evaluations, seed, variables=UNIT, **keys).f[:, 1], np.exp(-20), 1)

    def test_all_of_a_small_front(self, evaluations, solver, seed):
        keys = {"variables": {"n": {"integer": [1, 20]}, "spare": {"integer": [0, 9]}}}
        f = solved(evaluations, seed, minimize={"cost": "n + spare", "p": "0.3**n"}, **keys).f
        assert f[:, 0].tolist() == [*range(1, 21)]

    @pytest.mark.parametrize("penalty", ["1e9", "1e15"])
    def test_a_penalty_on_a_bent_front(self, evaluations, solver, seed, penalty):
        minimize = {"cost": f"x + {OFF}", "p": f"{penalty} if x < 0.25 else 10**(-12 * x)"}
        p = solved(evaluations, seed, variables=UNIT, minimize=minimize).f[:, 1]
        assert np.count_nonzero(p > 1) <= 1
        assert_whole(p[p < 1], 1e-12, 1e-3, 0.7 if solver == "surrogate" else 0.05)


@pytest.mark.parametrize("seed", [13, 14])
def test_surrogate_reaches_a_tail_that_its_first_designs_did_not_show(seed):
    variables = SIDES | {"y": {"real": [0, 1], "count": 4}}
    f = solved(80, seed, variables=variables, minimize=BEAM | {"area": f"b * h * (1 + {OFF})"}).f
    assert f[:, 0].min() < 110
    assert f[:, 1].min() < 0.0065


def test_a_small_front_outlasts_the_small_population():
    """medley works with 32 designs here, and 80 are optimal."""
    minimize = {"cost": "sum(n)", "p": "sum(0.5**n)"}
    f = solved(4000, variables={"n": {"integer": [1, 40], "count": 2}}, minimize=minimize).f
    assert f[:, 0].tolist() == [*range(2, 81)]


def test_surrogate_learns_from_a_penalty_as_from_a_failure():
    def model(answer):
        def objectives(design):
            x = design["x"]
            g = 1 + 9 * x[1:].mean()
            is_bad = (x[0] < 0.2 and x[1] < 0.6) or x[2] > 0.7
            return {"a": x[0], "b": answer if is_bad else g * (1 - (x[0] / g) ** 0.5)}

        return objectives

    keys = {"variables": {"x": {"real": [0, 1], "count": 4}}, "minimize": ["a", "b"]}
    assert solved(60, python=model(1e9), **keys).f[:, 1].min() < 0.01


@pytest.mark.parametrize(("evaluations", "solver"), [(150, "surrogate"), (5000, "pl-cascade")])
def test_a_bent_last_level(evaluations, solver):
    result = solved(
        evaluations,
        variables=SIDES | OTHERS,
        minimize={"c": f"1 + {OFF}"} | BEAM,
        levels=[["c"], ["area", "sag"]],
        within={"c": "1%"},
    )
    assert result.choice.startswith(solver)
    assert_whole(result.f[:, 2], 0.00625, 1000)


@pytest.mark.filterwarnings("ignore:a run had not converged")
@pytest.mark.parametrize("evaluations", [4000, 20_000])
def test_a_bent_first_level(evaluations):
    keys = {"minimize": FAILURE | {"c": OFF}, "levels": [["cost", "p"], ["c"]]}
    assert_whole(solved(evaluations, variables=UNIT, **keys).f[:, 1], 1e-12, 1, 0.3)


def test_tiny_probabilities_do_not_tie_on_the_first_level():
    result = solved(
        5000,
        variables={"x": [0, 1], "z": [0, 1]},
        minimize={"p": "10**(-12 * x)", "a": "z + x", "b": "1 - z + x"},
        levels=[["p"], ["a", "b"]],
    )
    assert result.f[:, 0] == pytest.approx(1e-12, rel=0.01, abs=0)
    assert np.ptp(result.f[:, 1]) > 0.95
    assert result.margins[0] < 1e-14


@pytest.mark.parametrize(("evaluations", "solver"), [(100, "surrogate"), (3000, "pc-nsga2")])
def test_bent_chains(evaluations, solver):
    keys = {"minimize": FAILURE | {"c": OFF}, "chains": [["cost", "c"], ["p"]]}
    result = solved(evaluations, variables=UNIT, **keys)
    assert result.choice.startswith(solver)
    assert_whole(result.f[:, 1], 1e-12, 1)


def test_bent_bits():
    minimize = {"cost": "sum(k)", "p": "0.5**sum(k)"}
    result = solved(20_000, variables={"k": {"binary": True, "count": 40}}, minimize=minimize)
    assert result.choice.startswith("mo-p3")
    assert result.f[:, 0].tolist() == [*range(41)]


@pytest.mark.parametrize(
    ("variables", "gap"),
    [(UNIT, "x"), (UNIT, "abs(x - 0.4)"), (UNIT | {"z": [0, 1]}, "abs(x - z)")],
)
def test_the_front_ends_before_a_pole(variables, gap):
    with pytest.warns(UserWarning, match="b grows without limit as a nears its best"):
        f = solved(10_000, variables=variables, minimize={"a": gap, "b": f"(1 + {OFF}) / {gap}"}).f
    assert 2e-4 < f[:, 0].min() < 5e-3
    assert np.count_nonzero(f[:, 1] < 30) > len(f) / 3


@pytest.mark.parametrize(
    ("bounds", "constraints", "least"), [([1e-12, 1], [], 1e-12), ([0, 1], ["x >= 1e-7"], 1e-7)]
)
def test_a_bound_or_a_constraint_makes_a_true_end(bounds, constraints, least):
    keys = {"minimize": {"a": "x", "b": f"(1 + {OFF}) / x"}, "constraints": constraints}
    assert_whole(solved(20_000, variables={"x": bounds} | OTHERS, **keys).f[:, 0], least, 1)


def test_an_optimum_just_before_a_pole_is_a_true_end():
    minimize = {"error": "h**2 + 1e-16 / h", "work": "1 / h"}
    f = solved(10_000, variables={"h": [0, 1]}, minimize=minimize).f
    assert f[:, 0].min() == pytest.approx(3 * 0.5e-16 ** (2 / 3), rel=0.01)


@pytest.mark.parametrize("penalty", ["1e9 * max(0.3 - x, 0)", "1e6 * (x < 0.3)", "1e9 * (x < 0.3)"])
@pytest.mark.parametrize("evaluations", [80, 5000])
def test_an_added_penalty_is_never_picked(tmp_path, penalty, evaluations):
    minimize = {"mass": f"x + {OFF}", "sag": f"1 / x + {penalty}"}
    problem = {"label": "p", "variables": {"x": [0.1, 1]} | OTHERS, "minimize": minimize}
    folder = emo.run({"evaluations": evaluations, "problems": problem}, tmp_path, 1)
    x = np.array([row["x"] for row in emo.pick(folder, count=200)])
    assert len(x) > 15
    assert 0.2999 < x.min() < 0.34


def test_a_step_is_no_pole():
    minimize = {"cost": "x + (1000 if x > 0.5 else 0)", "wait": "max(0.5001 - x, 0)"}
    assert solved(5000, variables={"x": [0, 1]}, minimize=minimize).f[:, 1].min() == 0


def test_dominance_resistant_designs_do_not_fill_the_result():
    shares = {"a": "x * z", "b": "x * (1 - z)", "c": "(1 - x)"}
    minimize = {name: f"{share} * (1 + 1000 * {OFF})" for name, share in shares.items()}
    f = solved(10_000, variables=UNIT | {"z": [0, 1]}, minimize=minimize).f
    assert f.min(axis=0).tolist() == [0, 0, 0]
    assert f.sum(axis=1).max() < 1.5
