"""From a results folder to a decision."""

import numpy as np
import pytest

import emo_runner as emo
from support import rows_of

GRID = {"x": {"real": [0, 1], "step": 0.01}}


def folder_of(path, variables=GRID, **keys):
    """The whole front of a problem with few designs."""
    problem = {"label": "p", "variables": variables} | keys
    return emo.run(
        {"evaluations": 6000, "problems": problem, "solvers": {"name": "nsga2", "archive": True}},
        path,
        1,
    )


@pytest.fixture(scope="module")
def kinked(tmp_path_factory):
    """Its knee is at x = 0.2, in whatever units."""
    return folder_of(
        tmp_path_factory.mktemp("kinked"),
        GRID | {"alloy": {"choice": ["steel", "[b]old"]}},
        define={"unit load": "3 * x"},
        minimize={"cost": "1e6 * x + 5e7 + (alloy == 'steel')"},
        maximize={"life": "1e-3 * min(4 * x, 0.75 + x / 4)"},
        outputs=["unit load"],
    )


def listed(folder, **wishes):
    return [(row["why"], row["x"]) for row in emo.pick(folder, **wishes)]


def test_the_knee_then_the_best_in_each_then_the_most_different(kinked, cli):
    expected = [
        ("knee", 0.2),
        ("least cost", 0),
        ("most life", 1),
        ("most different", 0.6),
        ("most different", 0.1),
    ]
    assert listed(kinked) == expected
    assert listed(kinked, count=2) == expected[:2]
    assert len({x for _, x in listed(kinked, count=500)}) == 101
    assert "[b]old" in cli("pick", kinked).stdout
    chosen, everything = (
        cli(*line, kinked).stdout.splitlines() for line in (["pick", "--csv"], ["export"])
    )
    assert (chosen[0], len(chosen)) == (everything[0], 6)
    assert set(chosen) <= set(everything)


def test_weights_and_targets_reach_a_concave_front(tmp_path):
    folder = folder_of(
        tmp_path, minimize={"a": "1000 * sin(x * pi / 2)", "b": "cos(x * pi / 2) - 7"}
    )
    assert listed(folder)[0] == ("balanced (no knee)", 0.5)
    for a, b in ((1, 1), (2, 1), (1, 5), (1, 0)):
        assert emo.pick(folder, weights={"a": a, "B": b})[0]["x"] == pytest.approx(
            np.arctan2(b, a) * 2 / np.pi, abs=0.011
        )
    assert listed(folder, near="a=800,b=-6.2", count=1) == [("nearest", 0.5)]
    assert listed(folder, near={"x": 0.312}, count=2) == [("nearest", 0.31), ("2nd nearest", 0.32)]


def test_where_filters_and_shows_the_nearest_miss(kinked, cli):
    found = listed(
        kinked, where="unit_load >= 1.5 and alloy != 'steel' and life < 0.00095", count=99
    )
    assert sorted(x for _, x in found) == [i / 100 for i in range(50, 80)]
    done = cli("pick", kinked, "--where", "life >= 2", "--csv", status=1)
    assert not rows_of(done.stdout)
    assert "nearest miss  51000000  0.001" in done.stderr
    with pytest.warns(UserWarning, match="no design passes x > 1"):
        assert emo.pick(kinked, where="x > 1") == []


def test_a_filter_that_removes_designs_says_that_it_does_not_search(kinked, cli):
    assert "only filters" in cli("pick", kinked, "--where", "x > 0.5").stdout
    assert "only filters" not in cli("pick", kinked, "--where", "x > -1").stdout


def test_priorities_are_respected(tmp_path):
    objectives = {"a": "max(abs(x - 0.5), 0.1)", "b": "x", "c": "1 - x"}
    folder = folder_of(
        tmp_path, minimize=objectives, levels=[["a"], ["b", "c"]], tolerance={"a": 0.001}
    )
    for wishes in ({}, {"weights": {"b": 1}}, {"near": {"b": 0}}):
        assert all(0.4 <= x <= 0.6 for _, x in listed(folder, **wishes))
    assert listed(folder)[1:3] == [("least b", 0.4), ("least c", 0.6)]


