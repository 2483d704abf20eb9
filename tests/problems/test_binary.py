import itertools
import re
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import emo_runner as emo
from emo_runner.api.facades import inside_of
from support import ROOT, published_files, read_csv

KNAPSACK = "2 3\n+5\n1 +2 +8\n2 +3 +3\n3 +3 +6\n6.5\n1 4 4\n2 1 1\n3 3 9\n"
GRAPH = "3 2\n1 2 4\n2 3 1\n"
RULES = "PaintsGenerator\\\\Type\n0.5\n0.5\n2\\\\PaintsNum\n2\nlargest*1.3 exp^3 lin*4.05\\\\FOR_ALL_PAINTS\n"
# The example of the paper's section 4.1.
RECIPES = (
    "PaintsHandMade\n0.5\n0.5\n2\n10\n8\n2\n5\nMachines[ 1 0 ] 1 0 3\nMachines[ 1 1 ] 2 0 5\n"
    "Machines[ 1 1 ] 2 1 5\nMachines[ 1 0 ] 1 1 2\nMachines[ 1 0 ] 1.5 1 3\n"
)


def bits(text):
    return np.array([list(map(float, text))])


def trap(ones):
    return 5 if ones == 5 else 4 - ones


DEFINITIONS = {
    "zeromax-onemax": lambda x: [x.count("1"), x.count("0")],
    "lotz": lambda x: [len(x) - len(x.lstrip("1")), len(x) - len(x.rstrip("0"))],
    "trap5-invtrap5": lambda x: [
        sum(trap(x[i : i + 5].count(bit)) for i in range(0, len(x), 5)) for bit in "10"
    ],
}


@pytest.mark.parametrize("name", DEFINITIONS)
@given(
    st.integers(0, 135),
    st.integers(0, 135),
    st.text("01", max_size=30),
    st.sampled_from([5, 65, 135, 320]),
)
def test_benchmarks_match_their_definitions(name, ones, zeros, middle, length):
    x = ("1" * ones + middle + "0" * zeros).rjust(length, "1")[-length:]
    assert emo.problem(name, variables=length).evaluate(bits(x))[0].tolist() == DEFINITIONS[name](x)


@pytest.mark.parametrize("name", [*DEFINITIONS, "maxcut", "knapsack"])
def test_known_fronts_match_enumeration(name):
    problem = emo.problem(name, variables=10)
    f = problem.evaluate(list(itertools.product([0, 1], repeat=10)))
    assert set(map(tuple, problem.reference_front())) == set(map(tuple, f[emo.rank(-f) == 0]))


@pytest.mark.parametrize(
    "keys",
    [
        {"name": "trap5-invtrap5"},
        {"name": "maxcut", "variables": 70, "objectives": 3},
        {"name": "knapsack", "variables": 130, "objectives": 3},
        {"name": "mobcpp", "machines": 3, "halls": 2},
    ],
    ids=lambda keys: keys["name"],
)
@given(st.integers(0, 999), st.sampled_from([0.01, 0.1, 0.9]))
def test_incremental_and_full_evaluation_agree(keys, seed, rate):
    make = inside_of(emo.problem(**keys)).model.function
    walk = (np.random.default_rng(seed).random((12, make().variables)) < rate).cumsum(axis=0) % 2.0
    f = make()(walk)[0]
    assert f.tolist() == [make()(x[None])[0][0].tolist() for x in walk]
    assert f.tolist() == make()(make().repaired(walk))[0].tolist()


@pytest.mark.parametrize("name", ["maxcut", "knapsack", "mobcpp"])
def test_golden_evaluations_of_the_authors_program(name):
    folder = published_files("binary")
    for row in read_csv(folder / "golden" / f"{name}_evaluations.csv"):
        (path,) = (folder / name).rglob(
            row["instance"] + ("_0.txt" if name == "maxcut" else ".txt")
        )
        function, x = (
            inside_of(emo.problem(name, instance=path)).model.function(),
            bits(row["genotype"]),
        )
        assert function(x)[0][0] == pytest.approx(
            [float(value) for value in list(row.values())[-2:]], abs=1e-8
        )
        assert np.array_equal(function.repaired(x), bits(row.get("repaired", row["genotype"])))


def test_small_instances_by_hand(write):
    write("g_1.txt", GRAPH.replace("4", "7"))
    assert emo.problem("maxcut", instance=write("g_0.txt", GRAPH)).evaluate([0, 1, 0]).tolist() == [
        5,
        8,
    ]
    knapsack = emo.problem("knapsack", instance=write("k.txt", KNAPSACK))
    assert knapsack.evaluate([[1, 1, 0], [1, 1, 1]]).tolist() == [[11, 5], [6, 9]]
    paints = emo.problem("mobcpp", instance=write("p.txt", RULES))
    assert paints.evaluate(bits("100010" * 2))[0] == pytest.approx([6, 0.3])


@pytest.mark.parametrize(
    ("genotype", "repaired"),
    [
        ("000011101000100", "000011100000100"),
        ("111111111111111", "000011000000111"),
        ("000000000001000", "111100110000000"),
    ],
)
def test_repair_on_the_papers_example(write, genotype, repaired):
    function = inside_of(emo.problem("mobcpp", instance=write("p.txt", RECIPES))).model.function()
    assert np.array_equal(function.repaired(bits(genotype)), bits(repaired))


