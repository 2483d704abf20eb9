import json
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import emo_runner as emo
import naive
from emo_ext.cascade.group import Group
from emo_ext.cascade.level import Level
from emo_ext.cascade.settling import Settler
from emo_ext.cascade.thinning import thinned
from emo_runner.core.space import unit_box
from emo_runner.problems.registry import grouped
from support import custom_problem, point_sets, population_of, rows_of, study

T = np.linspace(0, 1, 500)
CURVE = np.column_stack([T + 0.5, (1 - T) ** 2 + 0.5])


def delta(found, optimum):
    apart = cdist(found, optimum)
    return max(apart.min(axis=0).mean(), apart.min(axis=1).mean())


def valley(cost="1 + s", a="t + p", b="(1 - t)**2 + p", **keys):
    return {
        "label": "v",
        "variables": {"t": [0, 1], "x": {"real": [0, 1], "count": 4}},
        "define": {"s": "sum((x - 0.25 - t/2)**2)", "p": "0.5 + sum(x - 0.25 - t/2) / 4"},
        "minimize": {"cost": cost, "a": a, "b": b},
        "levels": [["cost"], ["a", "b"]],
    } | keys


def solve(entry, evaluations=40_000, **keys):
    return emo.solve(emo.problem(**entry), "pl-cascade", evaluations=evaluations, **keys)


@pytest.mark.usefixtures("every_instruction_set")
@given(st.integers(0, 999), st.integers(2, 4), st.integers(3, 40), st.sampled_from([0, 0.2, 1]))
def test_thinning_matches_its_definition(seed, objectives, count, evenness):
    f = np.random.default_rng(seed).dirichlet(np.ones(objectives + 1), 40)
    gaps = f - f[:, None]
    threats = np.linalg.norm(np.maximum(gaps, -evenness * gaps), axis=2) + np.diag([np.inf] * 40)
    left = list(range(40))
    while len(left) > count:
        left.pop(np.sort(threats[np.ix_(left, left)])[:, :2].prod(axis=1).argmin())
    assert thinned(f, count, evenness).tolist() == left


@pytest.mark.parametrize("evenness", [0, 0.2, 1])
def test_thinning_leaves_no_hole_in_an_even_row(evenness):
    assert np.diff(thinned(np.column_stack([T, 1 - T]), 100, evenness), prepend=0).max() <= 12


@pytest.mark.usefixtures("every_instruction_set")
@given(point_sets(columns=(2, 2), rows=(1, 150)), st.sampled_from([0.25, 1]))
def test_excess_is_what_the_front_beats_a_design_by_beyond_its_slack(f, amount):
    amounts, shares = np.array([amount, 0]), np.array([0, 0.5])
    level, members = Level(0, amounts, shares, 0, 1, 0), population_of(f)
    Group(members, level, (), 1, 1000, True).admit(members[:0], np.ones(2), 0)
    front = f[naive.fronts(f) == 0]
    gaps = f[:, None] - front
    beyond = (gaps - amounts - shares * abs(front)).max(axis=2) * (gaps >= 0).all(axis=2)
    assert level.excesses(f) == pytest.approx(beyond.max(axis=1).clip(0))


def test_settling_takes_a_step_onto_the_front_but_not_along_it():
    settler = Settler(
        population_of(np.ones((1, 3))), [2, 1], [False] * 2, np.ones((1, 3)), 1e3, 0.01
    )
    for child, taken in (
        ([0.2, 1.1, 0], 0),
        ([0.9, 0.9, 5], 1),
        ([0.95, 0.95, 0], 0),
        ([0.9, 0.9, 4], 1),
    ):
        settler.offer(population_of(np.array([child], float)))
        assert (settler.slots.f[0].tolist() == child) == taken


