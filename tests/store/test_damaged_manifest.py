"""A damaged experiment.json is named, and `emo run` mends it."""

import json
import shutil

import pytest

import emo_runner as emo

PROBLEM = {
    "label": "p",
    "variables": {"x": [0, 1], "alloy": {"choice": ["steel", "brass"]}},
    "minimize": {"a": "x + (alloy == 'steel')", "b": "1 - x"},
}
STUDY = {"evaluations": 200, "population": 10, "problems": PROBLEM, "solvers": "nsga2"}
ABOUT = ("problems", 0, "description")


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return emo.run(STUDY, tmp_path_factory.mktemp("whole"), 1)


@pytest.mark.parametrize(
    ("place", "value"),
    [
        (("problems",), []),
        (("cells", 0, "solver"), "another"),
        ((*ABOUT, "objectives"), []),
        ((*ABOUT, "objectives"), ["a"]),
        ((*ABOUT, "variables"), ["x", "renamed"]),
        ((*ABOUT, "choices", "alloy"), ["steel"]),
        ((*ABOUT, "declared", 0, "kind"), "unheard of"),
        ((*ABOUT, "declared", 0, "count"), 2),
        ((*ABOUT, "declared", 0, "log"), True),
        ((*ABOUT, "declared", 0, "high"), "much"),
        ((*ABOUT, "declared", 1, "options"), ["steel"]),
        ((*ABOUT, "levels"), [["a"], ["c"]]),
    ],
)
def test_parts_that_disagree_are_damage(whole, tmp_path, place, value):
    folder = shutil.copytree(whole, tmp_path / "out")
    part = manifest = json.loads((folder / "experiment.json").read_text())
    for key in place[:-1]:
        part = part[key]
    part[place[-1]] = value
    (folder / "experiment.json").write_text(json.dumps(manifest))
    with pytest.raises(emo.InputError, match=r"experiment\.json.*is damaged; `emo run`"):
        emo.pick(folder)
    assert emo.pick(emo.run(STUDY, folder, 1)) == emo.pick(whole)
