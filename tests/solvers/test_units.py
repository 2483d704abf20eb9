"""On a user's own objectives, units change nothing; and values beyond the limits are refused."""

import numpy as np
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.rnsga2 import RNSGA2
from scipy.spatial.distance import cdist

import emo_runner as emo
from emo_runner.errors import RunError
from emo_runner.loading.experiment import load_experiment
from emo_runner.solvers import SOLVERS
from emo_runner.solvers.registry import Use
from support import ROOT, own

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

LINE = np.linspace(0, 1, 100)
FRONT = np.column_stack([LINE, 1 - np.sqrt(LINE)])
WEIGHTS = np.random.default_rng(0).integers(1, 64, (2, 24)) / 512
UNWRAPPED = [each for each in SOLVERS if each.loop and not (each.wrapper or each.provider)]


def curve(unit=1.0, shift=0.0, penalty=None):
    """ZDT1 on four variables, with its second objective in another unit."""
    b = "unit * (g * (1 - sqrt(x[0] / g)) + shift)"
    return emo.problem(
        variables={"x": {"real": [0, 1], "count": 4}},
        arguments={"unit": unit, "shift": shift},
        define={"g": "1 + 3 * mean(x[1:])"},
        minimize={"a": "x[0]", "b": f"{penalty} if x[1] > 0.5 else {b}" if penalty else b},
    )


def bits(unit=1.0, shift=0.0):
    return emo.problem(
        variables={"x": {"binary": True, "count": 24}},
        arguments={"u": WEIGHTS[0], "v": WEIGHTS[1], "unit": unit, "shift": shift},
        minimize={"a": "sum(u * x)", "b": "unit * (sum(v * (1 - x)) + shift)"},
    )


def distance(front, f):
    return cdist(front, f).min(axis=1).mean()


@pytest.mark.parametrize("solver", UNWRAPPED, ids=lambda solver: solver.name)
def test_no_solver_goes_by_the_units(solver):
    make = bits if solver.variables == ("binary",) else curve

    def solved(unit, shift):
        keys = {"evaluations": 20 if solver.use is Use.EXPENSIVE else 600, "population": 15}
        if solver.name == "parego":
            keys |= {"first_designs": 12, "predictions": 500}
        if solver.name == "r-nsga2":
            keys["reference_points"] = [0, unit * shift]
        result = emo.solve(make(unit, shift), solver.name, **keys)
        return result.population.x, result.f / [1, unit] - [0, shift]

    x, f = solved(1, 0)
    for unit in (2.0**10, 2.0**-50, 2.0**-664):  # these round nothing; the last is about 1e-200
        assert np.array_equal(solved(unit, 0)[0], x)
    for unit, shift in ((1e15, 0), (1e-15, -1000)):
        assert distance(f, solved(unit, shift)[1]) < 0.15


def all_in(unit):
    """Both objectives in one unit, so that products of the two may underflow."""
    objectives = {"a": "unit * x", "b": "unit * (1 - x * x + y)"}
    variables = {"x": [0, 1], "y": [0, 1]}
    return emo.problem(variables=variables, arguments={"unit": unit}, minimize=objectives)


@pytest.mark.parametrize("name", ["sms-emoa", "mo-cma-es", "moead", "rvea", "spea2"])
def test_objectives_that_are_all_tiny_change_nothing(name):
    runs = [emo.solve(all_in(unit), name, evaluations=600, population=15) for unit in (1, 2**-600)]
    assert np.array_equal(runs[0].population.x, runs[1].population.x)


@pytest.mark.parametrize(
    "solver",
    [each for each in UNWRAPPED if each.scales == "matter" and each.variables != ("binary",)],
    ids=lambda solver: solver.name,
)
def test_no_absolute_constant_acts_on_small_objectives_without_scaling(solver):
    keys = {"evaluations": 300, "population": 15, "normalize": False}
    if solver.name == "maoea-igd":
        keys["nadir_generations"] = 5
    runs = [emo.solve(all_in(2.0**power), solver.name, **keys) for power in (-5, -30, -300)]
    assert np.array_equal(runs[0].population.x, runs[1].population.x)
    assert np.array_equal(runs[0].population.x, runs[2].population.x)


