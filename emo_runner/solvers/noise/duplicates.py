"""Solvers ask for some designs twice, which shows noise at no cost."""

import numpy as np

from emo_ext.types import Floats
from emo_runner.core.problem import Problem
from emo_runner.models.noise_test import are_different
from emo_runner.solvers.noise.draws import keys_of

# Looking ends once so many designs have had the same answers again...
_ENOUGH_AGREED = 20
# ...or once so many are remembered, since it takes as long as a quick model does.
_MOST_REMEMBERED = 3000


class Duplicates:
    def __init__(self, problem: Problem) -> None:
        self._problem, model = problem, problem.model
        # Outputs may hold such things as the time that it took. Formulas that limit one count.
        self._outputs = slice(len(model.objectives), len(model.objectives) + len(model.outputs))
        self._answers: dict[int, Floats] = {}
        self._agreed = 0

    def differ(self, points: Floats, answers: Floats) -> bool:
        """Has one of these designs had other values before?"""
        if self._agreed >= _ENOUGH_AGREED or len(self._answers) >= _MOST_REMEMBERED:
            return False
        for key, row in zip(keys_of(self._problem.designs(points)), answers, strict=True):
            earlier = self._answers.setdefault(key, row)
            if earlier is row:
                continue
            if are_different(np.delete(earlier, self._outputs), np.delete(row, self._outputs)):
                return True
            self._agreed += 1
        return False
