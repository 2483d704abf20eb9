import itertools
import shutil

import moocore
import numpy as np
import openpyxl
import pytest
from scipy.spatial.distance import pdist

import emo_runner as emo
from support import ROOT, read_csv

VARIABLES = {"temp": [20, 100], "base": {"choice": ["K", "Na", "Li"]}, "n": {"integer": [1, 5]}}


def lab(variables=VARIABLES, **keys):
    keys = {"minimize": ["cost"], "maximize": ["purity"]} | keys
    return emo.problem(label="lab", variables=variables, **keys)


def measure(d):
    bonus = {"K": 0, "Na": 12, "Li": 5}[d["base"]]
    return {
        "cost": d["temp"] / 10 + d["n"],
        "purity": 60 + bonus - (d["temp"] - 70) ** 2 / 80 + 3 * d["n"],
    }


def after_rounds(campaign, rounds, count=6):
    for _ in range(rounds):
        for design in campaign.ask(count):
            campaign.tell(design, measure(design))
    return campaign


def keys_of(designs):
    return {tuple(each.values()) for each in designs}


def test_it_finds_more_of_the_front_than_chance_does():
    def volume(designs):
        f = [[each["cost"], -each["purity"]] for each in map(measure, designs)]
        return moocore.hypervolume(f, ref=[15, -30])

    grid = itertools.product(np.linspace(20, 100, 81), ["K", "Na", "Li"], range(1, 6))
    designs = [dict(zip(VARIABLES, each, strict=True)) for each in grid]
    rng = np.random.default_rng(1)
    by_chance = [volume(rng.choice(designs, 30)) for _ in range(20)]
    campaign = after_rounds(emo.Campaign(lab()), 5)
    result = campaign.result()
    best = campaign.problem.decode(result.x)
    assert result.evaluations == 30
    assert result.f.tolist() == [list(measure(each).values()) for each in best]
    assert volume(best) > max(by_chance)


def test_no_design_is_proposed_twice_whatever_became_of_it():
    campaign = emo.Campaign(
        lab(
            {
                "temp": {"integer": [20, 100], "step": 40},
                "base": VARIABLES["base"],
                "n": VARIABLES["n"],
            }
        )
    )
    asked = []
    for _ in range(5):
        pending, failed, partial, *others = designs = campaign.ask(8)
        asked += designs
        campaign.tell(failed, None)
        campaign.tell(partial, {"cost": 1})
        for design in others:
            campaign.tell(design, measure(design))
        assert campaign.pending[-2:] == [pending, partial]
    with pytest.warns(UserWarning, match="only 5 could be proposed"):
        asked += campaign.ask(8)
    assert len(keys_of(asked)) == len(asked) == 45
    assert (campaign.result().evaluations, campaign.result().failed_evaluations) == (30, 5)


def test_a_result_goes_to_its_pending_design_though_that_was_rounded():
    campaign = emo.Campaign(lab())
    first, second = campaign.ask(2)
    really = first | {"temp": first["temp"] + 0.3}
    campaign.tell(really, {"purity": 90})
    assert campaign.pending == [really, second]
    campaign.tell(really, {"cost": 2})
    campaign.tell(second | {"n": second["n"] % 5 + 1}, {"cost": 3, "purity": 80})
    assert campaign.pending == [second]
    assert campaign.problem.decode(campaign.result().x) == [really]


def test_repeats_are_averaged_and_designs_beyond_the_bounds_are_not_reported():
    campaign, design = emo.Campaign(lab()), {"temp": 50, "base": "K", "n": 1}
    campaign.tell(design, {"cost": 1, "purity": 80})
    campaign.tell(design, {"cost": np.array(3), "purity": np.float32(90)})
    campaign.tell(design | {"temp": 120}, {"cost": 0, "purity": 99})
    campaign.tell(design | {"temp": 30}, {"cost": 0, "purity": float("nan")})
    result = campaign.result()
    assert (result.f.tolist(), result.samples.tolist(), result.f_se.tolist()) == (
        [[2, 85]],
        [2],
        [[1, 5]],
    )
    assert result.failed_evaluations == 1


