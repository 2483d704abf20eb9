"""Files of Dakota, the MOEA Framework, Optuna and COCO mean what those tools mean by them."""

import pytest

import emo_runner as emo
from emo_runner.files.points import read_front
from emo_runner.files.source import Source
from emo_runner.store.importing.request import Request
from emo_runner.store.importing.runs import Import

DAKOTA = "%eval_id interface {} \n1 NO_ID 0.1 0.1 0.1 5.0 \n2 NO_ID 0.3 1.0 3.0 -1.0 \n3 NO_ID 0.6 2.0 2.0 0.0 \n"
MOEA = "# Version=5\n# NumberOfVariables=1\n# NumberOfObjectives=2\n# NumberOfConstraints=1\n# Objective.1.Definition=Minimize\n# Objective.2.Definition={}\n# Constraint.1.Definition={}\n"
OPTUNA = 'number,values_cost,values_gain,params_x,system_attrs_constraints,state\n0,4,9.5,3,"[-1.0, 0.0]",COMPLETE\n1,1,1,2,"(np.float64(0.5),)",COMPLETE\n2,7,5,5,[0],COMPLETE\n3,,,5,,FAIL\n4,-inf,1,5,[0],COMPLETE\n5,inf,inf,5,[0],COMPLETE\n'
COCO = "% instance = {}, name = {}\n% function evaluation | 2 objectives\n1\t4\t9.5\t\n6\t7\t5\t\n"


@pytest.fixture
def plan(write, tmp_path):
    def planned(files, problem="p", **options):
        files = files if isinstance(files, dict) else {"f.txt": files}
        paths = [write(name, content) for name, content in files.items()]
        return Import.plan(paths, tmp_path / "out", Request(problem, "s", **options))

    return planned


def feasible(job):
    return [run.trials.f[run.trials.feasible].tolist() for run in job.runs]


def test_dakotas_default_names_give_its_default_limits(plan):
    inequality = DAKOTA.format("cdv_1 obj_fn_1 obj_fn_2 nln_ineq_con_1")
    assert feasible(plan(inequality)) == [[[1, 3], [2, 2]]]
    assert feasible(plan(inequality, objectives=["4", "5"])) == [[[1, 3], [2, 2]]]
    assert feasible(plan(inequality.replace("ineq", "eq"))) == [[[2, 2]]]
    assert feasible(plan(inequality, constraints=["nln_ineq_con_1>=1"])) == [[[0.1, 0.1]]]
    front, _ = read_front(Source("f", inequality.encode()), ["f1", "f2"])
    assert front.tolist() == [[1, 3], [2, 2]]


def test_dakotas_own_names_are_asked_about(plan, cli):
    content, chosen = DAKOTA.format("x1 mass cost stress"), ["mass", "cost"]
    with pytest.raises(emo.InputError, match="--objectives"):
        plan(content)
    with pytest.raises(emo.InputError, match=r"\(stress\).*--constraints"):
        plan(content, objectives=chosen)
    with pytest.raises(emo.InputError, match="is no limit"):
        plan(content, objectives=chosen, constraints=["stress"])
    assert len(feasible(plan(content, objectives=chosen, constraints=["none"]))[0]) == 3
    options = "--problem p --solver s --objectives mass,cost --constraints stress<=-0.5"
    cli("import", "f.txt", "--into", "out", *options.split())
    assert cli("export", "out").stdout.splitlines() == [
        "problem,solver,seed,mass,cost,x1,eval_id,interface,stress",
        "p,s,1,1,3,0.3,2,NO_ID,-1",
    ]