def test_one_design_and_none(tmp_path, cli):
    assert listed(folder_of(tmp_path / "one", minimize={"a": "x", "b": "x"})) == [
        ("the one best design", 0)
    ]
    folder = folder_of(tmp_path / "none", minimize={"a": "x", "b": "-x"}, constraints="x > 2")
    assert "least violating" in cli("pick", folder, status=1).stdout


@pytest.mark.parametrize(
    ("option", "value", "words"),
    [
        ("--weights", "cots=1", "--weights: there is no objective 'cots'; did you mean 'cost'"),
        ("--weights", "cost=-1", "--weights cost: must be greater than or equal to 0"),
        ("--weights", "cost=0", "are all 0"),
        ("--near", "cost", "--near: must be name=number pairs"),
        ("--near", "cost=nan", "must be a number"),
        ("--where", "cost", "is no test"),
        ("--where", "__import__('os') > 1", "--where: unknown function"),
        ("--count", "0", "--count: must be greater"),
    ],
)
def test_a_faulty_wish_is_refused(kinked, cli, option, value, words):
    assert words in cli("pick", kinked, option, value, status=2).stderr


def test_the_record_holds_designs_that_the_last_population_lost(tmp_path, cli):
    problem = {
        "label": "p",
        "variables": GRID,
        "minimize": {"a": "x", "b": "1 - x"},
        "journal": True,
    }
    problem["constraints"] = "x < 0.9"
    emo.run(
        {"evaluations": 300, "population": 4, "problems": problem, "solvers": "nsga2"}, tmp_path
    )
    evaluated = {float(row["x"]) for row in rows_of(cli("export", ".", "--history").stdout)}
    assert len(listed(tmp_path, count=99)) <= 4
    assert {x for _, x in listed(tmp_path, count=99, history=True)} == {
        x for x in evaluated if x < 0.9
    }
    assert "--history chooses" in cli("pick", ".").stdout


def test_a_bent_front_is_judged_by_its_decades(tmp_path, cli):
    """On logarithmic axes this front is two straight lines, which meet at x = 0.25."""
    minimize = {"cost": "x", "p": "10**(-min(32 * x, 8 + (x - 0.25) * 16 / 3))"}
    folder = folder_of(tmp_path, minimize=minimize, outputs=["odds"], define={"odds": "1e-9**x"})
    assert listed(folder)[:3] == [("knee", 0.25), ("least cost", 0), ("least p", 1)]
    assert [x for _, x in listed(folder)[3:]] == pytest.approx([0.62, 0.125], abs=0.011)
    assert listed(folder, near={"p": 1e-10}, count=1)[0][1] == pytest.approx(0.625, abs=0.006)
    assert listed(folder, near={"odds": 2.9e-7}, count=1) == [("nearest", 0.73)]
    assert listed(folder, weights={"cost": 1, "p": 1}, count=1)[0][1] == pytest.approx(
        0.3, abs=0.02
    )
    assert "logarithmic scale: p" in cli("pick", folder).stdout


@pytest.mark.parametrize("penalty", [999, 1e9, 1e15, 1e300])
@pytest.mark.parametrize("key", ["minimize", "maximize"])
def test_a_penalty_is_never_picked_and_hides_no_knee(tmp_path, cli, penalty, key):
    sign = "-" if key == "maximize" else ""
    objectives = {
        "a": f"{sign}({penalty} if x > 0.9 else x)",
        "b": f"{sign}max(1 - 4 * x, 0.25 - x / 4)",
    }
    folder = folder_of(tmp_path, **{key: objectives})
    assert [x for _, x in listed(folder, count=3)] == [0.2, 0, 0.9]
    assert max(x for _, x in listed(folder, count=500)) == 0.9
    assert "penalty for a bad design: a = " in cli("pick", folder).stdout


def test_least_is_the_least_however_wide_the_range(tmp_path):
    minimize = {"a": "x if x < 0.9 else 3.7e12 * x", "b": "1 - x"}
    assert ("least a", 0) in listed(folder_of(tmp_path, minimize=minimize))
