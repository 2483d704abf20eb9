"""An import is right, or it is refused with the cure."""

import io
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

import emo_runner as emo
from emo_runner.analysis.score_file import read_scores
from emo_runner.files.points import read_front
from emo_runner.files.source import Source
from emo_runner.store.importing.request import Request
from emo_runner.store.importing.runs import Import
from support import read_csv, study

TWO = [[4, 9.5], [7, 5]]
MOEA = "# Version=5\n# NumberOfVariables=2\n# NumberOfObjectives=2\n# NumberOfConstraints=1\n# Objective.1.Definition=Minimize\n# Objective.2.Definition=Maximize\n# Constraint.1.Definition=GreaterThanOrEqual(1.0)\n"
COCO = "% instance = {}, name = bbob_f001\n% function evaluation | 2 objectives | 1 variables\n1\t4\t9.5\t0.1\t\n6\t7\t5\t0.3\t\n% evaluations = 9\n"


def mat(**arrays):
    savemat(file := io.BytesIO(), arrays)
    return file.getvalue()


@pytest.fixture
def plan(write, tmp_path):
    def planned(content, name="f.csv", problem="p", solver="s", **options):
        request = Request(
            problem, solver, **{key: value.split(",") for key, value in options.items()}
        )
        return Import.plan([write(name, content)], tmp_path / "out", request)

    return planned


def feasible(job):
    return {
        (run.cell.problem, run.cell.solver, run.seed): run.trials.f[run.trials.feasible].tolist()
        for run in job.runs
    }


