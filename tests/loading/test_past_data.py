"""Tables as labs and other tools leave them."""

import csv
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import emo_runner as emo
from emo_runner.core.trials import State
from emo_runner.files.workbook import read_table_file
from emo_runner.loading.experiment import load_experiment
from support import published_files

SQUARE = {"x": [0, 1], "y": [0, 1]}
MIXTURE = {"resin": [0, 100], "filler": [0, 100], "oil": [0, 100]}
TOTAL = ["resin + filler + oil == 100"]


@pytest.fixture
def start(write):
    """Gives the result, the designs that were paid for, and the summary."""

    def start(table, variables=SQUARE, evaluations=8, solver="surrogate", **keys):
        paid = []

        def evaluate(d):
            paid.append(dict(d))
            first = next(iter(d.values()))
            return {"a": 1000.0 + first, "b": 1000.0 - first, "hot": -1.0, "ph": 7.0}

        initial = write("past.csv", table) if isinstance(table, str) else table
        with warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always")
            problem = emo.problem(
                evaluate, variables=variables, minimize=["a", "b"], initial=initial, **keys
            )
        size = {} if solver == "surrogate" else {"population": 4}
        result = emo.solve(problem, solver, evaluations=evaluations, **size)
        (summary,) = notes
        return result, paid, str(summary.message)

    return start


@pytest.fixture
def past_of(write):
    def past_of(table, variables, **keys):
        initial = write("past.csv", table) if isinstance(table, str) else table
        entry = {"label": "p", "variables": variables, "minimize": ["a", "b"], "initial": initial}
        entry |= {"python": f"{write('m.py', 'def evaluate(d): return {}')}:evaluate", **keys}
        experiment = load_experiment({"evaluations": 40, "problems": [entry]})
        return experiment.problems["p"].problem.past

    return past_of


def front(result):
    return sorted(np.hstack([result.x, result.f]).tolist())


@pytest.mark.parametrize("solver", ["surrogate", "nsga2"])
def test_repeats_count_by_their_means_in_any_order(start, solver):
    rows = ["40,0,2", "40,9,2", "40,9,2", "40,10,2", "20,5,1", "20,5,1", "60,1,", "60,2,3", "60,,5"]
    variables = {"temp": {"integer": [20, 60], "step": 20}}
    for order in (rows, rows[::-1]):
        result, paid, summary = start("\n".join(["temp,a,b", *order]), variables, solver=solver)
        assert front(result) == [[20, 5, 1], [60, 1.5, 4]]
        assert not paid
        best = result.population[result.best]
        assert sorted(best.estimates.samples) == [2, 3]
        assert "9 repeated rows averaged into 3" in summary


def test_the_summary_says_that_a_noisy_model_may_measure_again(start):
    table = "x,y,a,b\n0,0,1,2\n"
    assert "measured afresh" in start(table, noisy=True)[2]
    assert "measured afresh" not in start(table)[2]


def test_the_order_of_the_rows_changes_no_proposal(start):
    rng = np.random.default_rng(0)
    designs = np.repeat(rng.random((14, 2)).round(2) * 1.2, 2, axis=0)
    rows = [f"{x},{y},{x + rng.random() / 9},{y - x + rng.random() / 9}" for x, y in designs]
    rows += ["0.5,0.5,1,", "0.2,0.9,,1", "0.9,0.9,failed,", "0.8,0.9,failed,"]
    _, first, _ = start("\n".join(["x,y,a,b", *rows]), evaluations=20)
    _, second, _ = start("\n".join(["x,y,a,b", *rng.permutation(rows)]), evaluations=20)
    assert len(first) > 4
    assert first == second


def test_a_repeated_design_is_judged_by_the_means_of_its_constraints(past_of):
    table = "x,y,a,b,hot,ph\n0,0,1,1,-3,5\n0,0,1,1,1,8\n1,0,1,1,-1,7\n1,0,1,1,2,7\n0,1,1,1,0,9\n"
    past = past_of(table, SQUARE, constraints=["hot", "ph <= 7"], outputs=["ph"])
    assert past.starts.x.tolist() == [[0, 0], [0, 1], [1, 0]]
    assert past.starts.violation.tolist() == [0, 2, 0.5]
    assert past.starts.estimates.samples.tolist() == [2, 1, 2]
    assert past.starts.estimates.standard_errors[0].tolist() == [0, 0, 1.5]