def test_a_batch_is_spread_even_if_one_spot_is_best():
    parts = ["u", "v", "w"]
    keys = {"maximize": ["purity"], "constraints": ["u + v + w == 1"]}
    campaign = emo.Campaign(emo.problem(variables={name: [0, 1] for name in parts}, **keys))
    for x in np.random.default_rng(0).dirichlet([1, 1, 1], 30):
        campaign.tell(dict(zip(parts, x, strict=True)), {"purity": -((x - 0.3) ** 2).sum()})
    x = np.array([list(each.values()) for each in campaign.ask(4) + campaign.ask(2)])
    assert x.sum(axis=1) == pytest.approx(1)
    assert abs(x[0] - 1 / 3).max() < 0.02
    assert pdist(x).min() > 0.045


def test_constraints_and_formulas_of_measured_values():
    problem = lab(
        minimize=[{"off": "abs(ph - 7)"}],
        outputs=["ph", "colour"],
        constraints=["cracks", "purity >= 50"],
    )
    campaign = emo.Campaign(problem)
    for temp, ph, purity, cracks in [
        (20, 6, 60, 0),
        (30, 7, 99, 1),
        (40, 7, 40, 0),
        (50, 9, 70, 0),
    ]:
        campaign.tell(
            {"temp": temp, "base": "K", "n": 1}, {"ph": ph, "purity": purity, "cracks": cracks}
        )
    assert campaign.result().f.tolist() == [[1, 60], [2, 70]]
    assert campaign.pending == []


@pytest.mark.parametrize("name", ["lab.csv", "lab.xlsx", "lab.xlsx#June"])
def test_a_saved_campaign_goes_on_as_if_it_had_not_stopped(tmp_path, name):
    campaign = after_rounds(emo.Campaign(lab(), seed=3), 2)
    failed, partial, *waiting = campaign.ask(4)
    campaign.tell(failed, None)
    campaign.tell(partial, {"cost": 1.25})
    campaign.save(tmp_path / name)
    continued = emo.Campaign.load(tmp_path / name, lab(), seed=3)
    assert continued.pending == campaign.pending == [partial, *waiting]
    for each in (campaign, continued):
        each.tell(waiting[0], measure(waiting[0]))
    assert continued.ask(5) == campaign.ask(5)
    continued.save()
    again = emo.Campaign(lab(measurements=tmp_path / name), seed=3)
    assert again.result().f.tolist() == campaign.result().f.tolist()
    again.save(tmp_path / "other.tsv")
    assert emo.Campaign.load(tmp_path / "other.tsv", lab(), seed=3).ask(3) == campaign.ask(3)
    with pytest.raises(emo.InputError, match="has changed since it was read"):
        campaign.save()


def test_a_new_table_numbers_its_rounds_and_a_copy_keeps_them(tmp_path):
    campaign = after_rounds(emo.Campaign(lab()), 2, count=2)
    campaign.save(tmp_path / "lab.xlsx")
    after_rounds(campaign, 1, count=1).save(tmp_path / "copy.csv")
    assert [row["round"] for row in read_csv(tmp_path / "copy.csv")] == ["1", "1", "2", "2", "3"]


def test_a_variable_called_round_keeps_its_column(tmp_path):
    campaign = emo.Campaign(emo.problem(variables={"Round": [20, 80]}, minimize=["cost"]))
    (design,) = campaign.ask()
    campaign.save(tmp_path / "lab.csv")
    (row,) = read_csv(tmp_path / "lab.csv")
    assert (list(row), float(row["Round"])) == (["Round", "cost"], design["Round"])