@pytest.mark.parametrize(
    "content",
    [
        "4 9.5 \n7 5 \n",
        "2\n4\t9.5\n7\t5\n",
        "4;9,5\r\n7;5\r\n",
        "4,0 9,5\n7,0 5,0\n",
        "4, 9.5,\n7, 5,\n",
        "4 9.5\n\n7 5\n\n",
        "0,1\n4.0,9.5\n7.0,5.0\n",
        ",0,1\n0,4.0,9.5\n1,7.0,5.0\n",
        "Unnamed: 0,0,1\n0,4.0,9.5\n1,7.0,5.0\n",
        "0,1,seed\n4.0,9.5,1\n7.0,5.0,1\n",
        ",0,1,seed,algorithm,gen\n0,4.0,9.5,1,s,9\n1,7.0,5.0,1,s,9\n",
        "0\t1\talgorithm\n4.0\t9.5\ts\n7.0\t5.0\ts\n",
        mat(fval=[[4, 9.5], [1, 1], [7, 5]], cv=[[0], [1], [0]], x=np.zeros((3, 9))),
        ",cost,mass\n0,4,9.5\n1,7,5\n",
        '"cost" "mass"\n"1" 4 9.5\n"2" 7 5\n',
        '"","cost","mass"\n"1",4,9.5\n"2",7,5\n',
        "# x1 f1 f2\n0.3 4 9.5\n0.6 7 5\n",
        "x1,x2,cost,mass\n0.1,0.9,4,9.5\n0.5,0.2,7,5\n",
        "Var1,Obj2,Obj1,note\n3,9.5,4,fine\n2,5,7,\n",
        "f0,f1,rank,crowding\n4,9.5,0,inf\n7,5,0,inf\n",
        "cost,mass,CV\n4,9.5,0\n1,1,0.2\n7,5,0\n",
        "f1,f2,g1,feasible\n4,9.5,-1,True\n1,1,2,True\n0,0,0,False\n7,5,0,True\n",
        "sep=;\nResults, 2024;;\n;;\nCost;Mass\nEUR;kg\n4;9,5\n;;\n7;5\n".encode("utf-16"),
        "design,cost,mass\n#1,4,9.5\nbaseline,7,5\n",
        "design,cost,mass\n#1,4,9.5\n# a remark, no more\n#2,7,5\n",
        "#,cost,mass\n#1,4,9.5\nbaseline,7,5\n",
        "#,cost,mass\n1,4,9.5\n2,7,5\n",
        "design cost mass\n%a 4 9.5\n# 1 2\nb 7 5\n",
        "share;cost;mass\nnone;4;9,5\n//server/b;7;5\n",
        "cost,mass\n4,9.5\n#1,1\n7,5\n",
        'cost,mass,note\n4,9.5,"first\n\n# second\n1,2"\n7,5,ok\n',
        'note;"cost\n(EUR)";mass\n"first\r\nsecond";4;9,5\nok;7;5\n',
        'cost,mass,note\n4,9.5,a 5" pipe\n7,5,1 2 3 of them\n',
        "cost,mass,\n4,9.5,checked\n7,5,\n",
        "cost,mass,note\n4,9.5,note\n7,5,ok\n",
        "# Problem = demo\n# Variables = 2\n# Objectives = 2\n//NFE=5\n0.1 2,0,1 8 9.9\n#\n//NFE=10\n0.1 2,0,1 4 9.5\n0.6 1,2,0 7 5\n#\n",
        MOEA + "0.1 0101 4 9.5 1.0\n0.1 0111 1 99 0.5\n0.2 - 7 5 3.0\n#\n",
        COCO.format(1),
        mat(PopObj=[[4, 9.5], [1, 1], [7, 5]], PopCon=[[0], [1], [-1]], PopDec=np.zeros((3, 9))),
    ],
    ids=lambda content: ascii(content)[:30],
)  # fmt: skip
def test_each_tools_layout_gives_the_same_points(plan, content):
    assert feasible(plan(content)) == {("p", "s", 1): TWO}


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("solver,f1,f2\na,1,2\nb,2,1\n", {}, "holds the solvers a, b, not s"),
        ("1 2\n", {"solver": None}, "does not name its solver"),
        ("error,f1,latency\n0.1,0.88,40\n", {}, "does not say which of error, f1, latency"),
        ("width,ribs,cost,mass\n1,2,3,4\n", {}, "--objectives"),
        ("problem,solver,seed,cost,mass,width\np,s,1,1,2,3\n", {}, "does not mark where objectives end"),
        ("f1,f2,f3\n0,0,1\n", {"problem": "zdt1"}, "expected 2"),
        ("0.1,0.9,0.5,0.5,0.5,0.5\n", {"problem": "dtlz2"}, "has 6 values; expected 3.*dtlz2-m5"),
        ("0.1,0.9\n", {"name": "VAR0.csv"}, "VAR files hold variables"),
        ("0,4,9.5\n1,7,5\n2,8,1\n", {}, "first column counts the rows"),
        ("0,1\n0.25,0.5\n", {}, "may be pandas' header or a point"),
        ("f1,f2\n1,2\n3,\n", {}, ":3: f2 is empty"),
        ("f1,f2\n1,oops\n3,4\n", {}, ":2: "),
        ("name,f1,f2\na,1,oops\nb,3,4\n", {}, ":2: f2 is 'oops'"),
        ("cost,mass\n1,\n2,\n", {}, ":2: mass is empty"),
        ("1 2\n3 nan\n", {}, ":2: column 2 is 'nan'"),
        ("1 2\n3\n5 6\n", {}, ":2: has 1 values"),
        ('cost,mass,life\n"1,234",2.5,3\n"2,345",1.5,4\n', {}, "two ways"),
        ("cost,mass,life\n12%,2.5,3\n15%,1.5,4\n", {}, "cost is '12%'"),
        ("f1,f2\n1,2\n3,\x004\n", {}, ":3: holds a NUL byte"),
        ("seed,f1,f2\n1,1,2\n,2,1\n", {}, ":3: seed is empty"),
        ("f1,f2\n1,2\n", {"objectives": "f1,f3"}, "has no column 'f3'"),
        ("f1,f2\n1,2\n", {"problem": "zdt1", "maximize": "f2"}, "f2 is minimised in zdt1"),
        (MOEA + "0 0 4 9 1\n#\n0 0 7 5 1\n", {}, "may be cut short"),
        ("//NFE=5\n0.1 0.2 4 9\n#\n", {}, "no header says which columns"),
        ("% function evaluation | indicator value | target hit\n1 0.5 0.1\n", {}, "import the .adat"),
        ("Algorithm,Problem,IndicatorName,ExecutionId,IndicatorValue\nA,P,HV,0,0.6\n", {}, "emo stats"),
        (mat(PopDec=np.ones((9, 3))), {}, "may hold variables"),
        ("0,1,name\n4.0,9.5,a\n7.0,5.0,b\n", {"objectives": "1,2"}, "pandas' header or a point"),
        ("0\t1\n4.0\t9.5\n7.0\t5.0\n", {}, "pandas' header or a point"),
        ("0,1\n3,0.5\n4,0.25\n", {}, "pandas' header or a point"),
        ("0,1\n4.0,9.5\n0,1\n7.0,5.0\n", {}, "pandas' header or a point"),
        ("0,1,0,1\n0.1,0.2,4,9.5\n0.3,0.4,7.5,5\n", {}, "pandas' header or a point"),
        ("0,1,0,1\n0.1,0.2,4.0,9.5\n0.3,0.4,7.0,5.0\n", {}, "joins several tables"),
        (",0,1,2\n0,1.0,4.0,9.5\n1,2.0,7.0,5.0\n", {"objectives": "1,2"}, "column 1 is an index"),
        ("values_0,values_1,state\n4,9.5,COMPLETE\n7,5,COMPLET\n", {}, "state is 'COMPLET'"),
        ("design,cost,mass\n# 1,4,9.5\nb,7,5\n", {}, ":2: may be a comment or a row"),
        ("design,cost,mass\na,4,9.5\n#2,7,\n", {}, ":3: mass is empty"),
        ('cost,mass,note\n4,9.5,"open\n7,5,ok\n', {}, ":2: .*check the quotes"),
        ('cost,mass,note\n4,9.5,"open\n7,5,"ok"\n', {}, ":2: .*check the quotes"),
        ("machines,mass,note\n1,4.5,ok\n2,3.2,ok\n3,1.4,ok\n", {}, "machines may number the rows.*--objectives"),
        ("design,cost,mass\na,4,9\nb,7,5\nMean,5.5,7\n", {}, ":4: the row 'Mean' may sum up"),
        ("design,cost,mass\n#1,7,\na,4,9.5\n", {}, ":2: mass is empty"),
        ("number,value,cost\n7,4,9.5\n", {"problem": "dtlz2"}, "has 2 columns of numbers"),
        ("spares,cost,mass\n0,1,4.5\n1,5,3.2\n2,9,1.4\n", {}, "spares may number the rows"),
        ("evaluations,error\n10,0.2\n30,0.1\n", {}, "evaluations may be an objective"),
        (mat(a=TWO, b=TWO), {}, "which of a, b"),
    ],
    ids=lambda value: ascii(value)[:30],
)  # fmt: skip
def test_what_is_unclear_is_refused(plan, content, options, words):
    with pytest.raises(emo.InputError, match=words):
        plan(content, **options)