def test_kernels_refuse_what_does_not_fit():
    members, level = population_of(np.ones((3, 2))), Level(1, [0, 0], [0, 0], 0, 1, 0)
    for call, words in (
        (lambda: thinned(np.array([[np.nan]]), 1, 0), "finite"),
        (lambda: level.excesses(np.ones((1, 2))), "expected 3 columns"),
        (lambda: level.set_units(np.zeros(2), np.ones(2)), "out of range"),
        (lambda: Group(members, level, (), 1, 1, True), "another problem"),
        (lambda: Settler(members, [1], [False], np.ones((3, 2)), 1, 1), "do not fit"),
    ):
        with pytest.raises(ValueError, match=words):
            call()


@pytest.mark.parametrize("name", ["valley", "arc", "tiers", "pin"])
def test_it_finds_the_whole_optimal_set(name):
    problem = emo.problem(name)
    units = [5000, 0.001, 10, 300, 1] if name == "tiers" else 1
    found = emo.solve(problem, "pl-cascade", evaluations=100_000).f
    assert delta(found / units, problem.reference_front() / units) < 0.015


@pytest.mark.parametrize("name", ["maf1", "maf4"])
def test_designs_just_off_the_first_front_do_not_win_the_second_level(name):
    problem = emo.problem(name, objectives=4, levels=[["f1", "f2"], ["f3", "f4"]])
    found, optimum = (
        emo.solve(problem, "pl-cascade", evaluations=100_000).f,
        problem.reference_front(),
    )
    assert delta(found / optimum.max(axis=0), optimum / optimum.max(axis=0)) < 0.02


def test_the_flat_part_of_a_front_is_not_lost():
    # PL-C's optimal set has two arcs; the outer one gains only 0.003 in f3 on the first level.
    radii = np.hypot(*emo.solve(emo.problem("pl-c"), "pl-cascade", evaluations=100_000).x.T)
    assert (abs(radii - 7.1) < 0.2).any()
    assert (abs(radii - 10.25) < 0.2).any()


def test_units_and_directions_change_no_digit():
    entry = valley("(1 + s) * 2**30", "(t + p) / 2**40")
    entry["maximize"] = {"b": f"-8 * ({entry['minimize'].pop('b')})"}
    assert np.array_equal(solve(entry).population.x, solve(valley()).population.x)


@pytest.mark.parametrize("offsets", [(1e6, 0, 0), (-1, -1e5, 1e4)], ids=str)
def test_offsets_do_not_matter(offsets):
    entry = valley()
    shifted = zip(entry["minimize"].items(), offsets, strict=True)
    entry["minimize"] = {name: f"{offset} + {text}" for (name, text), offset in shifted}
    assert delta((solve(entry).f - offsets)[:, 1:], CURVE) < 0.015


@pytest.mark.parametrize(
    ("entry", "optimum"),
    [
        (valley(within={"cost": "1%"}), CURVE - 0.05),
        (valley(constraints=["abs(t - 0.5) >= 0.2"]), CURVE[abs(T - 0.5) >= 0.2]),
        (valley("1 + s + 0.001 * (t > 0.7)"), CURVE[T <= 0.7]),
        (valley("exp(8 * s)"), CURVE),
        (valley(levels=[["cost"], ["a"], ["b"]]), CURVE[:1]),
    ],
    ids=["within", "constrained", "nearly-as-cheap", "exploding", "three-levels"],
)
def test_kinds_of_valley(entry, optimum):
    result = solve(entry)
    assert delta(result.f[:, 1:], optimum) < 0.015
    assert result.f[:, 0].max() <= (1.01 if "within" in entry else 1) + 3e-4


def test_on_whole_numbers_ties_are_exact():
    variables = {"n": {"integer": [0, 40]}, "x": {"integer": [0, 60], "count": 3}}
    define = {"t": "n / 40", "s": "sum((x - 10 - n)**2) / 1e9", "p": "sum(x - 10 - n) / 100"}
    result = solve(valley(variables=variables, define=define))
    assert result.margins is None
    assert sorted(result.x.tolist()) == [[n, *[n + 10] * 3] for n in range(41)]


def test_a_run_too_short_to_tell_ties_says_so():
    with pytest.warns(UserWarning, match="more `evaluations`.*`within`"):
        solve(valley(), evaluations=1000)


