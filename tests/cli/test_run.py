import json
import shutil

import numpy as np
import pytest

import emo_runner as emo
from support import DATA, fingerprint, read_csv

STUDY = """\
evaluations: 2000
seeds: 2
population: 30
problems:
  - {name: [maf1, maf9], objectives: 4, levels: [[f1, f2], [f3, f4]]}
solvers: [basc, nsga3-post, moeadd-post, moead-pre]
"""


def test_results_do_not_depend_on_jobs_order_or_instructions(cli, write, tmp_path):
    write("a.yaml", STUDY)
    write(
        "b.yaml",
        STUDY.replace(
            "basc, nsga3-post, moeadd-post, moead-pre", "moead-pre, moeadd-post, nsga3-post, basc"
        ),
    )
    cli("run", "a.yaml", "--jobs", 1)
    cli("run", "b.yaml", "--jobs", 2)
    cli("run", "a.yaml", "--out", "results/c", EMO_SIMD="off", EMO_START_METHOD="spawn")
    a, b, c = (fingerprint(tmp_path / "results" / name) for name in "abc")
    assert len(a) == 16
    assert a == b == c
    problem = emo.problem("maf9", objectives=4, levels=[["f1", "f2"], ["f3", "f4"]])
    alone = emo.solve(problem, "basc", evaluations=2000, seed=2, population=30)
    assert a["maf9-m4", "basc", 2][1] == alone.population.f.tobytes()


def test_only_missing_and_changed_runs_are_done(cli, write, tmp_path):
    folder = tmp_path / "results" / "a"
    write("a.yaml", STUDY)
    assert "16 runs to do" in cli("run", "a.yaml", "--dry-run").stderr
    assert not folder.exists()
    assert "2 runs to do" in cli("run", "a.yaml", "--problem", "MAF1*", "--solver", "basc").stderr
    assert "14 runs to do" in cli("run", "a.yaml").stderr
    assert "16 runs to do" in cli("run", "a.yaml", "--force", "--dry-run").stderr
    write(
        "a.yaml",
        STUDY.replace("basc,", "{name: basc, kappa: 0.5},").replace(
            "moead-pre", "{name: moead-pre, label: d}"
        ),
    )
    assert "4 runs to do" in cli("run", "a.yaml").stderr
    assert len(list((folder / "runs").iterdir())) == 20
    rows = read_csv(folder / "runs.csv")
    assert (
        ",".join(rows[0])
        == "problem,solver,seed,status,evaluations,failed_evaluations,solutions,seconds,model_calls"
    )
    assert len(rows) == len(emo.load(folder)) == 16
    assert {(row["status"], row["evaluations"]) for row in rows} == {("ok", "2000")}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "none.yaml"], "cannot read none.yaml"),
        (["run", "a.yaml", "--evaluations", "10"], "cannot pay"),
        (["run", "a.yaml", "--seeds", "0"], "seeds: must be"),
        (["run", "a.yaml", "--solver", "bsac"], "did you mean 'basc'"),
        (["run", "a.yaml", "--out", "a.yaml"], "is a file"),
        (["stats", "."], "holds no results"),
        (["export", "."], "has no experiment.json"),
        (["list", "solvers", "nsag2"], "did you mean 'nsga2'"),
    ],
)
def test_bad_input_runs_nothing(cli, write, tmp_path, arguments, words):
    write("a.yaml", STUDY)
    assert words in cli(*arguments, status=2).stderr
    assert not (tmp_path / "results").exists()


def test_export(cli, write):
    folder = emo.run(write("a.yaml", STUDY), out=write("x/y", "").parent)
    rows = read_csv(
        write(
            "out.csv",
            cli("export", folder, "--problem", "maf9*", "--solver", "basc", "--seed", 2).stdout,
        )
    )
    assert ",".join(rows[0]) == "problem,solver,seed,f1,f2,f3,f4,x1,x2"
    (record,) = (
        r for r in emo.load(folder) if (r.problem, r.solver, r.seed) == ("maf9-m4", "basc", 2)
    )
    assert [list(map(float, list(row.values())[3:])) for row in rows] == np.hstack(
        [record.f, record.x]
    ).tolist()


def test_list(cli):
    solvers = {each["name"]: each for each in json.loads(cli("list", "solvers", "--json").stdout)}
    assert solvers["basc"]["parameters"]["kappa"]["default"] == 0.9
    assert "nsga2-pre" in solvers
    assert "position" in cli("list", "problems", "WFG4").stdout
    assert "igd+" in cli("list", "indicators").stdout


def test_help_loads_no_heavy_library(cli):
    imported = cli("--help", PYTHONPROFILEIMPORTTIME="1").stderr
    assert "typer" in imported
    assert not any(name in imported for name in ("numpy", "scipy", "matplotlib"))


def test_format_1_still_opens(cli, tmp_path):
    folder = shutil.copytree(DATA / "format-1", tmp_path / "old")
    expected = read_csv(folder / "stats" / "indicators.csv")
    records = emo.load(folder)
    assert len(records) == len(read_csv(folder / "runs.csv")) > 0
    for path in (folder / "runs").iterdir():
        assert np.load(path, allow_pickle=False)["f"].ndim == 2
    cli("stats", folder)
    found = read_csv(folder / "stats" / "indicators.csv")
    assert [float(row["value"]) for row in found] == pytest.approx(
        [float(row["value"]) for row in expected]
    )


def test_a_later_format_is_left_alone(cli, write):
    write("a.yaml", STUDY)
    manifest = write("results/a/experiment.json", '{"format": 99}')
    assert "upgrade" in cli("run", "a.yaml", status=2).stderr
    assert manifest.read_text() == '{"format": 99}'