def test_joined_pandas_files_are_a_run_each(plan):
    job = plan(",0,1\n0,4.0,9.5\n1,7.0,5.0\n\n" * 2)
    assert list(feasible(job).values()) == [TWO, TWO]
    assert not job.notes


def test_a_spare_column_that_may_separate_runs_is_named(plan):
    job = plan("f1,f2,trial\n4,9.5,1\n7,5,1\n3,8,2\n")
    assert "not split by trial" in job.notes[0]


def test_an_index_that_restarts_is_named(plan):
    assert "counts from the start again" in plan(",f1,f2\n0,4,9.5\n1,7,5\n0,3,8\n1,9,2\n").notes[0]
    assert not plan(",f1,f2\n0,4,9.5\n1,7,5\n5,3,8\n6,9,2\n").notes


def test_columns_for_problem_solver_and_seed_are_honoured(plan):
    content = "problem,algorithm,seed,f1,f2,f3\nzdt1,a,7,1,2,\ndtlz2,a,3,1,2,3\nzdt1,1.10,7,3,4,\nzdt1,a,7,2,1,\n"
    runs = {
        ("zdt1", "a", 7): [[1, 2], [2, 1]],
        ("zdt1", "1.10", 7): [[3, 4]],
        ("dtlz2", "a", 3): [[1, 2, 3]],
    }
    assert feasible(plan(content, problem=None, solver=None)) == runs
    chosen = plan(content, problem="zdt1", solver="1.10")
    assert list(feasible(chosen)) == [("zdt1", "1.10", 7)]
    assert "the rows of dtlz2" in chosen.notes[0]
    chosen.write()
    assert list(feasible(plan(content, problem="zdt1", solver=None))) == [("zdt1", "a", 7)]
    with pytest.raises(emo.InputError, match="already has a run with seed 7"):
        plan(content + "\n", problem="zdt1", solver="1.10")


