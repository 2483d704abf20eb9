from counting import count

import emo_runner as emo


def evaluate(d):
    count("registered")
    return {"f1": d["x"], "f2": 2 * (2 - d["x"])}


@emo.register_problem("registered")
def registered():
    return {"variables": {"x": [0, 1]}, "minimize": ["f1", "f2"], "python": evaluate}


@emo.register_solver("plain")
def plain(search):
    population = search.random_population()
    while search.running(population):
        population, _ = search.survivors(population + search.random_population())
    return population
