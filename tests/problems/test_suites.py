"""The numbered suites and RE: values, constraints and bounds."""

import itertools
import json
from textwrap import dedent

import moocore
import numpy as np
import pytest
from pymoo.problems import get_problem

import emo_runner as emo
from emo_ext.evaluator import Evaluator
from emo_ext.rng import Rng
from emo_runner.api.facades import inside_of
from emo_runner.problems import PROBLEMS
from support import DATA, read_csv

GOLDEN = json.loads((DATA / "more_problems.json").read_text())
NAMES = list(dict.fromkeys(case["problem"] for case in GOLDEN))


def close(values):
    return pytest.approx(np.array(values), rel=1e-9, abs=1e-9)


def uniform(problem, count=300):
    return np.random.default_rng(1).uniform(
        problem.lower, problem.upper, (count, len(problem.lower))
    )


def constraints(problem, x):
    inner = inside_of(problem)
    view = inner.priority.view
    evaluator = Evaluator(
        inner.model.function(), len(x), Rng(1), view.columns, view.signs, view.steps
    )
    return evaluator.reported(evaluator.evaluate_points(np.array(x)))[1]


def test_all_102_are_there():
    patterns = (
        "re*",
        "cre*",
        "lircmop*",
        "lsmop*",
        "uf*",
        "cf*",
        "imop*",
        "mw*",
        "dascmop*",
        "c?-*",
    )
    assert sorted(name for each in patterns for name in PROBLEMS.matching(each)) == sorted(NAMES)
    assert len(NAMES) == 102


@pytest.mark.parametrize(
    "case", GOLDEN, ids=lambda case: f"{case['problem']}-m{case['objectives']}"
)
def test_golden_values(case):
    sized = ("objectives", "variables") if case["problem"].startswith("lsmop") else ()
    problem = emo.problem(case["problem"], **{key: case[key] for key in sized})
    for key in ("lower", "upper"):
        assert getattr(problem, key) == close(np.broadcast_to(case[key], case["variables"]))
    assert problem.evaluate(case["x"]) == close(case["f"])
    assert problem.violation(case["x"]) == close(case["violation"])
    if "g" in case:
        assert constraints(problem, case["x"]) == close(case["g"])
    if "g_plus" in case:
        assert constraints(problem, case["x"]).clip(0) == close(case["g_plus"])


@pytest.mark.parametrize(
    ("name", "keys"),
    [(f"mw{k}", {"variables": d}) for k in range(1, 15) for d in (6, 15)]
    + [(f"mw{k}", {"objectives": 5}) for k in (4, 8, 14)]
    + [(name, {"objectives": m}) for name in NAMES if "-" in name for m in (2, 3, 5, 13)]
    + [
        (f"dascmop{k}", {"difficulty": each})
        for k in range(1, 10)
        for each in ([0.25, 0, 0.75], [0, 1, 0], [0.75, 0.25, 0.5])
    ],
    ids=str,
)
def test_values_are_pymoos(name, keys):
    ours = emo.problem(name, **keys)
    if "difficulty" in keys:
        theirs = get_problem(name, tuple(keys["difficulty"]))
    else:
        sizes = {"n_var": len(ours.lower), "n_obj": len(ours.objectives)}
        theirs = get_problem(name.replace("-", ""), **sizes)
    x = uniform(ours)
    f, g = theirs.evaluate(x, return_values_of=["F", "G"])
    assert ours.evaluate(x) == close(f)
    assert constraints(ours, x) == close(g)


@pytest.mark.parametrize("variables", [5, 10, 31])
@pytest.mark.parametrize("name", [name for name in NAMES if name[:2] in ("uf", "cf")])
def test_values_are_pygmos(name, variables):
    pygmo = pytest.importorskip("pygmo")
    ours = emo.problem(name, variables=variables)
    theirs = pygmo.problem(pygmo.cec2009(int(name[2:]), name[0] == "c", variables))
    x = uniform(ours)
    assert np.hstack([ours.evaluate(x), constraints(ours, x)]) == close(
        [theirs.fitness(each) for each in x]
    )


@pytest.mark.parametrize("name", NAMES)
def test_no_point_of_the_box_fails(name):
    problem = emo.problem(name)
    low, high, rng = problem.lower, problem.upper, np.random.default_rng(1)
    corners = [
        np.resize(each, len(low)) for each in itertools.product((0, 1), repeat=min(len(low), 8))
    ]
    shares = np.vstack(
        [
            corners,
            rng.integers(0, 5, (3000, len(low))) / 4,
            np.linspace(0, 1, 101)[:, None] + 0 * low,
        ]
    )
    x = np.vstack(
        [low + shares * (high - low), np.linspace(low.min(), high.max(), 1000)[:, None] + 0 * low]
    )
    x[-1, :] = 0 * low + 77  # clipped; RE33's radii are then equal
    assert np.isfinite(problem.evaluate(x)).all()
    assert np.isfinite(problem.violation(x)).all()


def test_the_pole_of_cf8_has_a_violation():
    x = np.r_[1, 0, np.zeros(8)]
    assert emo.problem("cf8").evaluate(x)[2] == 1
    assert 0 < emo.problem("cf8").violation(x) < np.inf


