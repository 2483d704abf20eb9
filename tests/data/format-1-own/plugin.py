from helper import SCALE

import emo_runner as emo


@emo.register_problem("line")
def line(slope: float = 1.0):
    return {"variables": {"x": [0, 1]}, "minimize": {"f1": "x", "f2": f"-{SCALE * slope} * x"}}


@emo.register_solver("plain")
def plain(search, rounds: float = 1.0):
    population = search.random_population()
    while search.running(population):
        population, _ = search.survivors(population + search.random_population())
    return population
