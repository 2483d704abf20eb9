from xml.etree import ElementTree

import pytest

STUDY = "evaluations: 8000\npopulation: 36\nseeds: 10\nproblems: [zdt1]\nsolvers: [nsga2, moead]\n"


@pytest.fixture
def rerun(cli, write):
    write("s.yaml", STUDY)
    cli("run", "s.yaml", "--out", "base")
    cli("stats", "base")
    return lambda old, new, *options: cli(
        "run", write("s.yaml", STUDY.replace(old, new)), "--out", "now", *options
    )


@pytest.mark.parametrize("baseline", ["base", "base/stats/indicators.csv"])
def test_a_solver_without_mutation_is_caught(cli, rerun, tmp_path, baseline):
    rerun("nsga2,", "{name: nsga2, mutation_probability: 0},")
    assert (
        "1 of 2 comparisons fail"
        in cli("check", "now", "--against", baseline, "--junit", "j.xml", status=1).stdout
    )
    cases = ElementTree.parse(tmp_path / "j.xml").getroot()
    assert [(case.get("name"), len(case)) for case in cases] == [("nsga2 igd", 1), ("moead igd", 0)]
    assert "better" in cli("check", "base", "--against", "now").stdout


def test_other_seeds_pass(cli, rerun):
    rerun("seeds: 10", f"seeds: {list(range(11, 21))}")
    assert "0 of 2" in cli("check", "now", "--against", "base").stdout


@pytest.mark.parametrize(
    "change", [("", "", "--shard", "1/2"), (", moead", ""), ("zdt1", "zdt2")], ids=str
)
def test_missing_runs_fail(cli, rerun, change):
    rerun(*change)
    assert "missing" in cli("check", "now", "--against", "base", status=1).stdout


@pytest.mark.parametrize("baseline", ["base", "base/stats/indicators.csv"])
def test_another_reference_is_refused(cli, write, rerun, baseline):
    write("front.txt", "0 1\n1 0\n")
    rerun("[zdt1]", "[{name: zdt1, front: front.txt}]")
    assert "reference" in cli("check", "now", "--against", baseline, status=2).stderr