def test_jmetals_lircmop2_has_the_optimal_variables_of_lircmop1():
    first, ours, theirs = (
        emo.problem(name, form=form)
        for name, form in (("lircmop1", "platemo"), ("lircmop2", "platemo"), ("lircmop2", "jmetal"))
    )
    x = uniform(first)
    assert theirs.violation(x) == close(first.violation(x))
    assert ours.violation(x) != close(first.violation(x))
    assert theirs.label == "lircmop2-jmetal"


def test_the_car_cabs_noise_follows_the_seed_and_has_its_law():
    (case,) = (each for each in GOLDEN if each["problem"] == "re91")
    design, problem = np.array(case["x"][0]), emo.problem("re91")

    def observed(seed):
        function = inside_of(problem).model.function()
        function.seed(seed)
        return function(np.tile(design, (20_000, 1)))[0]

    f = observed(1)
    assert np.array_equal(f, observed(1))
    assert not np.array_equal(f, observed(2))
    # The seventh objective is linear in one input, and has the square of another.
    x4, x6 = design[3], design[5]
    assert f[:, 6].mean() == pytest.approx(case["f"][0][6] + 0.0191 / 4, abs=0.001)
    assert f[:, 6].std() == pytest.approx(
        np.hypot(0.09325 * x6 - 0.122 * x4, 0.0191 * 2**0.5) / 4, rel=0.03
    )
    quiet = emo.solve(emo.problem("re91", noise=False), "nsga2", evaluations=200)
    assert quiet.f == close(problem.evaluate(quiet.x))
    noisy = emo.solve(problem, "nsga2", evaluations=200)
    assert noisy.f != close(problem.evaluate(noisy.x))


def test_violation_is_that_of_a_run_for_every_form_of_constraint():
    def model(design):
        assert design["x"] <= 0.8
        return {
            "a": design["x"],
            "b": design["y"],
            "hot": design["y"] - 0.7,
            "sag": design["x"] * design["y"],
        }

    variables = {"x": [0, 1], "y": {"real": [0.01, 1], "log": True}}
    for keys in (
        {
            "python": model,
            "minimize": ["a", "b"],
            "outputs": ["sag"],
            "constraints": ["hot", "x <= 0.8", "sag >= 0.1"],
        },
        {"minimize": {"a": "x", "b": "y"}, "constraints": ["y <= 0.7", "x <= 0.8", "x * y >= 0.1"]},
    ):
        problem = emo.problem(label="p", variables=variables, **keys)
        assert problem.violation([[0.5, 0.5], [0.9, 0.5], [0.1, 0.8]]) == close([0, 0.1, 0.12])
        assert problem.violation([0.9, 0.5]) == pytest.approx(0.1)
        run = emo.solve(problem, "nsga2", evaluations=100).population
        assert problem.violation(run.x) == close(run.violation)
    assert emo.problem("zdt1").violation(np.zeros((2, 30))).tolist() == [0, 0]


def test_a_pattern_names_a_suite(cli, write):
    write(
        "s.yaml",
        'evaluations: 100\nsolvers: nsga2\nproblems: [{name: "MW1*", variables: 6}, "c?-dtlz1"]',
    )
    cli("run", "s.yaml")
    labels = [row["problem"] for row in read_csv(write("x", "").parent / "results/s/runs.csv")]
    assert labels == [f"mw{k}-d6" for k in (1, 10, 11, 12, 13, 14)] + ["c1-dtlz1"]
    write("s.yaml", 'evaluations: 100\nsolvers: nsga2\nproblems: ["wm*"]')
    assert "s.yaml:3" in (error := cli("run", "s.yaml", status=2).stderr)
    assert "no problem matches 'wm*'" in error
    write("s.yaml", 'evaluations: 100\nproblems: ["LIR-CMOP*"]')
    assert "did you mean 'lircmop*'?" in cli("run", "s.yaml", status=2).stderr
    assert "follows pymoo" in cli("list", "problems", "mw6").stdout
    matched = json.loads(cli("list", "problems", "c1-*", "--json").stdout)
    assert [each["name"] for each in matched] == ["c1-dtlz1", "c1-dtlz3"]


def test_re_is_scored_by_its_published_ideal_and_nadir(tmp_path):
    folder = emo.run(
        {"evaluations": 2000, "problems": ["re33", "cre23"], "solvers": "nsga2"},
        tmp_path / "out",
        1,
    )
    assert {row["indicator"] for row in emo.compare(folder).summary} == {"igd+scaled"}
    low, high = np.array([[-0.721525, 1.13907, 0], [5.3067, 3.12833, 25]])
    expected = moocore.hypervolume((emo.load(folder)[0].f - low) / (high - low), ref=1.1)
    assert emo.compare(folder, indicators="hv").indicators[0]["value"] == pytest.approx(expected)


def test_a_plugin_keeps_a_name_that_became_built_in(cli, write):
    write(
        "mine.py",
        dedent("""
        import emo_runner as emo
        @emo.register_problem("mw1")
        def mine():
            return {"variables": {"x": [0, 1]}, "minimize": {"a": "x", "b": "1 - x"}}
        @emo.register_solver("surrogate")
        def idle(search):
            while search.running(population := search.random_population()):
                pass
            return population
        """),
    )
    write("s.yaml", "{evaluations: 2000, plugins: mine.py, problems: mw1, solvers: surrogate}")
    cli("run", "s.yaml")
    assert cli("export", "results/s").stdout.startswith("problem,solver,seed,a,b,x")
    assert "igd+scaled" in cli("stats", "results/s").stdout