@pytest.mark.parametrize(
    ("name", "text", "line"),
    [
        ("knapsack", KNAPSACK[:-3], 9),
        ("knapsack", KNAPSACK.replace("2 1 1", "3 1 1"), 8),
        ("knapsack", KNAPSACK.replace("1 4 4", "1 0 4"), 7),
        ("knapsack", KNAPSACK.replace("6.5", "nan"), 6),
        ("maxcut", GRAPH.replace("2 3", "2 4"), 3),
        ("maxcut", GRAPH.replace("2 3", "2 1"), 3),
        ("maxcut", GRAPH[:-6], 2),
        ("mobcpp", RULES.replace("exp^3", "exp^0"), 6),
        ("mobcpp", RULES.replace("1.3", "1e9"), 6),
        ("mobcpp", RULES.replace("exp^3", "exp^1e300"), 6),
        ("mobcpp", RULES.replace("FOR_ALL", ""), 6),
        ("mobcpp", RECIPES.replace("2 0 5", "2 0 0"), 10),
        ("mobcpp", RECIPES.replace("] 1 0", "] 1 1").replace("] 2 0", "] 2 1"), 5),
    ],
    ids=range(13),
)
def test_damaged_instances_are_refused_with_their_line(write, name, text, line):
    path = write("bad.txt", text)
    with pytest.raises(emo.InputError, match=re.escape(f"{path}:{line}: ")):
        emo.problem(name, instance=path)


@pytest.mark.parametrize(
    ("order", "recipe", "words"),
    [
        ("Reed,5", "Red,M,1,1", "o.csv:2: no recipe.*'Red'"),
        ("Red,5", "red,M,0,1", "r.csv:2: the batch is 0"),
        ("Red,5e9", "Red,M,1,1", "r.csv:2: .*100,000 bits"),
    ],
)
def test_impossible_factories_are_refused(write, order, recipe, words):
    orders, recipes = (
        write("o.csv", f"product,amount\n{order}"),
        write("r.csv", f"product,machine,batch,duration\n{recipe}"),
    )
    with pytest.raises(emo.InputError, match=words):
        emo.problem("mobcpp", orders=orders, recipes=recipes)


def test_the_example_factorys_plan_adds_up(cli, write):
    examples = ROOT / "configs" / "examples"
    cli("run", examples / "factory.yaml")
    best = read_csv(write("best.csv", cli("export", "results/factory", "--best").stdout))[1]
    plan = read_csv(
        write(
            "plan.csv",
            cli("export", "results/factory", "--best", "--schedule", "--solution", 2).stdout,
        )
    )
    loads, surplus = (
        Counter(),
        Counter(
            {
                row["product"]: -float(row["amount"])
                for row in read_csv(examples / "factory_orders.csv")
            }
        ),
    )
    for row in plan:
        loads[row["machine"]] += int(row["batches"]) * float(row["duration"])
        surplus[row["product"]] += int(row["batches"]) * float(row["batch"])
    assert all(
        (float(row["load"]), float(row["surplus"]))
        == (loads[row["machine"]], surplus[row["product"]])
        for row in plan
    )
    assert min(surplus.values()) >= 0
    assert (max(loads.values()), max(surplus.values())) == (float(best["f1"]), float(best["f2"]))


@pytest.mark.parametrize("seed", range(5))
def test_batches_that_yield_several_products_against_enumeration(write, seed):
    rng = np.random.default_rng(seed)
    orders, machines, durations = np.array([6, 7, 5, 4]), [0, 0, 1, 1, 0], rng.integers(1, 9, 5)
    made = [[1, 1, 0, 0], [0, 1, 1, 0], [1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]] * rng.integers(
        3, 7, (5, 4)
    )
    rows = [f"p{p},m{machines[r]},{made[r, p]},{durations[r]},r{r}" for r, p in np.argwhere(made)]
    problem = emo.problem(
        "mobcpp",
        orders=write(
            "o.csv", "product,amount\n" + "".join(f"p{p},{n}\n" for p, n in enumerate(orders))
        ),
        recipes=write("r.csv", "\n".join(["product,machine,batch,duration,together", *rows])),
    )
    counts = np.array(list(itertools.product(range(4), repeat=5)))
    counts = counts[(counts @ made >= orders).all(axis=1)]
    loads = (counts * durations) @ np.eye(2)[machines]
    possible = np.column_stack([loads.max(axis=1), (counts @ made - orders).max(axis=1)])
    everything = np.array(list(itertools.product([0, 1], repeat=len(problem.lower))))
    found = problem.evaluate(everything)
    assert set(map(tuple, found)) <= set(map(tuple, possible))
    assert set(map(tuple, found[emo.rank(found) == 0])) == set(
        map(tuple, possible[emo.rank(possible) == 0])
    )
    plan = inside_of(problem).model.schedule(everything[-1].astype(float)).rows
    assert (
        max(sum(row[3] * row[4] for row in plan if row[0] == name) for name in ("m0", "m1"))
        == found[-1, 0]
    )
    assert max(row[6] for row in plan) == found[-1, 1]


def test_recipes_that_nothing_orders_are_named(write):
    orders = write("o.csv", "product,amount\nred,5\n")
    recipes = write("r.csv", "product,machine,batch,duration\nRed,a,2,1\nredd,b,5,1\n")
    (note,) = inside_of(emo.problem("mobcpp", orders=orders, recipes=recipes)).model.notes
    assert "orders no redd" in note