def test_saving_fills_in_the_users_own_sheet(write):
    before = "n;Base;Temp (°C);status;purity;cost;note\r\n1;k;20,5;running;0;0;Ann's\r\n2;Na;30;done;5,5;1;\r\n"
    path = write("lab.csv", before.encode("cp1252"))
    campaign = emo.Campaign(lab(measurements=path))
    campaign.tell({"temp": 20.5, "base": "K", "n": 1}, {"cost": 2.5, "purity": 7})
    campaign.tell({"temp": 40.5, "base": "Li", "n": 3}, None)
    assert path.read_bytes() == before.encode("cp1252")
    campaign.save()
    after = before.replace("running;0;0", "done;7;2,5") + "3;Li;40,5;;failed;failed;\r\n"
    assert path.read_bytes() == after.encode("cp1252")


def test_a_placeholder_beside_a_status_never_becomes_a_result(write):
    path = write("lab.csv", "n,base,temp,status,purity,cost\n1,K,20,running,0,0\n")
    campaign = emo.Campaign(lab(measurements=path))
    campaign.tell({"temp": 20, "base": "K", "n": 1}, {"cost": 2.5})
    campaign.save()
    assert len(emo.Campaign(lab(measurements=path)).pending) == 1


def test_saving_overwrites_no_other_file_and_can_be_tried_again(write, tmp_path):
    campaign = after_rounds(emo.Campaign(lab()), 1)
    path = write("old.csv", "precious")
    with pytest.raises(emo.InputError, match="it exists"):
        campaign.save(path)
    with pytest.raises(emo.InputError, match="check its folder"):
        campaign.save(tmp_path / "missing/lab.csv")
    campaign.save(tmp_path / "new.xlsx")
    assert path.read_text() == "precious"
    assert openpyxl.load_workbook(tmp_path / "new.xlsx").active.max_row == 7


def test_it_shares_its_table_with_the_command(cli, tmp_path):
    for name in ("coating.yaml", "coating.csv"):
        shutil.copy(ROOT / "configs/examples" / name, tmp_path)
    campaign = emo.Campaign.load(tmp_path / "coating.yaml")
    campaign.ask(3, fix={"temp": 100})
    campaign.save(tmp_path / "copy.csv")
    cli("suggest", "coating.yaml", "--count", 3, "--fix", "temp=100", "--append")
    assert (tmp_path / "copy.csv").read_bytes() == (tmp_path / "coating.csv").read_bytes()
    assert [row["round"] for row in read_csv(tmp_path / "copy.csv")[-4:]] == ["4", "5", "5", "5"]


@pytest.mark.filterwarnings("ignore:initial")
def test_it_begins_with_initial_designs():
    known = [
        {"temp": 20, "base": "K", "n": 1, "cost": 1, "purity": 2},
        {"temp": 30, "base": "Li", "n": 2},
    ]
    campaign = emo.Campaign(lab(initial=known))
    assert (campaign.result().f.tolist(), campaign.pending) == ([[1, 2]], known[1:])


def test_a_built_in_problem_will_do():
    problem = emo.problem("zdt1", variables=3)
    campaign = emo.Campaign(problem)
    for design in campaign.ask(5):
        campaign.tell(design, dict(zip(problem.objectives, problem.evaluate(design), strict=True)))
    assert campaign.result().f.tolist() == problem.evaluate(campaign.result().x).tolist()
    assert campaign.pending == []


def asked(variables, fix=None, **keys):
    """Five designs from before any learning, and five from after it."""
    campaign = emo.Campaign(lab(variables, **keys))
    rng = np.random.default_rng(1)
    early = campaign.ask(5, fix)
    for design in early + campaign.ask(9):
        campaign.tell(design, {"cost": rng.random(), "purity": rng.random()})
    assert campaign.pending == []
    return early + campaign.ask(5, fix)


