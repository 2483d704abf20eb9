import itertools
import json
import shutil
from multiprocessing.pool import ThreadPool

import numpy as np
import pytest
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.variable import Binary, Choice, Integer, Real, Variable
from pymoo.indicators.igd import IGD
from pymoo.parallelization import StarmapParallelization
from pymoo.problems import get_problem
from pymoo.problems.functional import FunctionalProblem
from pymoo.problems.single.traveling_salesman import create_random_tsp_problem

import emo_runner as emo
from support import read_csv, study

TOWNS = np.array([[0, 0], [3, 0], [6, 0], [6, 4], [3, 4], [0, 4]])


def elementwise(function, **keys):
    class Mine(ElementwiseProblem):
        def _evaluate(self, x, out):
            out.update(function(x))

    return Mine(**{"n_obj": 2} | keys)


def solved(theirs, evaluations=400, **keys):
    return emo.solve(
        emo.problem(pymoo=theirs, **keys), "nsga2", evaluations=evaluations, population=20
    )


def seen_by(variables=None, **keys):
    seen = []
    solved(
        elementwise(lambda x: seen.append(x) or {"F": [0, 0]}, **keys),
        60,
        variables=variables or {},
    )
    return seen


@pytest.mark.parametrize("name", ["tnk", "g5", "df3", "c2dtlz2", "convex_dtlz2", "zdt5", "sphere"])
def test_objectives_and_violations_are_pymoos(name):
    from pymoo.core.evaluator import Evaluator
    from pymoo.core.population import Population

    ours = solved(name, **({"equality_margin": 1e-4} if name == "g5" else {})).population
    theirs = Evaluator().eval(get_problem(name), Population.new(X=ours.x))
    assert ours.f == pytest.approx(theirs.get("F"), rel=1e-12)
    assert ours.violation == pytest.approx(theirs.get("CV")[:, 0], rel=1e-12)
    assert name != "zdt5" or set(ours.x.ravel()) == {0, 1}


def test_an_order_can_be_declared():
    def tour(x):
        legs = np.linalg.norm(TOWNS[x] - TOWNS[np.roll(x, 1)], axis=1)
        return {"F": [legs.sum(), legs.max()]}

    theirs = elementwise(tour, n_var=6, xl=0, xu=5, vtype=int)
    assert solved(theirs, variables={"tour": {"permutation": 6}}).f.tolist() == [[20, 4]]
    with pytest.raises(emo.InputError, match="declares 5 values, but the problem's n_var is 6"):
        emo.problem(pymoo=theirs, variables={"tour": {"permutation": 5}})


def test_pymoos_own_tours_are_orders():
    theirs = create_random_tsp_problem(6)
    shortest = min(map(theirs.get_route_length, itertools.permutations(range(6))))
    assert solved(theirs).f[0, 0] == pytest.approx(shortest)


@pytest.mark.parametrize(
    ("vtype", "kind"),
    [(None, "f"), (int, "i"), (np.int32, "i"), (bool, "b"), (np.bool_, "b"), (np.float32, "f")],
)
def test_rows_have_the_problems_type(vtype, kind):
    rows = np.array(seen_by(n_var=2, xl=-0.5, xu=[2.5, 1], vtype=vtype))
    assert rows.dtype.kind == kind
    assert rows.min() >= -0.5
    assert (rows.max(axis=0) <= [2.5, 1]).all()


def test_named_variables_get_their_own_objects():
    options = [None, (1, 2), np.mean, "1", 1]
    named = {
        "r": Real(bounds=(0, 1)),
        5: Integer(bounds=(0, 3)),
        "b": Binary(),
        "c": Choice(options=options),
        "n": Choice(options=np.array([8, 16])),
        "order": Variable(),
    }
    seen = seen_by({"order": {"permutation": 3}}, vars=named)
    assert {(type(x["r"]), type(x[5]), type(x["b"])) for x in seen} == {(float, int, bool)}
    assert {id(x["c"]) for x in seen} == set(map(id, options))
    assert {x["n"] for x in seen} == {8, 16}
    assert all(sorted(x["order"]) == [0, 1, 2] for x in seen)


def test_encodings_that_only_operators_know():
    assert {x.dtype.kind for x in seen_by({"pick": {"binary": True, "count": 4}}, n_var=4)} == {"b"}
    assert {x.shape for x in seen_by({"x": {"real": [0, 1], "count": 3}})} == {(3,)}
    assert {x[0].shape for x in seen_by({"order": {"permutation": 4}}, n_var=1)} == {(4,)}
    assert {x[1] for x in seen_by({"x": [0, 1], "kind": {"choice": ["a", "b"]}}, n_var=2)} == {
        "a",
        "b",
    }


