import json

import numpy as np
import pytest

import emo_runner as emo
from emo_runner.api.facades import inside_of
from emo_runner.core.space import unit_box
from emo_runner.indicators import INDICATORS
from emo_runner.indicators.reference import References
from support import DATA, custom_problem

GOLDEN = json.loads((DATA / "mpl_fronts.json").read_text())


@pytest.mark.parametrize(
    ("name", "x", "f"),
    [
        ("pl-a", [1, 2.5, 4], [0.672499, 0.672499, 0.461307, 0.0625, 3.0625]),
        (
            "pl-b",
            [0.3, 0.6, 0.5],
            [1.148, 1.232, 0.42, 1.952373, 2.149492, 1.882643, 0.951057, 0.309017, 0.959973],
        ),
        ("pl-c", [3, 4], [3, 4, 0.067199, -0.839072, 0.544021, 2.236068, 7.280110, 6.708204]),
    ],
)
def test_values(name, x, f):
    assert emo.problem(name).evaluate(x) == pytest.approx(f, abs=1e-6)


def test_the_optimum_of_pl_a_lies_on_the_unit_sphere():
    assert np.linalg.norm(emo.problem("pl-a").reference_front()[:, :3], axis=1) == pytest.approx(1)


@pytest.mark.parametrize(("name", "size"), [("mpl0", 3), ("mpl1", 22), ("mpl3", 22)])
def test_fronts_and_their_solutions(name, size):
    problem, points = emo.problem(name), GOLDEN[name]["front"]
    expected = np.array([np.concatenate(point["objectives"]) for point in points])
    assert len(expected) == size
    assert problem.evaluate([list(map(float, point["x"])) for point in points]) == pytest.approx(
        expected, abs=1e-6
    )
    assert sorted(problem.reference_front().tolist()) == sorted(expected.tolist())


def test_enumerating_mpl1_through_its_kernel():
    problem = emo.problem("mpl1")
    f, violation = inside_of(problem).model.function()(
        (np.arange(2**20)[:, None] >> np.arange(20) & 1).astype(float)
    )
    assert (violation == 0).sum() == 491_310
    assert (emo.rank(-f[violation == 0], chains=[[0, 1, 2], [3, 4, 5]]) == 0).sum() == 22


def test_no_random_point_beats_the_front_of_mpl2():
    problem = emo.problem("mpl2")
    front, f = (
        problem.reference_front(),
        problem.evaluate(np.random.default_rng(1).uniform(-3, 3, (50_000, 2))),
    )
    assert len(front) == 963
    assert not emo.rank(np.vstack([front, f]), chains=[[0, 1], [2, 3]])[:963].any()


def test_gross_indicators_of_a_perfect_first_level():
    problem = emo.problem("mpl1")
    front = problem.reference_front()
    found, references = (
        front[emo.rank(-front[:, [0, 3]]) == 0],
        References(inside_of(problem).priority, [], front),
    )
    gd, igd, delta = (
        INDICATORS[name].prepare(references).score(found) for name in ("gd", "igd", "delta")
    )
    assert (len(found), gd.any()) == (12, False)
    assert (
        igd.tolist() == delta.tolist() == pytest.approx([0.822012, -0.318087, 5.422215], abs=1e-6)
    )


@pytest.mark.parametrize(
    ("solver", "kind"),
    [
        ("basc", "levels"),
        ("pl-nsga2", "levels"),
        ("pc-nsga2", "chains"),
        ("pc-moead", "chains"),
        ("tan-priority", "chains"),
    ],
)
def test_tolerance_passes_near_ties_to_the_next_priority(solver, kind):
    def compute(x):
        return np.column_stack([x[:, 0], 1 - x[:, 0], 0 * x[:, 0]]), np.zeros(len(x))

    groups = {"levels": [["f1"], ["f2", "f3"]], "chains": [["f1", "f2"], ["f3"]]}[kind]
    for tolerance, expected in (({}, 0), ({"f1": 0.5}, 0.25)):
        problem = custom_problem(compute, unit_box(1), 3, tolerance=tolerance, **{kind: groups})
        assert emo.solve(problem, solver, evaluations=4000, population=20).f[:, 0] == pytest.approx(
            [expected], abs=0.01
        )


@pytest.mark.parametrize(
    ("problem", "solver", "words"),
    [
        ("mpl1", "basc", "not by chains; use .*pc-nsga2"),
        ("pl-a", "pc-moead", "not by levels; use .*basc"),
        ("cjsp", "moead-de-post", "real variables.*use .*basc"),
    ],
)
def test_a_refusal_names_the_solvers_that_fit(problem, solver, words):
    with pytest.raises(emo.InputError, match=words):
        emo.solve(emo.problem(problem), solver, evaluations=1000)