def test_instances_stages_and_directions(plan):
    assert list(feasible(plan(COCO.format(1) + COCO.format(2)))) == [
        ("p-i1", "s", 1),
        ("p-i2", "s", 1),
    ]
    job = plan(MOEA + "//NFE=5\n0 0 4 9 1\n#\n//NFE=5\n#\n//NFE=5\n0 0 7 5 1\n#\n")
    assert list(feasible(job).values()) == [[[4, 9]], [], [[7, 5]]]
    assert job.runs[0].problem.description.maximize == ["f2"]
    job.write()
    assert [run.status for run in emo.load(job.folder.path)] == ["ok", "infeasible", "ok"]


def test_chosen_and_maximised_columns_and_a_dry_run(cli, write, tmp_path):
    write("ml.csv", "error,f1,latency\n0.1,-0.88,40\n0.2,-0.75,40\n")
    arguments = [
        "import",
        "ml.csv",
        "--into",
        "out",
        "--problem",
        "p",
        "--solver",
        "s",
        "--objectives=-f1,3",
        "--maximize",
        "f1",
    ]
    said = cli(*arguments, "--dry-run").stderr
    assert "objective f1, maximised: minus f1" in said
    assert "other numbers (kept): error" in said
    assert not (tmp_path / "out").exists()
    cli(*arguments)
    assert (
        cli("export", "out").stdout == "problem,solver,seed,f1,latency,error\np,s,1,0.88,40,0.1\n"
    )


def test_an_export_comes_back_whole(cli, write, tmp_path):
    mine = {
        "label": "mine",
        "variables": {"run": [0, 1], "w": [0, 1]},
        "minimize": {"cost": "run"},
        "maximize": {"gain": "run * w"},
    }
    for name in ("ours", "theirs"):
        solvers = {"name": "nsga2", "label": name}
        emo.run(
            write("s.yaml", study("zdt1", "dtlz2", mine, seeds=[4, 9], solvers=solvers)),
            tmp_path / name,
        )
    write("theirs.csv", cli("export", "theirs").stdout)
    cli("import", "theirs.csv", "--into", "ours")
    found = {
        (run.problem, run.solver, run.seed): run.f.tolist() for run in emo.load(tmp_path / "ours")
    }
    assert len(found) == 12
    assert all(f == found[problem, "ours", seed] for (problem, _, seed), f in found.items())


@given(
    st.lists(
        st.tuples(*[st.floats(-1e9, 1e9).filter(lambda x: abs(x) != 1 and x)] * 2),
        min_size=1,
        max_size=5,
    ),
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ","), (" ", "."), (", ", ".")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.booleans(),
)
def test_a_front_survives_any_way_of_saving_it(points, marks, encoding, headed):
    rows = [["f1", "f2"]] * headed + [
        [f"{x:.17e}".replace(".", marks[1]) for x in point] for point in points
    ]
    content = "\r\n".join(map(marks[0].join, rows)).encode(encoding)
    assert read_front(Source("f", content), ["f1", "f2"])[0].tolist() == list(map(list, points))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("f1,f2,f3\n0,0,1\n", "expected 2"),
        ("problem,f1,f2\na,1,2\nb,2,1\n", "mixes the problems"),
        ("f1,mass\n1,2\n", "no column 'f2'"),
    ],
)
def test_a_front_gets_the_same_care(content, words):
    with pytest.raises(emo.InputError, match=words):
        read_front(Source("f", content.encode()), ["f1", "f2"])
    points, notes = read_front(
        Source("f", (MOEA + "0 0 4 9.5 1\n0 0 7 5 1\n#").encode()), ["f1", "f2"]
    )
    assert points.tolist() == TWO
    assert "column 3, column 4 are taken for f1, f2" in notes[0]


