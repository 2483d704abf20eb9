import numpy as np

import emo_runner as emo


@emo.register_solver("my-de", variables=["real"])
def my_de(search: emo.Search, scale: float = 0.5, rate: float = 0.1) -> emo.Population:
    """Differential evolution with NSGA-II's survival."""
    rng = search.generator
    population = search.random_population()
    while search.running(population):
        x = population.x
        a, b, c = rng.integers(len(x), size=(3, len(x)))
        trials = np.where(rng.random(x.shape) < rate, x[a] + scale * (x[b] - x[c]), x)
        population, _ = search.survivors(population + search.evaluate(trials))
    return population