@pytest.mark.parametrize(
    ("definition", "holding", "broken"),
    [
        ("LessThan(10.0,1.0E-10)", [9], [10, 11]),
        ("LessThan(10.0,0.1)", [9.8], [9.95]),
        ("LessThanOrEqual(10.0,0.01)", [10, 10.005], [10.02]),
        ('GreaterThan("a,5,(b)",-1.0,0.1)', [0], [-0.95, -1, -2]),
        ("GreaterThanOrEqual(1.0,0.1)", [0.95, 2], [0.8]),
        ("Equal(1.0,0.1)", [0.95, 1.05], [0.8, 1.2]),
        ("NotEqual(1.0,0.1)", [0.8, 1.2], [1, 1.05]),
        ("Between(1.0,2.0,0.1)", [0.95, 1.5, 2.05], [0.8, 2.2]),
        ("Between(-Infinity,2.0,0.1)", [-9], [3]),
        ("org.moeaframework.core.constraint.Outside(1.0,2.0,0.1)", [0.8, 2.2], [0.95, 1.5, 2.05]),
    ],
)
def test_feasibility_is_the_moea_frameworks(plan, definition, holding, broken):
    rows = "".join(f"[0,1] {value} 1.5 {value}\n" for value in holding + broken)
    content = MOEA.format("Minimize", definition) + rows + "#\n"
    expected = [[value, 1.5] for value in holding]
    assert feasible(plan(content)) == [expected]
    assert read_front(Source("f", content.encode()), ["f1", "f2"])[0].tolist() == expected


def test_only_its_class_gives_an_objective_its_direction(plan):
    def maximized(definition, **options):
        job = plan(MOEA.format(definition, "Equal(0.0)") + "0.1 4 9 0\n#\n", **options)
        return job.runs[0].problem.description.maximize

    assert maximized('Minimize("maximize_me_not")') == []
    assert maximized('Maximize("minimize")') == ["f2"]
    assert maximized("org.example.Gain", maximize=["f2"]) == ["f2"]
    with pytest.raises(emo.InputError, match="--maximize"):
        maximized("org.example.Gain")


def test_entries_are_runs_or_stages(plan):
    def kept(counts, **options):
        entries = "".join(f"//NFE={count}\n{i}.5 1\n#\n" for i, count in enumerate(counts))
        return [int(run.trials.f[0, 0]) for run in plan(entries, **options).runs]

    assert kept([100, 200, 300, 104, 208, 301]) == [2, 5]
    assert kept([100, 100, 100]) == [0, 1, 2]
    for unclear in ([10000, 10008, 10036, 10010, 10050], [1000, 1004], [100, 200, 200]):
        with pytest.raises(emo.InputError, match="--entries runs or --entries stages"):
            kept(unclear)
        assert kept(unclear, entries="runs") == list(range(len(unclear)))
    assert kept([100, 200, 200, 100, 104], entries="stages") == [2, 4]


def test_optunas_directions_are_asked_for_and_an_infinite_trial_failed(plan):
    for options in ({}, {"minimize": ["cost"]}):
        with pytest.raises(emo.InputError, match=r"--maximize.*--minimize cost,gain"):
            plan(OPTUNA, **options)
    job = plan(OPTUNA, maximize=["gain"])
    assert job.runs[0].problem.description.maximize == ["gain"]
    assert "2 trials with an infinite value failed" in job.notes[-1]
    for each in (job, plan(OPTUNA, minimize=["cost", "gain"]), plan(OPTUNA, "zdt1")):
        assert feasible(each) == [[[4, 9.5], [7, 5]]]
    with pytest.raises(emo.InputError, match="--maximize"):
        plan("number,values_0,values_1\n0,4,9.5\n1,7,5\n")


def test_cocos_instances_never_share_a_problem(plan):
    def files(*problems):
        return {
            f"bbob-biobj_f0{f}_i0{i}_d02_nondom_all.adat": COCO.format(i, f"name{f}{i}")
            for f, i in problems
        }

    def labels(job):
        return [(run.cell.problem, run.seed) for run in job.runs]

    assert labels(plan(files((1, 1), (1, 2)))) == [("p-i1", 1), ("p-i2", 1)]
    assert labels(plan(files((1, 1), (2, 1)))) == [("p-f1-d2-i1", 1), ("p-f2-d2-i1", 1)]
    with pytest.raises(emo.InputError, match="another front"):
        plan({"a.adat": COCO.format(1, "one"), "b.adat": COCO.format(1, "other")})
    plan(files((1, 1))).write()
    assert labels(plan({"again.adat": COCO.format(1, "name11")})) == [("p", 2)]
    with pytest.raises(emo.InputError, match=r"instance 2 .*--problem"):
        plan(files((1, 2)))