@pytest.mark.parametrize("solver", ["surrogate", "nsga2"])
def test_only_rows_inside_the_bounds_are_reported_and_only_steps_are_paid_for(start, solver):
    variables = {
        "x": {"real": [0, 1], "step": 0.1},
        "rate": {"real": [0.01, 1], "log": True},
        "n": {"integer": [1, 9]},
    }
    rows = ["0.5,0.1,2,5,1", "0.33,0.1,2,1,5", "1.01,0.1,2,0,0", "0.5,0,2,0,0", "0.5,0.1,2.5,0,0"]
    result, paid, summary = start("\n".join(["x,rate,n,a,b", *rows]), variables, 16, solver)
    assert front(result) == [[0.33, 0.1, 2, 1, 5], [0.5, 0.1, 2, 5, 1]]
    assert {d["x"] for d in paid} <= {i / 10 for i in range(11)}
    assert "3 rows outside the bounds are used only to teach surrogate (rows 4, 5, 6)" in summary
    assert "1 row off the steps" in summary


def test_a_wildly_wrong_setting_does_no_harm(start):
    rows = "".join(f"{i / 20},{i % 3 / 3},{i},{20 - i}\n" for i in range(15))
    result, paid, _ = start(f"x,y,a,b\n1e308,0,0,0\n{rows}", evaluations=20)
    assert (len(result.f), len(paid)) == (15, 5)


def test_absent_variables_and_formula_objectives_go_with_the_rest(past_of):
    variables = {"kind": {"choice": ["flat", "deep"]}, "x": [0, 1]}
    variables["depth"] = {"integer": [2, 8], "step": 2, "when": "kind == 'deep'"}
    table = "kind,x,depth,a,ph\nflat,0,,1,6\nflat,0,4,3,8\ndeep,0,3,1,9\nflat,2,,0,7\ndeep,1,4,1,\n"
    past = past_of(table, variables, minimize=["a", {"off": "abs(ph - 7)"}], outputs=["ph"])
    np.testing.assert_equal(past.reportable.x, [[0, 0, np.nan], [1, 0, 3]])
    assert past.reportable.f.tolist() == [[2, 0], [1, 2]]
    assert (len(past.lessons), past.is_optional.sum()) == (5, 1)


def test_the_rows_of_a_former_option_are_left_out_but_a_slip_is_refused(start):
    variables, table = (
        {"x": [0, 1], "base": {"choice": ["soda", "potash"]}},
        "x,base,a,b\n0,soda,1,2\n",
    )
    result, _, summary = start(f"{table}0,lime,0,0\n1,lime,0,0\n", variables)
    assert front(result) == [[0, 0, 1, 2]]
    assert "2 unusable rows are left out" in summary
    for rows in ("0,lime,0,0\n", "0,potasch,0,0\n1,potasch,0,0\n", "0,lime,,\n1,lime,,\n"):
        with pytest.raises(emo.InputError, match=r"past\.csv:3: base cannot be"):
            start(table + rows, variables)


def test_a_row_against_a_formula_teaches_and_costs_nothing(start):
    table = "x,y,a,b\n0.9,0.9,0,0\n0.1,0.1,1,1\n"
    result, paid, summary = start(table, constraints=["x + y <= 1"])
    assert (front(result), len(paid)) == ([[0.1, 0.1, 1, 1]], 7)
    assert "1 row against a constraint" in summary


def test_rows_with_some_values_are_not_paid_for_by_surrogate(start):
    table = "x,y,a,b\n0.1,0.2,1,2\n0.3,0.1,2,\n0.5,0.9,3,\n0.7,0.4,,1\n"
    partial = {(0.3, 0.1), (0.5, 0.9), (0.7, 0.4)}
    for solver, expected in (("surrogate", set()), ("nsga2", partial)):
        _, paid, summary = start(table, evaluations=20, solver=solver)
        assert {(d["x"], d["y"]) for d in paid} & {(0.1, 0.2), *partial} == expected
        assert "3 designs without a or b" in summary


def test_of_the_rows_without_a_constraint_only_the_best_are_evaluated(start):
    table = "x,y,a,b,hot\n0.1,0,1,2,0\n0.2,0,2,1,\n0.3,0,3,3,\n"
    _, paid, _ = start(table, constraints=["hot"])
    assert {d["x"] for d in paid} & {0.1, 0.2, 0.3} == {0.2}