@pytest.mark.parametrize(
    "keys", [{"n_var": 2}, {"n_var": 2, "xl": 0, "xu": np.inf}, {}, {"vars": {"a": Real()}}]
)
def test_missing_bounds_name_their_cure(keys):
    with pytest.raises(emo.InputError, match="declare the encoding under `variables`"):
        emo.problem(pymoo=elementwise(None, **keys))


@pytest.mark.parametrize(
    "trouble",
    [lambda: 1 / 0, exit, dict, lambda: {"F": [0, 0]}, lambda: {"F": [np.inf, 0], "G": [0]}],
)
@pytest.mark.parametrize("keys", [{}, {"replace_nan_values_by": -1}])
def test_a_design_that_fails_does_so_alone(trouble, keys):
    calls = itertools.count(1)
    function = lambda x: {"F": [x[0], 1 - x[0]], "G": -1} if next(calls) % 10 else trouble()  # noqa: E731
    result = solved(elementwise(function, n_var=1, xl=0, xu=1, n_ieq_constr=1, **keys))
    assert result.failed_evaluations == 40
    assert result.population.f.sum(axis=1) == pytest.approx(1)


def test_a_problems_own_pool_and_callback_still_work():
    def function(x):
        return {"F": [x[0], 1 - x[0] if x[0] < 0.9 else 1 / 0]}

    counted, keys = [], {"n_var": 1, "xl": 0, "xu": 1}
    with ThreadPool(2) as pool:
        runner = StarmapParallelization(pool.starmap)
        pooled = solved(
            elementwise(
                function,
                elementwise_runner=runner,
                callback=lambda x, _: counted.append(len(x)),
                **keys,
            )
        )
    assert np.array_equal(pooled.f, solved(elementwise(function, **keys)).f)
    assert sum(counted) == 400 > pooled.failed_evaluations > 0


def test_functional_problems_and_violations_that_a_problem_adds_up():
    keys = {"n_var": 1, "xl": 0, "xu": 1}
    functional = FunctionalProblem(
        objs=[sum, lambda x: -x[0]], constr_ieq=[lambda x: 0.5 - x[0]], **keys
    )
    summed = elementwise(lambda x: {"F": [x[0], -x[0]], "CV": [max(0.5 - x[0], 0)]}, **keys)
    for theirs in (functional, summed):
        assert solved(theirs).x.min() == pytest.approx(0.525, abs=0.025)


@pytest.mark.parametrize(
    ("out", "words"),
    [({}, "when they are not set"), ({"F": np.zeros(3)}, "expected shape")],
)
def test_a_problem_that_never_works_says_why(out, words):
    class Broken(Problem):
        def _evaluate(self, x, values):
            values.update(out)

    with pytest.raises(RuntimeError, match=words):
        solved(Broken(n_var=1, n_obj=2, xl=0, xu=1))


def test_its_own_front_is_used_unless_it_needs_a_download(cli, write, tmp_path):
    write("m.py", "from pymoo.problems.multi.zdt import ZDT1")
    write(
        "s.yaml",
        study(
            {"label": "pz", "pymoo": "m.py:ZDT1"},
            {"label": "far", "pymoo": "kursawe"},
            evaluations=200,
        ),
    )
    cli("run", "s.yaml")
    (tmp_path / "m.py").unlink()
    folder = shutil.move(tmp_path / "results/s", tmp_path / "moved")
    cli("stats", folder, "--no-plots", "--indicator", "igd")
    expected = IGD(get_problem("zdt1").pareto_front())(emo.load(folder)[0].f)
    assert [
        float(row["value"])
        for row in read_csv(folder / "stats/indicators.csv")
        if row["indicator"] == "igd"
    ] == pytest.approx([expected, 0])
    references = json.loads((folder / "stats/references.json").read_text())
    methods = {(each["problem"], each["method"].split()[0]) for each in references}
    assert methods == {("pz", "analytic"), ("far", "pooled")}


def test_a_sampled_front_repeats():
    problem = emo.problem(pymoo="wfg4", arguments={"n_var": 6, "n_obj": 2})
    assert np.array_equal(problem.reference_front(), problem.reference_front())
    assert ((problem.reference_front() / [2, 4]) ** 2).sum(axis=1) == pytest.approx(1)
