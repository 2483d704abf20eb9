"""`patience` ends a run that has settled, and no other."""

import numpy as np
import pytest

import emo_runner as emo
from emo_runner.indicators.distance import igd
from support import model, own, read_csv, study

pytestmark = pytest.mark.filterwarnings("ignore:a run ended before its budget")


@pytest.mark.parametrize("solver", ["nsga2", "moead", "medley", "sms-emoa"])
def test_a_settled_run_ends_early_and_is_nearly_as_good(solver):
    problem = emo.problem("zdt1", variables=10)
    with pytest.warns(UserWarning, match="2,000 evaluations .`patience`. did not improve"):
        short = emo.solve(problem, solver, evaluations=200_000, patience=2000)
    assert short.evaluations < 100_000
    assert igd(short.f, problem.reference_front()) < 0.015


def test_a_run_that_keeps_improving_is_unchanged():
    problem = emo.problem("zdt1")
    patient = emo.solve(problem, "nsga2", evaluations=4000, patience=1000)
    assert patient.evaluations == 4000
    assert np.array_equal(patient.x, emo.solve(problem, "nsga2", evaluations=4000).x)


def test_one_maximised_objective_behind_a_constraint():
    problem = emo.problem(
        variables={"x": {"real": [0, 10], "count": 5}},
        maximize={"height": "-sum((x - 3)**2)"},
        constraints=["sum(x) <= 5"],
    )
    result = emo.solve(problem, "nsga2", evaluations=500_000, patience=3000)
    assert result.evaluations < 100_000
    assert result.f.max() == pytest.approx(-20, abs=0.1)


def test_more_patience_continues_a_run_from_its_record(cli, write, tmp_path):
    write("model.py", model(scale="1").replace("(2 - d['x'])", "round(2 - d['x'])"))
    used = []
    for patience in (8, 16):
        keys = {"solvers": ["surrogate"], "evaluations": 200, "patience": patience}
        write("s.yaml", study(own(python="model.py:evaluate", noisy=False), **keys))
        assert "`patience`" in cli("run", "s.yaml").stderr
        (row,) = read_csv(tmp_path / "results/s/runs.csv")
        used.append(int(row["evaluations"]))
    assert used[0] < used[1] < 200
    assert int(row["model_calls"]) == used[1] - used[0]


def test_a_plug_in_keeps_a_parameter_of_that_name():
    seen = []

    @emo.register_solver("with-own-patience")
    def solver(search, patience=1):
        seen.append(patience)
        population = search.random_population()
        while search.running(population):
            search.evaluate(population.x)
        return population

    result = emo.solve(emo.problem("zdt1"), "with-own-patience", evaluations=900, patience=7)
    assert (seen, result.evaluations) == ([7], 900)
