import json
import re

import numpy as np
import openpyxl
import pytest

import emo_runner as emo
from support import read_csv, rows_of

HEADER = "temp,base,cost,purity\n"
FRONT = HEADER + "20,K,4,4\n30,K,2,2\n40,Na,0,0\n50,Na,1,3\n60,K,4,0\n70,K,3,1\n"


@pytest.fixture
def lab(write):
    def write_lab(sheet=None, name="lab.csv", **keys):
        variables = {
            "temp": {"real": [20, 100], "step": 0.5},
            "base": {"choice": ["K", "Na", "a, b"]},
        }
        entry = {
            "label": "lab",
            "variables": variables,
            "minimize": ["cost"],
            "maximize": ["purity"],
        }
        write("study/lab.yaml", json.dumps({"problems": [entry | {"measurements": name} | keys]}))
        return sheet and write(f"study/{name}", sheet)

    return write_lab


@pytest.fixture
def suggest(cli):
    return lambda *options, **keys: cli("suggest", "study/lab.yaml", *options, **keys)


def truth(temp, base):
    return temp / 10, 80 + 10 * (base == "Na") - (temp - 70) ** 2 / 80


def measured(count, noise=0.0):
    rng, lines = np.random.default_rng(1), []
    for temp in rng.choice(np.arange(20, 100, 0.5), count, replace=False).tolist():
        base = ["K", "Na"][rng.integers(2)]
        cost, purity = truth(temp, base) + rng.normal(0, noise, 2)
        lines.append(f"{temp},{base},{cost},{purity}\n")
    return lines


def test_the_shipped_example(cli, tmp_path):
    assert "next: emo suggest coating.yaml" in cli("init", "--from", "coating").stderr
    before = (tmp_path / "coating.csv").read_bytes()
    done = cli("suggest", "coating.yaml")
    assert done.stdout.count("±") == 9
    assert "14 measured, 1 of them repeated; 1 pending (row 17); 1 failed (row 9)" in done.stderr
    assert "use `emo suggest" in cli("run", "coating.yaml", status=2).stderr
    assert "most hardness" in cli("pick", "coating.yaml").stdout
    assert cli("explore", "coating.yaml").stdout == "coating.explore.html\n"
    assert (tmp_path / "coating.csv").read_bytes() == before
    assert {each.name for each in tmp_path.iterdir()} == {
        "coating.yaml",
        "coating.csv",
        "coating.explore.html",
    }