def test_a_gap_in_an_output_is_paid_for_only_if_a_formula_needs_it(start):
    table = "x,y,a,b,ph\n0.1,0,1,2,6\n0.2,0,2,1,\n"
    result, paid, _ = start(table, outputs=["ph"])
    assert (front(result), len(paid)) == ([[0.1, 0, 1, 2], [0.2, 0, 2, 1]], 6)
    _, paid, _ = start(table, outputs=["ph"], constraints=["ph <= 8"])
    assert paid[0]["x"] == 0.2


@pytest.mark.parametrize("solver", ["surrogate", "nsga2"])
def test_a_rounded_mixture_keeps_its_values(start, solver):
    table = "resin,filler,oil,a,b\n33.3,33.3,33.3,1,3\n0,66.7,33.4,2,2\n30,30,30,0,0\n"
    result, paid, summary = start(table, MIXTURE, 6, solver, constraints=TOTAL)
    expected = [[0, 66.65, 33.35, 2, 2], [100 / 3, 100 / 3, 100 / 3, 1, 3]]
    np.testing.assert_allclose(front(result), expected)
    assert len(paid) == 4
    assert "2 rows with rounded parts" in summary
    assert "1 row against a constraint" in summary


@settings(max_examples=25)
@given(st.lists(st.integers(0, 999), min_size=4, max_size=4).filter(any), st.integers(0, 3))
def test_any_rounded_mixture_comes_back_within_its_rounding(past_of, weights, digits):
    parts = np.round(100 * np.array(weights) / sum(weights), digits)
    entry = [{"p": parts.tolist(), "a": 1, "b": 2}]
    past = past_of(entry, {"p": {"real": [0, 100], "count": 4}}, constraints=["sum(p) == 100"])
    ((design,), (f,)) = past.starts.x, past.starts.f
    assert (f.tolist(), past.starts.feasible.tolist()) == ([1, 2], [True])
    assert design.sum() == pytest.approx(100, abs=1e-8)
    assert abs(design - parts).max() <= 0.5001 * 10**-digits
    assert ((design == 0) == (parts == 0)).all()


def test_rounded_shares_steps_and_two_sums(past_of):
    shares = past_of("m[0],m[1],m[2],a,b\n0.33,0.33,0.33,1,2\n", {"m": {"shares": 3}})
    assert shares.reportable.x[0] == pytest.approx([1 / 3] * 3)
    table = "resin,filler,oil,a,b\n33.3,33.3,33.3,1,2\n"
    stepped = {name: {"real": [0, 100], "step": 0.1} for name in MIXTURE}
    assert past_of(table, stepped, constraints=TOTAL).reportable.f.tolist() == [[1, 2]]
    table = "resin,filler,oil,a,b\n22.2,11.1,66.6,1,2\n"
    two = past_of(table, MIXTURE, constraints=[*TOTAL, "resin == 2 * filler"]).reportable
    assert two.feasible.all()
    assert two.x[0] == pytest.approx([22.2, 11.1, 66.6], abs=0.1)


@pytest.mark.parametrize(
    "table",
    [
        "trial_index,arm_name,trial_status,a,b,x,y\n0,0_0,COMPLETED,1,2,0.1,0\n"
        "1,1_0,ABANDONED,0,0,0.2,0\n2,2_0,FAILED,0,0,0.3,0\n3,3_0,RUNNING,0,0,0.4,0\n",
        ",number,values_a,values_b,params_x,params_y,state\n0,0,1,2,0.1,0,COMPLETE\n"
        "1,1,0,0,0.2,0,PRUNED\n2,2,,,0.3,0,FAIL\n3,3,,,0.4,0,RUNNING\n4,4,,,,,WAITING\n",
        "X;Y;A (g);B (%)\nmm;mm;;\n0,1;0;1;2%\n0,2;0;0;cancelled\n0,3;0;failed;\n0,4;0;tbd;tbd\n",
    ],
    ids=["Ax", "Optuna", "lab"],
)
@pytest.mark.parametrize("solver", ["surrogate", "nsga2"])
def test_only_finished_trials_are_trusted(start, table, solver):
    result, paid, summary = start(table, solver=solver)
    assert front(result) == [[0.1, 0, 1, 2]]
    assert not {d["x"] for d in paid} & {0.2, 0.3, 0.4}
    assert all(f"1 {kind} row" in summary for kind in ("failed", "pending", "abandoned"))