def test_memory_stays_within_ten_times_the_file(write, tmp_path):
    points = np.random.default_rng(1).random((20_000, 2))
    path = write("big.csv", "seed,f1,f2\n" + "".join(f"1,{a:.6f},{b:.6f}\n" for a, b in points))
    tracemalloc.start()
    Import.plan([path], tmp_path / "out", Request("p", "s")).write()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10 * path.stat().st_size


def test_jmetals_summary(cli, write, tmp_path):
    rows = [
        f"{name},P1,{kind},{run},{value + run / 100}"
        for name, value in (("A", 0.6), ("B", 0.5))
        for kind in ("HV", "EP")
        for run in (0, 1)
    ]
    write("s.csv", "\n".join(["Algorithm,Problem,IndicatorName,ExecutionId,IndicatorValue", *rows]))
    cli("stats", "s.csv")
    assert {
        (row["indicator"], row["a12"]) for row in read_csv(tmp_path / "s-stats/pairwise.csv")
    } == {("hv", "0.0"), ("ep", "1.0")}


@pytest.mark.parametrize("slip", ["igd.", "\uff49\uff47\uff44", "idg", "igdd", "i gd"])
def test_a_mistyped_indicator_is_not_another_one(slip):
    text = "problem,solver,seed,indicator,value\np,a,1,igd,1\np,a,2,{},2\np,a,3,igd,3\n"
    with pytest.raises(emo.InputError, match=r":3: .* slip for 'igd'"):
        read_scores(Source("s", text.format(slip).encode()))
    both = text.format("igd") + "p,a,1,igd2,1\n"
    scores = read_scores(Source("s", both.encode()), minimize=["igd2"])
    assert [each.indicator for each in scores] == ["igd", "igd2"]


def test_the_direction_of_an_unknown_score_is_asked_for(cli, write):
    rows = [
        f"p,{s},{seed},{name},{seed}" for s in "ab" for seed in (1, 2) for name in ("igd", "gain")
    ]
    path = write("s.csv", "\n".join(["problem,solver,seed,indicator,value", *rows]))
    said = " ".join(cli("stats", "s.csv", status=2).stderr.split())
    assert "--maximize gain if higher is better, or else --minimize gain" in said
    cli("stats", "s.csv", "--minimize", "gain", "--no-plots")
    source = Source.read(path)
    assert [each.maximize for each in read_scores(source, maximize=["gain"])] == [False, True]
    assert [each.maximize for each in read_scores(source, minimize=["gain"])] == [False, False]
    assert {row["indicator"] for row in emo.compare(path, indicators="igd").summary} == {"igd"}
    with pytest.raises(emo.InputError, match="minimize: gain is maximised too"):
        emo.compare(path, maximize="gain", minimize="gain")


def test_a_first_column_that_counts_is_an_objective_if_it_is_named(plan):
    content = "machines,mass,life\n1,4.5,7\n2,3.2,6\n3,1.4,5\n"
    assert plan(content, objectives="machines,mass").runs[0].trials.f[:, 0].tolist() == [1, 2, 3]
    assert plan(content, problem="zdt1").runs[0].trials.f[:, 1].tolist() == [7, 6, 5]


@pytest.mark.parametrize("cell", ["#DIV/0!", "about 1.5"])
def test_a_damaged_first_row_is_not_taken_for_the_header(cli, write, cell):
    write("points.csv", f"cost,sag\n{cell},3.25\n2.5,2.25\n3.5,1.25\n")
    arguments = "import", "points.csv", "--into", "out", "--problem", "p", "--solver", "s"
    assert f"points.csv:2: cost is {cell!r}" in cli(*arguments, status=2).stderr