def test_no_command_filters_the_curve_strictly_again(cli, tmp_path):
    keys = {"solvers": ["pl-cascade", "basc"], "seeds": 7, "evaluations": 30_000, "population": 40}
    (tmp_path / "s.yaml").write_text(study(valley(), **keys))
    cli("run", "s.yaml", "--out", "out")
    for command in (["export", "--best"], ["pick", "--csv", "--count", "40"]):
        rows = rows_of(cli(command[0], "out", *command[1:]).stdout)
        assert delta([[float(row["a"]), float(row["b"])] for row in rows], CURVE) < 0.02
    stored = [run for run in emo.load(tmp_path / "out") if run.solver == "pl-cascade"]
    assert all(len(run.f) > 30 and 0 < run.margins[0] < 1e-3 for run in stored)
    cli("stats", "out")
    for indicator in ("delta", "delta-worst", "igd+scaled"):
        (verdict,) = emo.compare(tmp_path / "out", indicators=[indicator]).pairwise[:1]
        assert (verdict["solver"], verdict["mark"]) == ("basc", "-")


def test_an_unconverged_run_does_not_overrule_a_better_one(cli, tmp_path):
    entry = valley(solvers=["pl-cascade"], evaluations=1000)
    folder = emo.run(
        json.loads(study(entry, solvers=["pl-cascade"], seeds=3, population=100)), tmp_path / "out"
    )
    assert len(emo.pick(folder)) > 1
    (tmp_path / "exact.csv").write_text("cost,a,b\n1,0.5,1.5\n")
    cli("import", "exact.csv", "--into", "out", "--problem", "v", "--solver", "exact")
    assert [each["solver"] for each in emo.pick(folder)] == ["exact"]


def test_importing_a_curve_without_its_margins_is_noted(cli, tmp_path):
    emo.run(
        {"problems": ["valley"], "solvers": ["pl-cascade"], "evaluations": 20_000, "seeds": 1},
        tmp_path / "out",
    )
    (tmp_path / "curve.csv").write_text(cli("export", "out").stdout)
    assert "`within`" in cli("import", "curve.csv", "--into", "out", "--solver", "copy").stderr
    assert "taken for ties: " in cli("pick", "out").stdout


def test_it_paces_itself_by_the_clock_when_the_budget_is_out_of_reach():
    result = emo.solve(emo.problem("valley"), "pl-cascade", evaluations=10**9, time_limit=1)
    assert result.timed_out
    assert result.f[:, 0].max() < 1.01
    assert len(result.f) > 20


@pytest.mark.filterwarnings("error::RuntimeWarning")
@given(
    st.sampled_from([(1, 3), (2, 2), (3, 1), (2, 1, 1), (1, 1, 1, 1)]),
    st.lists(st.sampled_from([1, 1, 1, 0, -1, 1e300, -1e300, 1e-300]), min_size=4, max_size=4),
    st.sampled_from([(2, 2), (3, 400), (7, 3000), (20, 21), (20, 5000)]),
    st.sampled_from([{}, "1%", {"f1": 0.1}, {"f2": 1e300}]),
    st.sampled_from(["", "failing", "constrained", "hopeless"]),
)
def test_any_levels_survive_extreme_values_and_failures(sizes, factors, effort, within, trouble):
    function = emo.problem("dtlz2", objectives=4, variables=5).evaluate

    def compute(x):
        f = function(x) * factors
        f[(x[:, 0] * 1e4 % 1 < 0.1) & (trouble == "failing"), 1] = np.nan
        limit = {"constrained": 0.3, "hopeless": -1}.get(trouble, 1)
        return f, np.maximum(x[:, 1] - limit, 0)

    problem = custom_problem(compute, unit_box(5), 4, True, levels=grouped(sizes), within=within)
    size, budget = effort
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        result = emo.solve(problem, "pl-cascade", evaluations=budget, population=size)
    assert result.evaluations == budget
    assert np.array_equal(function(result.population.x) * factors, result.population.f)
    assert len(result.f) > 0 or trouble in ("constrained", "hopeless")
