from counting import count
from pymoo.core.problem import ElementwiseProblem


class Line(ElementwiseProblem):
    def __init__(self):
        super().__init__(n_var=1, n_obj=2, xl=0, xu=1)

    def _evaluate(self, x, out):
        count("foreign")
        out["F"] = [x[0], 2 * (2 - x[0])]
