import json
import sys

import pytest

from emo_runner.loading.experiment import load_experiment
from support import program, read_csv

ARGUMENTS = ["007", "2024.10", "1e5", "1_2", "null", "True", "~", "+5", ".50", "no", "-0"]


def test_arguments_labels_and_words_arrive_as_typed(cli, write, tmp_path):
    write(
        "sim.py",
        program(
            scale="1",
            inside="print(json.dumps([sys.argv[1:], d['grade']]), file=open('@TMP@/seen', 'a'))",
        ),
    )
    write(
        "s.yaml",
        f"""
evaluations: 40
population: 20
problems:
  - label: 1.10
    variables: {{x: [0, 1], grade: {{choice: [007, 1.10, 1.1e1]}}}}
    minimize: [f1, f2]
    command: [{sys.executable}, sim.py, {", ".join(ARGUMENTS)}]
    solvers: [010, 1e3]
solvers: [{{name: nsga2, label: 010}}, {{name: spea2, label: 1e3}}]
stats: {{control: 1e3}}
""",
    )
    cli("run", "s.yaml")
    seen = list(map(json.loads, (tmp_path / "seen").read_text().splitlines()))
    assert all(arguments == ARGUMENTS for arguments, _ in seen)
    assert {grade for _, grade in seen} == {"007", "1.10", "1.1e1"}
    rows = read_csv(write("rows.csv", cli("export", "results/s").stdout))
    assert {(row["problem"], row["solver"]) for row in rows} == {("1.10", "010"), ("1.10", "1e3")}
    assert {row["grade"] for row in rows} == {"007", "1.10", "1.1e1"}


@pytest.mark.parametrize(
    ("typed", "values"),
    [
        ("0.50, 1e-3, 1_000, 0", [0.5, 0.001, 1000, 0]),
        ("true, false", [True, False]),
        ("a, 2, '3'", ["a", 2, "3"]),
        ("v1, 1.10, 2", ["v1", "1.10", "2"]),
        ("1.1, 1.10", ["1.1", "1.10"]),
        ("007, 120", ["007", "120"]),
        ("1_2, 1_3", ["1_2", "1_3"]),
        ("none, null", ["none", "null"]),
    ],
)
def test_quantities_stay_numbers_and_codes_stay_words(write, typed, values):
    text = f"evaluations: 100\nsolvers: nsga2\nproblems: {{label: p, variables: {{c: {{choice: [{typed}]}}}}, minimize: {{f: 1}}}}"
    problem = load_experiment(write("s.yaml", text)).problems["p"].problem
    found = [each["c"] for each in problem.decode([[i] for i in range(len(values))])]
    assert list(map(repr, found)) == list(map(repr, values))
    assert problem.description.choices["c"] == typed.replace("'", "").split(", ")


def test_an_argument_that_yaml_takes_for_a_mapping_is_refused(cli, write):
    write(
        "s.yaml",
        "evaluations: 100\nsolvers: nsga2\nproblems:\n- {label: p, variables: {x: [0, 1]}, minimize: f, command: [cat, {a}]}",
    )
    assert (
        "s.yaml:4: problems[0].command[1]: is not one word" in cli("run", "s.yaml", status=2).stderr
    )
