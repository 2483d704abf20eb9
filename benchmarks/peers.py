"""DTLZ2 runs of other libraries, with emo's operator settings. Each returns its objectives."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pygmo
import pymoors
import vamos
from pymoo.algorithms.moo.age import AGEMOEA
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.algorithms.moo.spea2 import SPEA2
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from vamos import algorithms as configs

import emo_runner as emo
from benchmarks.measure import timed
from emo_ext.types import Floats
from emo_runner.core.weights import lattice, lattice_size
from emo_runner.indicators.distance import igd


@dataclass(frozen=True)
class Work:
    solver: str
    objectives: int = 3
    population: int = 100
    evaluations: int = 100_000

    def __str__(self) -> str:
        return f"{self.solver}, {self.objectives} objectives, population {self.population:,}"

    @property
    def variables(self) -> int:
        return self.objectives + 9

    def igd(self, results: list[Floats]) -> float:
        front = emo.problem("dtlz2", objectives=self.objectives).reference_front()
        return float(np.median([igd(f[emo.rank(f) == 0], front) for f in results]))

    def emo(self, seed: int) -> Floats:
        problem = emo.problem("dtlz2", objectives=self.objectives)
        sizes = {"evaluations": self.evaluations, "population": self.population}
        return emo.solve(problem, self.solver, seed=seed, **sizes).f

    def pygmo(self, seed: int) -> Floats:
        common = {"gen": self.evaluations // self.population - 1, "seed": seed}
        rate, size = 1 / self.variables, self.population
        if self.solver == "nsga2":  # it refuses a crossover probability of 1
            algorithm = pygmo.nsga2(cr=0.999999, eta_c=20, m=rate, eta_m=20, **common)
        elif self.solver == "moead-de":
            algorithm = pygmo.moead(neighbours=-(-size // 10), **common)
        else:  # it needs a multiple of 4
            assert lattice_size(size, self.objectives) == 210
            size, common["gen"] = 212, self.evaluations // 212 - 1
            algorithm = pygmo.nsga3(eta_c=20, mut=rate, divisions=6, **common)
        problem = pygmo.dtlz(2, dim=self.variables, fdim=self.objectives)
        return pygmo.algorithm(algorithm).evolve(pygmo.population(problem, size, seed=seed)).get_f()

    def pymoo(self, seed: int) -> Floats:
        kinds = {"nsga2": NSGA2, "spea2": SPEA2, "age-moea": AGEMOEA}
        kinds["rvea"] = partial(RVEA, lattice(self.population, self.objectives).copy())
        algorithm = kinds[self.solver](
            pop_size=self.population,
            crossover=SBX(prob=1.0, eta=20),
            mutation=PM(prob=1.0, prob_var=1 / self.variables, eta=20),
            eliminate_duplicates=False,
        )
        problem = get_problem("dtlz2", n_var=self.variables, n_obj=self.objectives)
        return minimize(problem, algorithm, ("n_eval", self.evaluations), seed=seed).F

    def pymoors(self, seed: int) -> Floats:
        """It takes its problem as a vectorised Python function, and has no polynomial mutation."""
        problem = get_problem("dtlz2", n_var=self.variables, n_obj=self.objectives)

        def objectives(x: Floats) -> Floats:
            x = x.clip(0, 1)
            return problem.obj_func(
                x[:, : self.objectives - 1], problem.g2(x[:, self.objectives - 1 :])
            )

        algorithm = pymoors.Nsga2(
            sampler=pymoors.RandomSamplingFloat(min=0, max=1),
            crossover=pymoors.SimulatedBinaryCrossover(distribution_index=20),
            mutation=pymoors.GaussianMutation(gene_mutation_rate=1 / self.variables, sigma=0.06),
            fitness_fn=objectives,
            num_vars=self.variables,
            population_size=self.population,
            num_offsprings=self.population,
            num_iterations=self.evaluations // self.population - 1,
            mutation_rate=1,
            crossover_rate=1,
            verbose=False,
            seed=seed,
        )
        algorithm.run()
        return np.array(algorithm.population.fitness)

    def vamos(self, seed: int) -> Floats:
        rate, size = 1 / self.variables, self.population
        sbx = ("sbx", {"prob": 1.0, "eta": 20.0})
        sizes = {"n_var": self.variables, "n_obj": self.objectives}
        if self.solver == "moead-de":
            config = replace(
                configs.MOEADConfig.default(pop_size=size, **sizes),
                neighbor_size=-(-size // 10),
                aggregation=("tchebycheff", {}),
                weight_vectors={"path": None, "divisions": 13},
            )
            assert lattice_size(size, self.objectives) == 105
        elif self.solver == "nsga3":
            config = replace(configs.NSGAIIIConfig.default(pop_size=size, **sizes), crossover=sbx)
        else:
            kind = {"nsga2": configs.NSGAIIConfig, "spea2": configs.SPEA2Config}[self.solver]
            config = replace(kind.default(pop_size=size, n_var=self.variables), crossover=sbx)
        return vamos.optimize(
            "dtlz2",
            algorithm={"moead-de": "moead", "nsga2": "nsgaii", "nsga3": "nsgaiii"}.get(
                self.solver, self.solver
            ),
            algorithm_config=replace(config, mutation=("pm", {"prob": rate, "eta": 20.0})),
            max_evaluations=self.evaluations,
            engine="numba",
            seed=seed,
            **sizes,
        ).F


def yardstick() -> float:
    """CPU seconds of pygmo's NSGA-II on 3-objective DTLZ2: the unit for work without a peer."""
    return timed(Work("nsga2").pygmo).seconds
