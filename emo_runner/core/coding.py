"""Between the coordinates that solvers move and the designs that models get."""

from collections.abc import Sequence

import numpy as np

from emo_ext.types import Floats
from emo_runner.core.variables import Variable, spans
from emo_runner.core.variables.spaces import DesignSpace, search_space


class Coding:
    """Each variable decodes and encodes its own columns."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.of_designs = DesignSpace(variables)
        self.space = search_space(variables)
        self._recoded = [(each, span) for each, span in spans(variables) if each.recodes]
        self._balanced = [(each, span) for each, span in spans(variables) if each.balances]
        self.recodes = bool(self._recoded)
        self.balances = bool(self._balanced)
        # Do designs lie on a grid that their coordinates do not show?
        self.rounds = any(each.has_hidden_grid for each in variables)

    def designs(self, x: Floats, clean: bool = True) -> Floats:
        """Unless `clean`, continuous values keep all their digits."""
        designs = np.array(x) if self.recodes else x
        for variable, span in self._recoded:
            designs[:, span] = variable.decode(designs[:, span], clean)
        return designs

    def coordinates(self, designs: Floats) -> Floats:
        x = np.array(designs)
        for variable, span in self._recoded:
            x[:, span] = variable.encode(x[:, span])
        return x.clip(self.space.lower, self.space.upper)

    def balanced(self, x: Floats) -> Floats:
        """Coordinates of the same designs that make better parents."""
        x = np.array(x)
        for variable, span in self._balanced:
            x[:, span] = variable.balance(x[:, span])
        return x
