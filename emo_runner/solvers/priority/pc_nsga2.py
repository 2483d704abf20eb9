"""PC-NSGA-II."""

from emo_ext.population import Population
from emo_runner.core.parameters import Operators
from emo_runner.solvers.dominance.nsga2 import evolve
from emo_runner.solvers.registry import Use, solver
from emo_runner.solvers.search import Search

PAPER = (
    "Lai, Fiaschi and Cococcioni, Solving Mixed Pareto-Lexicographic Multi-Objective "
    "Optimization Problems: The Case of Priority Chains"
)


@solver(
    "pc-nsga2",
    "NSGA-II with dominance and crowding on priority chains",
    paper=PAPER,
    priority="chains",
    use=Use.CHAINS,
    scales="free",
)
def pc_nsga2(search: Search, parameters: Operators) -> Population:
    return evolve(search, search.priority.ranker())