def test_only_append_creates_the_sheet_and_adds_what_was_shown(lab, suggest, tmp_path):
    lab()
    sheet = tmp_path / "study/lab.csv"
    for count in (5, 10):
        shown = rows_of(suggest("--count", 5, "--csv").stdout)
        assert sheet.exists() == (count == 10)
        assert f"added rows {count - 3} to {count + 1}" in suggest("--count", 5, "--append").stderr
        rows = read_csv(sheet)
        others = {"round": str(count // 5), "cost": "", "purity": ""}
        assert rows[-5:] == [{"temp": r["temp"], "base": r["base"]} | others for r in shown]
        assert len({(row["temp"], row["base"]) for row in rows}) == count
    assert ",".join(shown[0]) == "temp,base,cost_predicted,cost_sd,purity_predicted,purity_sd"


def test_a_workbook_is_created_and_continued(lab, suggest, cli, tmp_path):
    lab(name="lab.xlsx")
    suggest("--append", "--fix", "base=a, b")
    book = openpyxl.load_workbook(path := tmp_path / "study/lab.xlsx")
    book.active["D2"], book.active["E2"] = 1, 2
    book.save(path)
    assert "1 measured; 3 pending (rows 3 to 5)" in suggest("--append").stderr
    rows = list(openpyxl.load_workbook(path).active.values)
    assert len(rows) == 9
    assert {row[2] for row in rows[1:5]} == {"a, b"}
    assert [row[0] for row in rows] == ["round", 1, 1, 1, 1, 2, 2, 2, 2]
    assert rows_of(cli("pick", "study/lab.yaml", "--csv").stdout)[0]["purity"] == "2"


def test_formulas_that_were_never_calculated_are_named(lab, suggest, tmp_path):
    lab(name="lab.xlsx")
    book, path = openpyxl.Workbook(), tmp_path / "study/lab.xlsx"
    book.active.append(["temp", "base", "cost", "purity", "ratio"])
    book.active.append([20, "K", 1, 2, "=C2/D2"])
    book.save(path)
    assert "1 measured" in suggest().stderr
    book.active["D2"] = "=C2*2"
    book.save(path)
    assert "lab.xlsx:2: purity is a formula that was never calculated" in suggest(status=2).stderr


def test_a_failed_reading_fails_the_row_whose_value_is_computed_from_it(lab, suggest):
    rows = "20,K,1,2,4,\n30,K,1,#VALUE!,failed (leak),\n40,K,1,2,failed,\n50,K,,,,failed in May\n"
    lab("temp,base,cost,purity,peak,notes\n" + rows)
    assert "2 measured; 1 pending (row 5); 1 failed (row 3)" in suggest().stderr


def test_the_same_rows_give_the_same_proposals_however_they_are_saved(lab, suggest):
    lines = [*measured(14), "25,K,,\n", "35,Na,,\n", "99,K,failed,\n"]
    lab(HEADER + "".join(lines))
    expected = suggest("--csv").stdout
    german = (HEADER + "".join(reversed(lines))).replace(",", ";").replace(".", ",")
    lab(("Runs of June\n" + german + ";;;\n").replace("\n", "\r\n").encode("utf_16"))
    assert suggest("--csv").stdout == expected


def test_predictions_are_near_the_truth_and_know_their_error(lab, suggest):
    variables = {"temp": {"real": [20, 100], "step": 0.5}, "base": {"choice": ["K", "Na"]}}
    lab(
        HEADER + "".join(measured(40, noise=0.3)),
        variables=variables,
        minimize=["cost", {"bill": "2 * temp"}],
    )
    rows = rows_of(suggest("--csv", "--count", 12).stdout)
    assert len(rows) == 12
    for row in rows:
        for name, value in zip(
            ("cost", "purity"), truth(float(row["temp"]), row["base"]), strict=True
        ):
            assert float(row[f"{name}_predicted"]) == pytest.approx(value, abs=0.6)
            assert 0.2 < float(row[f"{name}_sd"]) < 0.7
        assert (float(row["bill_predicted"]), float(row["bill_sd"])) == (2 * float(row["temp"]), 0)


def test_a_text_is_not_predicted(lab, suggest):
    lab(
        "temp,base,cost,purity,look\n" + "".join(each.strip() + ",clear\n" for each in measured(5)),
        outputs=["look"],
    )
    shown = suggest().stdout
    assert "±" in shown
    assert "look" not in shown


def test_it_says_what_the_last_rounds_gained(lab, suggest):
    lab(FRONT)
    # Scaled, the rounds bring (1, 0) and (0.5, 0.5); then (0, 1) and (0.25, 0.25); then nothing.
    first = 0.1 * 1.1 + 0.5 * 0.6
    whole = 0.85 * 0.85 + 2 * 0.1 * 0.25
    assert re.findall(r"rows .*", suggest("--count", 2).stderr) == [
        f"rows 2 to 3: +{first / whole:.1%}, 1 of the best designs",
        f"rows 4 to 5: +{1 - first / whole:.1%}, 2 of the best designs",
        "rows 6 to 7: +0.0%, none of the best designs",
    ]
    numbers = ["round", 1, 1, 1, 1, 1, 2]
    lab("".join(f"{line},{n}\n" for line, n in zip(FRONT.split(), numbers, strict=True)))
    assert "rows 2 to 6: +100.0%" in suggest().stderr


def test_pick_chooses_among_the_finished_rows_by_their_means(lab, cli, tmp_path):
    lab(FRONT + "50,Na,3,5\n120,K,0,9\n80,K,0,\n")
    rows = rows_of(cli("pick", "study/lab.yaml", "--csv").stdout)
    found = {(row["cost"], row["purity"], row["row"], row["samples"]) for row in rows}
    assert found == {("0", "0", "4", "1"), ("2", "4", "5", "2")}
    picked = emo.pick(tmp_path / "study/lab.yaml", where="base == 'K'")
    assert {each["temp"] for each in picked} == {20, 30}


def test_pick_shows_and_filters_by_the_sheets_other_columns(lab, cli):
    lab("sample,temp,base,cost,purity,by\nS1,20,K,1,9,Ann\nS2,30,K,2,5,Bo\nS3,40,K,3,4,Bo\n")
    done = cli("pick", "study/lab.yaml", "--csv", "--where", "by == 'Bo'")
    assert done.stdout == "cost,purity,temp,base,row,sample,by\n2,5,30,K,3,S2,Bo\n"


@pytest.mark.parametrize("lock", ["~$lab.csv", ".~lock.lab.csv#"])
def test_an_open_sheet_is_refused_with_another_way(lab, suggest, write, lock):
    sheet = lab(FRONT)
    write(f"study/{lock}", "")
    done = suggest("--append", "--fix", "temp=60", status=2)
    assert "emo suggest study/lab.yaml --count 4 --fix temp=60 --csv > next.csv" in done.stderr
    assert (done.stdout, sheet.read_text()) == ("", FRONT)


def test_when_nothing_is_left(lab, suggest):
    lab(FRONT + '20,Na,,\n20,"a, b",failed,\n')
    assert "none could be proposed" in suggest("--fix", "temp=20", "--append", status=1).stderr


@pytest.mark.parametrize(
    ("sheet", "keys", "options", "message"),
    [
        (FRONT + "80,K,n.d.,1\n", {}, [], "lab.csv:8: cost is 'n.d.'"),
        (FRONT + "80,Cs,,\n", {}, [], "lab.csv:8: base cannot be 'Cs'"),
        ("temp,base,cost\n", {}, [], "lab.csv:1: has no column 'purity'"),
        (FRONT, {}, ["--fix", "temp=60.2"], "--fix: temp"),
        (FRONT, {}, ["--fix", "temp"], "--fix: must be name=value"),
        (FRONT, {}, ["--fix", "temp=60,temp=70"], "twice"),
        (FRONT, {}, ["--count", 0], "--count"),
        (FRONT, {}, ["--problem", "lap"], "did you mean 'lab'"),
        (FRONT, {"command": ["true"]}, [], "measurements: does not go with command"),
        (FRONT, {"initial": "lab.csv"}, [], "initial: does not go with measurements"),
        (FRONT, {"measurements": 3}, [], "measurements: must be the path"),
        (FRONT, {"measurements": None}, [], "unless python, command, simulator or measurements"),
    ],
)
def test_a_mistake_is_named_and_the_sheet_is_left_alone(
    lab, suggest, sheet, keys, options, message
):
    path = lab(sheet, **keys)
    assert message in suggest("--append", *options, status=2).stderr
    assert path.read_text() == sheet