def test_a_data_frame_is_read_like_its_file(start):
    pandas = pytest.importorskip("pandas")
    columns = {"x": [0.1, 0.2], "y": 0, "A (g)": [1, 0], "b": [2, 0], "state": ["ok", "failed"]}
    assert front(start(pandas.DataFrame(columns))[0]) == [[0.1, 0, 1, 2]]


def test_past_failures_are_not_proposed_and_end_no_run(start):
    table = "n,a,b\n" + "".join(f"{n},failed,\n" for n in range(30))
    _, paid, _ = start(table, {"n": {"integer": [0, 33]}})
    assert sorted(d["n"] for d in paid) == [30, 31, 32, 33]


def test_surrogate_reports_all_of_a_measured_front(start):
    table = "x,y,a,b\n" + "".join(f"{i / 40},0,{i},{40 - i}\n" for i in range(40))
    assert len(start(table)[0].f) == 40


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("x,y,a,b\n0,0,1,2\n1,0,1,high\n", "past.csv:3: b is 'high'"),
        ("x,y,a,b\n0,0,1,2\n2,0,,\n", "past.csv:3: x is 2, outside its bounds"),
        ("x,y,a,b\n0,0,pending,\n", "holds no design that was measured"),
        ("x,y,a,b,purity_g\n0,0,1,2,3\n", "past.csv:1: has no column 'purity'; give 'purity_g'"),
        ("x,y,a,b,Status\n0,0,1,2,fertig\n1,0,0,0,kaputt\n", "past.csv:2: Status is 'fertig'"),
        ("x,y,a,b,pruity\n0,0,1,2,3\n", "give 'pruity'"),
    ],
)
def test_what_cannot_be_used_is_refused(past_of, table, words):
    with pytest.raises(emo.InputError, match=words):
        past_of(table, SQUARE, outputs=["purity"])


LAB = {
    "arylation.csv": ("base ligand solvent concentration temperature", "yield cost", 1728),
    "suzuki.csv": ("ligand base solvent", "objective_conversion objective_selectivity", 352),
    "pending.csv": ("Ligand Additive Ni_source Solvent Concentration Photosource", "yield ee", 21),
    "workbook.xlsx": ("Base Ligand Solvent Concentration Temp_C", "yield", 1597),
}


@pytest.mark.parametrize("name", LAB)
def test_real_tables_of_choices_load_whole(past_of, name):
    path = published_files("lab") / name
    variables, objectives, measured = LAB[name]
    delimiter = "\x1f" if name.endswith("xlsx") else ","
    rows = list(csv.DictReader(read_table_file(path).lines(), delimiter=delimiter))
    choices = {
        each: {"choice": sorted({row[each.replace("Ni_", "Ni ")] for row in rows})}
        for each in variables.split()
    }
    past = past_of(path, choices, minimize=objectives.split())
    first = objectives.split()[0]
    values = [float(row[first]) for row in rows if row[first] != "PENDING"]
    assert sorted(past.lessons.f[:, 0]) == sorted(values)
    assert (past.lessons.state == State.DONE).sum() == measured


def test_a_real_reactor_and_real_blends_load_whole(past_of):
    lab = published_files("lab")
    catalysts = ["P1-L1", "P2-L1", *(f"P1-L{i}" for i in range(2, 8))]
    variables = {"catalyst": {"choice": catalysts}, "t_res": [60, 600], "temperature": [30, 110]}
    variables |= {"catalyst_loading": [0.5, 2.5]}
    past = past_of(lab / "flow_reactor.csv", variables, minimize=["ton", "yld"])
    assert len(past.lessons) == 96
    assert 0 < len(past.starts) < 96
    assert 0.5 <= past.starts.x[:, 3].min() <= past.starts.x[:, 3].max() <= 2.5

    parts = {f"{part}_content": [0, 100] for part in ("p3ht", "d1", "d2", "d6", "d8")}
    total = [" + ".join(parts) + " == 100"]
    past = past_of(lab / "blends.csv", parts, minimize=["conductivity"], constraints=total)
    assert (len(past.starts), past.starts.estimates.samples.sum()) == (178, 233)
    assert past.starts.feasible.all()
