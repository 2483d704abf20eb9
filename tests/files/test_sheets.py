"""Tables of experiments, with units, states and gaps."""

import math

import pytest

from emo_runner.errors import InputError
from emo_runner.files.sheet import read_sheet
from emo_runner.files.source import Source


def sheet_of(text, required=("temp",), values=("purity", "waste"), words=()):
    return read_sheet(Source("lab.csv", text.encode()), required, values, words)


def read(text, values=("purity", "waste"), **keys):
    """Each row's outcome and values, with None for a gap."""
    sheet, rows = sheet_of(text, values=values, **keys), []
    for entry in sheet.entries():
        numbers = [sheet.value(entry, name) for name in values]
        rows.append((entry.outcome, *(None if math.isnan(each) else each for each in numbers)))
    return rows


@pytest.mark.parametrize(
    "header",
    [
        "Temp (°C),Purity (%),Waste (g)",
        "temp [K],purity[%],waste [g/(L h)]",
        'Temp / K,"Purity, %",Waste in g',
        "temp,Purity %,Waste (dry) (kg)",
        "params_temp,values_purity,values_waste",
        "temp\uff08K\uff09,purity\uff08%\uff09,waste",
        "temp,purity_pct,waste",
        "temp,purity,waste\n°C,%,g",
        "temp,purity,waste\n1/s,-,cups",
        "temp,purity,waste\n,wt%,mg/mL",
        "temp,purity,waste\nDATA,DATA,DATA\n[K],[%],[g]",
    ],
)
def test_units_and_types_change_nothing(header):
    assert read(f"{header}\n30,35,3\n") == [("measured", 35, 3)]


def test_a_cell_may_repeat_the_unit_of_its_column_but_no_other():
    assert read("temp,Purity (%),waste\nK,,g\n30,35%,3 g\n") == [("measured", 35, 3)]
    with pytest.raises(InputError, match=r"lab.csv:2: Waste \(g\) is '3 kg'"):
        read("temp,purity,Waste (g)\n30,35,3 kg\n")


@pytest.mark.parametrize("other", ["purity (std)", "Purity (predicted) (%)", "purity[0]"])
def test_a_column_about_a_value_is_not_that_value(other):
    assert read(f"temp,{other},waste\n30,1,3\n") == [("measured", None, 3)]
    assert read(f"temp,{other},Purity (%),waste\n30,1,35,3\n") == [("measured", 35, 3)]


def test_names_may_have_units_too():
    names = ["flow_rate (mL/min)", "Conductivity (measured)"]
    for header in ("Flow rate,Conductivity (measured) (S/cm)", "flow rate [ml/min],conductivity"):
        assert read(f"temp,{header}\n30,1,2\n", names) == [("measured", 1, 2)]


@pytest.mark.parametrize(
    ("text", "values", "words"),
    [
        ("temp,Waste (g),Waste (kg)\n", ["waste"], r":1: 'Waste \(g\)' and .* may both be waste"),
        ("temp,waste\n", ["waste (g)", "waste (mL)"], ":1: 'waste' may be waste"),
        ("temp,Waste (kg)\n", ["waste (g)"], r":1: has waste \(g\) in 'kg'"),
        ("temp,load\nK,mPa\n", ["load (MPa)"], "in 'mPa'"),
        ("temp,waste,Waste\n", ["waste"], ":1: two columns are called waste"),
        ("temp,waste\n30,3\n40,lots\n", ["waste"], ":3: waste is 'lots'; .* or write failed"),
        ("temp,waste\n30,n.d.\n", ["waste"], ":2: waste is 'n.d.'"),
        ("temp,waste\n30,<0.1\n", ["waste"], ":2: waste is '<0.1'"),
        ("temp,waste,status\n1,3,done\n2,3,meh\n", ["waste"], ":3: status is 'meh'"),
        ("temp,waste,state\n1,3,ok\n2,3,completed with errors\n", ["waste"], ":3: state is"),
        ("temp,waste,\n1,3,\n3,5,\n2,4,mean\n", ["waste"], ":4: the row 'mean'"),
        ("run,temp,waste\na,1,3\nb,2,4\nMin,1,3\nMax,2,4\n", ["waste"], ":4: the row 'Min'"),
    ],
)
def test_what_is_unclear_is_refused_with_its_place(text, values, words):
    with pytest.raises(InputError, match=words):
        read(text, values)


def test_a_first_row_of_unknown_words_is_no_row_of_units():
    keys = {"required": ["base"], "words": ["base"]}
    assert read("base,purity,waste\n,%,g\nsoda,35,3\n", **keys) == [("measured", 35, 3)]
    with pytest.raises(InputError, match=":2: purity is 'high'"):
        read("base,purity,waste\nsoda,high,low\npotash,35,3\n", **keys)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("PENDING,PENDING", ("pending", None, None)),
        ("35,tbd", ("pending", 35, None)),
        ("Failed (leak),", ("failed", None, None)),
        ("35,ERROR", ("failed", 35, None)),
        ("inf,inf", ("failed", None, None)),
        ("35,cancelled", ("abandoned", None, None)),
        ("35,#DIV/0!", ("measured", 35, None)),
        ("not measured,NaN", ("measured", None, None)),
    ],
)
def test_words_in_place_of_values(cells, expected):
    assert read(f"temp,purity,waste\n30,{cells}\n") == [expected]


@pytest.mark.parametrize(
    ("heading", "measured", "pending", "failed", "abandoned"),
    [
        (
            "trial_status",
            "COMPLETED",
            "RUNNING CANDIDATE STAGED",
            "FAILED",
            "ABANDONED EARLY_STOPPED",
        ),
        ("state", "COMPLETE TrialState.COMPLETE", "WAITING", "FAIL TrialState.FAIL", "PRUNED"),
        ("Status", "Done OK -", "planned in-progress not_started", "failed:clog", "discarded"),
        ("Failed?", "no FALSE 0", "", "yes x", ""),
        ("exclude", "- no", "", "", "TRUE"),
        ("state", "solid liquid", "", "", ""),
        ("failed", "0 1 7", "", "", ""),
    ],
)
def test_only_a_good_status_lets_the_values_count(heading, measured, pending, failed, abandoned):
    words = {"measured": measured, "pending": pending, "failed": failed, "abandoned": abandoned}
    rows = [(outcome, word) for outcome, text in words.items() for word in text.split()]
    text = f"temp,purity,waste,{heading}\n" + "".join(f"30,35,3,{word}\n" for _, word in rows)
    assert read(text) == [
        (outcome, 35, 3) if outcome == "measured" else (outcome, None, None) for outcome, _ in rows
    ]


def test_a_sheet_may_be_empty_and_repeat_a_heading_that_nobody_asks_for():
    assert read("temp,note,purity,note\n") == []


def test_a_row_with_only_a_label_is_no_experiment():
    assert read("id,temp,purity,waste\nS1,30,35,3\nS2,,,\n") == [("measured", 35, 3)]
