"""A plug-in solver evaluates only within its budget, and takes only parameters that it reads."""

import pytest

from support import ROOT, study

PROBING = """
import copy
from concurrent.futures import ThreadPoolExecutor
import emo_runner as emo

@emo.register_solver("probing")
def probing(search):
    population = search.random_population()
    x = population.x
    PROBE
    while search.running(population):
        population = search.evaluate(x)
    return population
"""


def run_probing(cli, write, probe, status):
    write("p.py", PROBING.replace("PROBE", probe))
    write("s.yaml", study("zdt1", plugins=["p.py"], solvers=["probing"]))
    return " ".join(cli("run", "s.yaml", status=status).stderr.split())


@pytest.mark.parametrize(
    "probe",
    [
        "search.problem.evaluate(x)",
        "search.problem.violation(x)",
        "emo.Problem.evaluate(copy.copy(search.problem), x)",
        "ThreadPoolExecutor(1).submit(search.problem.evaluate, x).result()",
        "emo.solve(search.problem, 'nsga2', evaluations=200)",
        "emo.problem(search.problem.label).evaluate(x)",
    ],
)
def test_an_evaluation_outside_the_budget_is_refused(cli, write, probe):
    messages = run_probing(cli, write, probe, status=1)
    assert "outside the budget" in messages
    assert "call search.evaluate(x)" in messages
    assert "Traceback" not in messages


def test_a_plug_in_may_decode_and_solve_a_problem_of_its_own(cli, write):
    inner = "emo.problem(variables={'x': [0, 1]}, minimize={'a': 'x', 'b': '-x'})"
    probe = f"search.problem.decode(x), emo.solve({inner}, 'nsga2', evaluations=200)"
    assert "1 ok" in run_probing(cli, write, probe, status=0)


def test_the_shipped_plug_in_refuses_operator_parameters(cli, write):
    write("p.py", (ROOT / "configs/examples/my_solver.py").read_text())
    solver = {"name": "my-de", "mutation_index": 5}
    write("s.yaml", study("zdt1", plugins=["p.py"], solvers=[solver]))
    messages = " ".join(cli("run", "s.yaml", "--dry-run", status=2).stderr.split())
    assert "s.yaml:1: solvers[0].mutation_index: changes nothing" in messages


STEPPING = """
import emo_runner as emo

def breed(population, search):
    return search.offspring(population, search.tournament(population.f))

def repeat(population, search):
    return search.evaluate(population.x)

@emo.register_solver("stepping")
def stepping(searchARGUMENT):
    population = search.random_population()
    while search.running(population):
        population = STEP
    return population
"""


@pytest.mark.parametrize(
    ("step", "argument", "status"),
    [
        ("breed(population, search)", "", 0),
        ("getattr(search, 'offspring')(population, range(4))", "", 0),
        ("repeat(population, search)", ", crossover_index: float = 1", 0),
        ("repeat(population, search)", "", 2),
        ("[repeat][0](population, search)", "", 1),  # only the run can tell
    ],
)
def test_a_parameter_is_taken_only_if_it_is_read(cli, write, step, argument, status):
    write("p.py", STEPPING.replace("STEP", step).replace("ARGUMENT", argument))
    solver = {"name": "stepping", "crossover_index": 5}
    write("s.yaml", study("zdt1", plugins=["p.py"], solvers=[solver]))
    messages = " ".join(cli("run", "s.yaml", status=status).stderr.split())
    assert ("does not call search.offspring" in messages) == bool(status)
