"""A folder's variables, whether it stores them or was written before folders did."""

import json
import shutil

import pytest

import emo_runner as emo
from emo_runner.store.folder import Folder
from emo_runner.store.variables import printed_variables, variables_in_settings
from support import DATA, rows_of

PROBLEM = {
    "label": "p",
    "variables": {
        "x": {"real": [0, 1], "count": 2},
        "size": {"choice": [10, 20, 30]},
        "alloy": {"choice": ["steel", "tin"], "count": 2},
    },
    "minimize": {"a": "sum(x) + size", "b": "30 / size + sum(alloy == 'steel')"},
}


def only_problem(folder):
    (problem,) = Folder.open(folder).manifest.problems
    return problem


@pytest.mark.parametrize("is_stored", [True, False])
def test_where_knows_counts_numbers_and_words(cli, tmp_path, is_stored):
    study = {"evaluations": 400, "population": 20, "problems": PROBLEM, "solvers": "nsga2"}
    path = emo.run(study, tmp_path / "out", 1) / "experiment.json"
    if not is_stored:
        manifest = json.loads(path.read_text())
        del manifest["problems"][0]["description"]["declared"]
        path.write_text(json.dumps(manifest))
    where = "15 < size < 25 and alloy[1] == 'tin' and sum(x) < 1"
    rows = rows_of(cli("pick", "out", "--where", where, "--csv").stdout)
    assert {(row["size"], row["alloy[1]"]) for row in rows} == {("20", "tin")}


def test_format_2_has_them_in_its_settings_and_is_not_written_to(tmp_path):
    folder = shutil.copytree(DATA / "format-2/out", tmp_path / "out")
    before = (folder / "experiment.json").read_bytes()
    depth, ribs, alloy = variables_in_settings(only_problem(folder))
    assert (depth.low, depth.high, depth.step, ribs.high) == (1, 3, 0.1, 3)
    assert alloy.words == ("steel", "tin")
    assert (folder / "experiment.json").read_bytes() == before


def test_format_1_has_only_the_columns_of_a_pymoo_problem():
    problems = Folder.open(DATA / "format-1-own/out").manifest.problems
    (bnh,) = (each for each in problems if each.label == "bnh")
    assert variables_in_settings(bnh) == []
    assert [each.name for each in printed_variables(bnh)] == ["x1", "x2"]