def test_settings_are_round_numbers():
    variables = {
        "a": [0, 80],
        "b": {"real": [1e-4, 10], "log": True},
        "c": {"real": [0, 1], "step": 0.05},
    }
    for design in asked(variables, constraints=["a * c <= 20.04"]):
        assert design["a"] == round(design["a"], 1)
        assert design["b"] == float(f"{design['b']:.3g}")
        assert design["c"] in [step / 20 for step in range(21)]
        assert design["a"] * design["c"] <= 20.04


@pytest.mark.parametrize("fix", [{}, {"a": 12.5}])
def test_rounded_parts_still_add_up(fix):
    designs = asked({name: [0, 100] for name in "abcd"}, fix, constraints=["a + b + c + d == 100"])
    assert len(keys_of(designs)) == 10
    for design in designs:
        assert sum(design.values()) == pytest.approx(100, abs=1e-9)
        assert all(part == round(part, 1) for part in design.values())
        assert design | fix == design


@pytest.mark.parametrize("step", [{}, {"step": 0.05}])
def test_a_share_can_be_held(step):
    for design in asked({"mix": {"shares": 4} | step}, {"mix[1]": 0.3}):
        assert design["mix"].sum() == pytest.approx(1, abs=1e-12)
        assert design["mix"].tolist() == design["mix"].round(3).tolist()
        assert design["mix"][1] == 0.3


@pytest.mark.parametrize(
    "fix",
    [{"temp": 61.234}, {"base": "Li", "n": 2}, {"on": True}, {"bore": 32}, {"extras": ["b", "d"]}],
)
def test_any_kind_of_setting_can_be_held(fix):
    more = {
        "on": "binary",
        "bore": {"choice": [32, 15, 20]},
        "extras": {"subset": list("abcd"), "size": 2},
    }
    for design in asked(VARIABLES | more, fix):
        assert design | {"extras": list(design["extras"])} | fix == design | {
            "extras": list(design["extras"])
        }


@pytest.mark.parametrize("name", ["lab.csv", "lab.xlsx"])
def test_every_kind_of_variable_survives_the_file(write, tmp_path, name):
    catalogue = write("pumps.csv", "name,price\nP1,3\nP2,5\nP3,8.5\n")
    variables = {
        "pump": {"row": str(catalogue)},
        "extras": {"subset": ["salt", "oil, hot", "=A1"], "size": [0, 2]},
        "code": {"choice": ["007", "1.10", "-x", "failed"]},
        "heated": "binary",
        "temp": {"real": [20, 90], "when": "heated == 1"},
        "levels": {"integer": [1, 3], "count": 2},
    }
    campaign = emo.Campaign(lab(variables))
    designs = campaign.ask(20)
    for number, design in enumerate(designs[:14]):
        campaign.tell(design, {"cost": number, "purity": number % 5})
    campaign.save(tmp_path / name)
    continued = emo.Campaign.load(tmp_path / name, lab(variables))
    assert {"temp" in design for design in designs} == {True, False}
    assert repr(continued.pending) == repr(designs[14:])
    assert len(continued.ask(2)) == 2


@pytest.mark.parametrize("heading", ["pump", "pump.name", "name", "price"])
def test_a_catalogues_row_is_written_as_the_sheet_names_it(write, heading):
    pump = {"row": str(write("pumps.csv", "name,price\nP1,3\nP2,5\nP3,8.5\n"))}
    path = write("lab.csv", f"{heading},cost,purity\n")
    campaign = emo.Campaign(lab({"pump": pump}, measurements=path))
    campaign.ask(1, fix={"pump": "P3"})
    campaign.save()
    assert path.read_text().split()[1] == ("8.5,," if heading == "price" else "P3,,")


def test_a_sheet_needs_a_column_for_a_variable_that_may_be_absent(write):
    variables = {"heated": "binary", "temp": {"real": [20, 90], "when": "heated == 1"}}
    with pytest.raises(emo.InputError, match="has no column 'temp'"):
        emo.Campaign(lab(variables, measurements=write("lab.csv", "heated,cost,purity\n0,1,2\n")))