@pytest.mark.parametrize("name", ["age-moea", "age-moea2", "ar-moea", "moead-gen"])
def test_small_objectives_give_a_good_front_beside_penalties_and_initial_designs(name):
    problem = emo.problem(
        variables={"x": [0, 1], "y": [0, 1]},
        minimize={"a": "1e-9 * x", "b": "1e6 if y > 0.3 else 1e-9 * (1 - sqrt(x) + y)"},
        initial=[{"x": 0.25, "y": 0}],
    )
    f = emo.solve(problem, name, evaluations=2000, population=30, normalize=False).f
    assert distance(FRONT, f / 1e-9) < 0.03


def test_objectives_that_are_all_tiny_are_refused_without_scaling():
    with pytest.raises(RunError, match="reach 1e-140; remove `normalize: false`"):
        emo.solve(all_in(1e-180), "rvea", evaluations=600, population=15, normalize=False)


@pytest.mark.parametrize("unit", [20, 1e-15])
def test_moead_spans_the_front_unless_normalize_is_turned_off(unit):
    def gap(**keys):
        f = emo.solve(curve(unit), "moead", evaluations=4000, population=30, **keys).f
        return distance(FRONT, f / [1, unit])

    assert gap() < 0.05 < gap(normalize=False)


@pytest.mark.parametrize("penalty", [1e9, 1e300])
@pytest.mark.parametrize("name", ["moead-de", "spea2"])
def test_a_penalty_sets_no_scale(name, penalty):
    f = emo.solve(curve(1e-6, penalty=penalty), name, evaluations=3000, population=30).f
    assert distance(FRONT, f[f[:, 1] < 1] / [1, 1e-6]) < 0.03


PLUG_IN = """
import numpy as np
import emo_runner as emo

@emo.register_solver("summed")
def summed(search, first: int = 0):
    x = search.generator.random((first, 4))
    population = search.evaluate(x) if first else search.random_population()
    while search.running(population):
        both = population + search.evaluate(search.generator.random((10, 4)))
        population = both[both.f.sum(axis=1).argsort()[:10]]
    return population
"""


@pytest.mark.parametrize("first", [0, 1, 10])
def test_a_plug_in_sees_no_units_however_it_begins(write, cli, tmp_path, first):
    write("p.py", PLUG_IN)
    entry = (
        "{label: L, variables: {x: {real: [0, 1], count: 4}}, minimize: {a: 'x[0]', b: 'U*x[1]'}}"
    )
    problems = [entry.replace("L", f"p{unit}").replace("U", str(unit)) for unit in (1, 1024)]
    solvers = (
        f"[{{name: summed, first: {first}, normalize: [false]}}, {{name: summed, first: {first}}}]"
    )
    text = f"plugins: [p.py]\nevaluations: 300\npopulation: 10\nsolvers: {solvers}\n"
    write("s.yaml", text + f"problems: [{', '.join(problems)}]")
    cli("run", "s.yaml", "--out", "out")
    x = {(run.problem, run.solver): run.population.x for run in emo.load(tmp_path / "out")}
    assert np.array_equal(x["p1", "summed"], x["p1024", "summed"])
    assert not np.array_equal(*(x[each, "summed-normalize=false"] for each in ("p1", "p1024")))


def test_a_pymoo_algorithm_sees_no_units():
    runs = [emo.solve(curve(u), pymoo=MOEAD, evaluations=300, population=20) for u in (1, 1024)]
    assert np.array_equal(runs[0].population.x, runs[1].population.x)


def test_a_pymoo_algorithm_keeps_its_own_sampling_and_reference_points():
    start = np.random.default_rng(1).random((10, 4))
    result = emo.solve(curve(), pymoo=NSGA2(10, sampling=start), evaluations=10, population=10)
    assert set(map(tuple, result.population.x)) == set(map(tuple, start))
    aimed = RNSGA2(np.array([[0.25, 100.4]]), pop_size=20)
    f = emo.solve(curve(shift=100), pymoo=aimed, evaluations=1500, population=20).f
    assert np.median(f, axis=0) == pytest.approx([0.3, 100.45], abs=0.1)


