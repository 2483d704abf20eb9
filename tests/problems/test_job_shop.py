import re
from collections import defaultdict
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import emo_runner as emo
from emo_ext.rng import Rng
from emo_runner.api.facades import inside_of
from emo_runner.core.parameters import Operators
from emo_runner.files.source import Source
from emo_runner.problems.job_shop.generators import fab_shop, random_shop
from emo_runner.problems.job_shop.instance import read_shop
from support import population_of, published_files, read_csv

SMALL = "3 2 2\nTWT\n0 9 2 2 0 1\n0 30 1 2 0 1\n1 5 3 1 1\n2\n1\n1 0 10\n1 1 4\n0 0\n0 2\n"


def checked_objectives(shop, rows):
    """Asserts every rule of the shop on an exported schedule, and scores it."""
    batches, finish = defaultdict(list), list(shop.releases)
    assert [row[:2] for row in rows] == [
        (j, k) for j, route in enumerate(shop.routes) for k in range(len(route))
    ]
    for job, step, machine, batch, start, end in rows:
        family = shop.routes[job][step]
        assert start >= finish[job]
        assert (machine, end - start) in shop.options[family]
        finish[job] = end
        batches[batch].append((machine, start, end, family))
    for members in batches.values():
        assert len(set(members)) == 1
        assert len(members) <= shop.capacities[members[0][0]]
    ordered = sorted(members[0] for members in batches.values())
    for before, after in pairwise(ordered):
        assert before[0] != after[0] or after[1] >= before[2] + shop.setups[before[3]][after[3]]
    late = np.subtract(finish, shop.due_dates)
    first = np.dot(shop.weights, late.clip(0) if shop.objective == "TWT" else finish)
    return [
        first,
        sum(end - start for _, start, end, _ in ordered),
        max(finish),
        np.dot(shop.weights, late > 0),
    ]


def check_random_schedules(problem, shop):
    for x in inside_of(problem).model.space.variation(Operators()).random(5, Rng(1)):
        assert (
            checked_objectives(shop, inside_of(problem).model.schedule(x).rows)
            == problem.evaluate(x).tolist()
        )


@pytest.mark.parametrize(
    "name", [f"{kind}{i:02}" for kind in ("random", "industry") for i in range(1, 16)]
)
def test_schedules_of_published_instances_are_feasible(name):
    path = published_files("cjsp") / f"{name}.cjs.input"
    check_random_schedules(emo.problem("cjsp", instance=path), read_shop(Source.read(path)))


@given(st.integers(1, 45), st.integers(1, 6), st.integers(0, 99))
def test_schedules_of_generated_instances_are_feasible(jobs, capacity, seed):
    check_random_schedules(
        emo.problem("cjsp", jobs=jobs, capacity=capacity, instance_seed=seed),
        random_shop(jobs, capacity, seed),
    )
    check_random_schedules(
        emo.problem("cjsp", style="fab", jobs=jobs, instance_seed=seed), fab_shop(jobs, seed)
    )


@pytest.mark.parametrize(
    ("name", "ascending", "descending"),
    [
        ("random01", [32294, 1387, 910, 105], [30900, 1337, 744, 108]),
        ("random15", [322374, 16909, 1631, 881], [502115, 17937, 2072, 966]),
        ("industry01", [196528, 4641, 1371, 632], [206659, 4374, 1496, 632]),
        ("industry15", [1392724, 19031, 2916, 1866], [1583897, 18319, 3484, 1866]),
    ],
)
def test_golden_values(name, ascending, descending):
    path = published_files("cjsp") / f"{name}.cjs.input"
    problem, routes = emo.problem("cjsp", instance=path), read_shop(Source.read(path)).routes
    jobs = [job for job, route in enumerate(routes) for _ in route]
    x = [[*jobs, *problem.lower[len(jobs) :]], [*jobs[::-1], *problem.upper[len(jobs) :]]]
    assert problem.evaluate(x).tolist() == [ascending, descending]


@pytest.mark.parametrize(
    "text", [SMALL, SMALL.replace("\n", "\r\n").replace(" ", "\t") + "\r\n\r\n"]
)
def test_batches_gaps_and_setups_by_hand(write, text):
    problem = emo.problem("cjsp", instance=write("small.txt", text))
    rows = inside_of(problem).model.schedule(np.array([0, 0, 1, 1, 2, 0, 0, 0, 0, 0.0])).rows
    assert [row[4:] for row in rows] == [(0, 10), (10, 14), (0, 10), (16, 20), (1, 5)]
    with pytest.raises(emo.InputError, match="once per operation"):
        problem.evaluate(np.zeros(10))


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [
        ("0 2\n", "", 10),
        ("TWT", "TW", 2),
        ("1 5 3 1 1", "1 5 3 2 1", 5),
        ("1 5 3 1 1", "1 5 3 1 2", 5),
        ("1 1 4", "1 2 4", 9),
        ("1 1 4", "1 1 0", 9),
        ("1 1 4", "2 1 4", 9),
        ("\n2\n", "\n0\n", 6),
        ("0 2\n", "0 x\n", 11),
        ("0 2\n", "0 2\n7\n", 12),
        ("3 2 2", "3 2 99999999", 1),
        (SMALL, "", 1),
    ],
)
def test_damaged_files_are_refused_with_their_line(write, old, new, line):
    path = write("bad.txt", new.join(SMALL.rsplit(old, 1)))
    with pytest.raises(emo.InputError, match=re.escape(f"{path}:{line}: ")):
        emo.problem("cjsp", instance=path)


def test_crossovers_keep_part_of_one_parent_and_the_order_of_the_other():
    space = inside_of(emo.problem("cjsp", jobs=6)).model.space
    variation = space.variation(Operators(mutation_probability=0))
    x, n = variation.random(2, Rng(2)), len(space) // 2
    children = variation.breed(population_of(x), np.repeat([0, 1], 100), 200, Rng(1)).x
    a, b = ([(job, list(row[:i]).count(job)) for i, job in enumerate(row[:n])] for row in x)

    def child(kept):
        others = (gene for gene in b if gene not in kept)
        return tuple((gene if gene in kept else next(others))[0] for gene in a)

    pox = {child([gene for gene in a if jobs >> int(gene[0]) & 1]) for jobs in range(64)}
    gpx = {
        child(a[i : i + size]) for size in range(n // 3, n // 2 + 1) for i in range(n - size + 1)
    }
    made = set(map(tuple, children[:100, :n]))
    assert made <= pox | gpx
    assert made - pox
    assert made - gpx
    assert (children[:100, n:] + children[100:, n:] == x[:, n:].sum(axis=0)).all()


def test_a_glob_of_instances_and_the_exported_schedule(cli, write, tmp_path):
    files = [write(f"shops/{name}.cjs.input", SMALL) for name in "ab"]
    write(
        "s.yaml", "evaluations: 500\nproblems: {name: cjsp, instance: shops/*.input}\nsolvers: basc"
    )
    cli("run", "s.yaml")
    for path in files:
        path.unlink()
    assert "--problem" in cli("export", "results/s", "--schedule", status=2).stderr
    text = cli(
        "export", "results/s", "--schedule", "--problem", "cjsp-b", "--gantt", "g.svg"
    ).stdout
    assert text.startswith("job,operation,machine,batch,start,end\n")
    rows = [tuple(map(int, row.values())) for row in read_csv(write("plan.csv", text))]
    shop = read_shop(Source("", SMALL.encode()))
    assert checked_objectives(shop, rows) == emo.load(tmp_path / "results/s")[1].f[0].tolist()
    assert "<svg" in (tmp_path / "g.svg").read_text()
