"""`surrogate` sees a band around a model's value as two limits, however it is written."""

import moocore
import numpy as np
import pytest
from pymoo.core.problem import ElementwiseProblem

import emo_runner as emo
from emo_runner.api.facades import Problem
from support import rows_of

LIMITS = ["flow <= 1.01", "flow >= 0.99"]
FLOWS = np.linspace(0.9, 1.1, 38)


def pipe(design):
    a, b = design["a"], design["b"]
    return {"cost": a + b, "loss": 1 / a, "flow": a * b, "thin": 0.2 - a}


class Pipe(ElementwiseProblem):
    def __init__(self) -> None:
        super().__init__(n_var=2, n_obj=2, n_ieq_constr=1, n_eq_constr=1, xl=0.2, xu=3)

    def _evaluate(self, x, out):
        out["F"], out["G"], out["H"] = [x[0] + x[1], 1 / x[0]], x[0] - 4, x[0] * x[1] - 1


def piped(*constraints: str, **keys) -> Problem:
    return emo.problem(
        pipe,
        variables={"a": [0.2, 3], "b": [0.2, 3]},
        minimize=["cost", "loss"],
        outputs=["flow"],
        constraints=list(constraints),
        **keys,
    )


def error_of(problem: Problem, seed: int) -> float:
    a = np.linspace(0.995, 3, 200)
    front = np.column_stack([a + 0.99 / a, 1 / a])
    ranges = np.ptp(front, axis=0)
    f = emo.solve(problem, "surrogate", evaluations=100, seed=seed).f
    return moocore.igd_plus(f / ranges, front / ranges)


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize(
    "constraints",
    [
        LIMITS,
        ["abs(flow - 1) <= 0.01"],
        ["0.99 <= flow <= 1.01"],
        ["thin", "a <= 4", "0.01 > abs(1 - flow) and cost <= 9"],
    ],
    ids=["two limits", "abs", "chain", "among others"],
)
def test_a_band_gives_the_whole_front(constraints, seed):
    assert error_of(piped(*constraints), seed) < 0.006


@pytest.mark.parametrize("seed", [1, 2])
def test_so_does_a_pymoo_problems_equality(seed):
    assert error_of(emo.problem(pymoo=Pipe, equality_margin=0.01), seed) < 0.006


@pytest.mark.parametrize(
    ("constraint", "count"),
    [
        ("abs(flow - 1) < 0.01", 2),
        ("0.01 >= ABS(1 - flow)", 2),
        ("1.01 > flow > 0.99", 2),
        ("flow <= 1.01 and flow >= 0.99", 2),
        ("100 * abs(flow - target) / target <= 1", 2),
        ("0.01 - abs(flow - 1) >= 0", 2),
        ("abs(flow - 1) <= 0.05 * a and (cost <= 9 or loss <= 1)", 3),
        ("abs(flow - 1) + abs(a - 1) <= 0.05", 4),
        ("abs(flow - 1) >= 0.01", 0),
        ("abs(flow - 1) <= 0.01 or a >= 2", 0),
        ("not abs(flow - 1) <= 0.01", 0),
        ("-2 * abs(flow - 1) <= -0.01", 0),
        ("(flow - 1) * abs(flow - 1) <= 0.001", 0),
        ("abs(a - 1) <= 0.01", 0),
        ("flow <= 1", 0),
    ],
)
def test_the_sides_hold_exactly_where_the_constraint_does(constraint, count):
    problem = piped(constraint, define={"target": "1"})
    designs = np.column_stack([np.ones_like(FLOWS), FLOWS])
    answers = np.column_stack([problem.evaluate(designs), FLOWS])
    by_place = problem._inside.model.sides  # noqa: SLF001
    sides = [side(designs, answers) for each in by_place.values() for side in each]
    assert len(sides) == count
    if sides:
        holds = problem.violation(designs) == 0
        assert holds.any() and not holds.all()
        assert ((np.max(sides, axis=0) <= 0) == holds).all()


def recorded(cli, folder, problem: dict, evaluations: int) -> list[dict[str, str]]:
    problem = {"label": "p", "journal": True} | problem
    emo.run({"evaluations": evaluations, "seeds": 1, "problems": problem}, folder)
    return rows_of(cli("export", str(folder), "--history").stdout)


def test_the_history_keeps_one_value_for_a_band(cli, tmp_path):
    problem = {
        "python": pipe,
        "variables": {"a": [0.2, 3], "b": [0.2, 3]},
        "minimize": ["cost", "loss"],
        "outputs": ["flow"],
        "constraints": ["abs(flow - 1) <= 0.01"],
    }
    for row in recorded(cli, tmp_path / "out", problem, 24):
        assert list(row)[-2:] == ["error", "abs(flow - 1) <= 0.01"]
        assert float(row["abs(flow - 1) <= 0.01"]) == abs(float(row["flow"]) - 1) - 0.01


def test_a_recorded_equality_keeps_its_sign_for_a_longer_run(cli, tmp_path):
    problem = {"pymoo": Pipe, "equality_margin": 0.01}
    recorded(cli, tmp_path / "out", problem, 24)
    continued = recorded(cli, tmp_path / "out", problem, 40)
    assert continued == recorded(cli, tmp_path / "fresh", problem, 40)
    for row in continued:
        signed = float(row["x1"]) * float(row["x2"]) - 1
        assert (float(row["h1_signed"]), float(row["h1"])) == (signed, abs(signed) - 0.01)