FACTORY = {
    "name": "mobcpp",
    "orders": str(ROOT / "configs/examples/factory_orders.csv"),
    "recipes": str(ROOT / "configs/examples/factory_recipes.csv"),
}
FORMULAS = own(minimize={"a": "x", "b": "-x"})


@pytest.mark.parametrize(
    ("problem", "solver", "former", "stays"),
    [
        ("zdt1", "moead", "7ce82361150decd408bd", True),
        ("zdt1", {"name": "moead", "normalize": True}, "28b9c83ffc5d7bec11b8", True),
        ("mobcpp", "mo-gomea", "817491ce4e9241469b4b", True),
        (FORMULAS, "nsga2", "a4046dfbe9a2cfc92b0a", True),
        (FORMULAS, {"name": "moead", "normalize": False}, "d849d8adb55aa0a77dc3", True),
        (FORMULAS, "moead", "d849d8adb55aa0a77dc3", False),
        (FORMULAS, "nsga3", "f98a32fe1f8f8b3682c3", False),
        (FORMULAS, {"name": "moead", "normalize": True}, "dcadf948b8e3462b1fd1", False),
        (FACTORY, "nsga2", "c1309756370749ce6780", True),
        (FACTORY, "mo-gomea", "56b5f06c2d205476ed61", False),
        (FACTORY, "auto", "eebf17455e0c550913e7", False),
    ],
)
def test_stored_runs_are_reused_only_where_the_result_is_the_same(problem, solver, former, stays):
    """The keys are those that emo gave before `normalize` had a default of its own."""
    experiment = load_experiment({"evaluations": 2000, "problems": [problem], "solvers": [solver]})
    assert (experiment.cells[0].key == former) == stays


@pytest.mark.parametrize("name", ["auto", "nsga2", "moead", "surrogate"])
@pytest.mark.parametrize(
    ("a", "words"),
    [
        ("1e160 * (x + y)", r"a reaches .*e\+160.*only up to 1e\+150"),
        ("-1e200 * (1 - x)", r"a reaches -.*only up to 1e\+150"),
        ("exp(600 * x)", r"only up to 1e\+150"),
        ("1e-299 * (x + y)", r"values of a stay within .* reach 1e-210"),
    ],
)
def test_values_beyond_the_limits_are_refused(name, a, words):
    problem = emo.problem(variables={"x": [0, 1], "y": [0, 1]}, minimize={"a": a, "b": "1 - x + y"})
    with pytest.raises(RunError, match=words):
        emo.solve(problem, name, evaluations=40 if name == "surrogate" else 600, population=20)


def test_huge_values_end_a_run_before_its_budget_is_paid():
    calls = []

    def model(design):
        calls.append(design)
        return {"f1": 1e200 * design["x"], "f2": -design["x"]}

    with pytest.raises(RunError, match="f1 reaches"):
        emo.solve(emo.problem(model, **own()), evaluations=500)
    assert len(calls) <= 16


@pytest.mark.parametrize("seed", range(1, 7))
def test_medleys_front_grows_again_after_huge_values_have_shrunk_it_to_a_point(seed):
    objectives = {"a": "x", "b": "exp(600 * y) - x"}
    problem = emo.problem(variables={"x": [0, 1], "y": [0, 1]}, minimize=objectives)
    assert len(emo.solve(problem, "medley", evaluations=4000, population=30, seed=seed).f) == 30


@pytest.mark.parametrize("name", ["auto", "nsga2", "moead-de"])
@pytest.mark.parametrize("b", ["1e300 if x < 0.2 or y > 0.5 else 1 - x + y", "exp(600 * y) - x"])
def test_huge_values_that_only_mark_bad_designs_are_welcome(name, b):
    problem = emo.problem(variables={"x": [0, 1], "y": [0, 1]}, minimize={"a": "x", "b": b})
    f = emo.solve(problem, name, evaluations=4000, population=30).f
    ordinary = f[f[:, 1] < 2]
    assert len(ordinary) > 15
    assert np.quantile(ordinary.sum(axis=1), [0, 0.8]) == pytest.approx(1, abs=0.1)