@pytest.mark.parametrize("name", ["lab.csv", "lab.xlsx"])
def test_an_output_may_be_text(tmp_path, name):
    problem = lab(outputs=["look"], constraints=["look != 'cloudy'"])
    campaign = emo.Campaign(problem)
    clear, cloudy, failed, unseen = campaign.ask(4)
    campaign.tell(clear, {"cost": 2, "purity": 1, "look": "=clear"})
    campaign.tell(cloudy, {"cost": 1, "purity": 2, "look": "cloudy"})
    campaign.tell(failed, None)
    campaign.tell(unseen, {"cost": 0, "purity": 3})
    campaign.save(tmp_path / name)
    campaign.save(tmp_path / "other.tsv")
    for each in (campaign, emo.Campaign.load(tmp_path / name, problem)):
        result = each.result()
        assert (result.f.tolist(), result.outputs.tolist()) == ([[2, 1]], [["=clear"]])
        assert (result.failed_evaluations, each.pending) == (1, [unseen])


def test_a_large_batch_is_whole():
    campaign = after_rounds(emo.Campaign(lab()), 1)
    assert len(keys_of(campaign.ask(600))) == 600


DESIGN = {"temp": 50, "base": "K", "n": 1}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda c: c.ask(0), "count"),
        (lambda c: c.ask(fix={"tmp": 1}), "fix: there is no variable 'tmp'; did you mean 'temp'"),
        (lambda c: c.ask(fix={"temp": 101}), "outside its bounds"),
        (lambda c: c.ask(fix={"n": 1.5}), "whole"),
        (lambda c: c.tell(DESIGN, {"cots": 1}), "did you mean 'cost'"),
        (lambda c: c.tell(DESIGN, {"cost": "low"}), "give a number"),
        (lambda c: c.tell(DESIGN, [1, 2]), "must be a dict"),
        (lambda c: c.tell([DESIGN], None), "must be a dict"),
        (lambda c: c.tell({"temp": 50}, None), "base has no value"),
        (lambda c: c.tell(DESIGN | {"base": "Cs"}, {"cost": 1}), "base cannot be 'Cs'"),
        (lambda c: c.save(), "path: is required"),
        (lambda c: c.load("none.csv", c.problem), "does not exist"),
        (lambda c: c.load("lab.csv"), "problem: is required"),
        (lambda c: emo.solve(c.problem, evaluations=50), "emo.Campaign"),
        (lambda c: c.problem.evaluate(DESIGN), "has no model"),
        (lambda c: emo.Campaign(lab({"r": [0, 1], "R": [0, 1]})), "rename one of R and r"),
        (lambda c: emo.Campaign(lab({"Cost": [0, 1]})), "rename one of Cost and cost"),
        (lambda c: emo.Campaign(emo.problem("mw1")), "use emo.solve"),
        (lambda c: emo.Campaign(lab({"order": {"permutation": 4}})), "permutations"),
    ],
)
def test_a_mistake_is_refused_and_changes_nothing(call, message):
    campaign = emo.Campaign(lab())
    with pytest.raises(emo.InputError, match=message):
        call(campaign)
    assert repr(campaign) == "<Campaign lab: 0 experiments, 0 of them pending>"


def test_a_copy_of_a_named_sheets_workbook_keeps_its_other_sheets(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = "protocol"
    book.create_sheet("Runs").append([*VARIABLES, "cost", "purity"])
    book.save(tmp_path / "lab.xlsx")
    campaign = after_rounds(emo.Campaign.load(tmp_path / "lab.xlsx#Runs", lab()), 1, count=2)
    campaign.save(tmp_path / "copy.xlsx")
    after_rounds(campaign, 1, count=1).save()
    copy = openpyxl.load_workbook(tmp_path / "copy.xlsx")
    assert copy["Sheet"]["A1"].value == "protocol"
    assert copy["Runs"].max_row == 1 + 3
