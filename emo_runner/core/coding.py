"""Between the coordinates that solvers move and the designs that models get."""

from collections.abc import Callable, Sequence

import numpy as np

from emo_ext.types import Floats
from emo_runner.core.variables import Variable, spans
from emo_runner.core.variables.spaces import DesignSpace, search_space
from emo_runner.errors import InputError


class Coding:
    """Each variable decodes and encodes its own columns.

    `blank` writes NaN into designs where a variable is absent. Its coordinates stay, so that a
    child which brings it back inherits a value that has served before.
    """

    def __init__(
        self, variables: Sequence[Variable], blank: Callable[[Floats], None] | None = None
    ) -> None:
        self._blank = blank
        self._conditional = [(each, span) for each, span in spans(variables) if each.when]
        self.of_designs = DesignSpace(variables)
        self.space = search_space(variables)
        self._recoded = [(each, span) for each, span in spans(variables) if each.recodes]
        self._balanced = [(each, span) for each, span in spans(variables) if each.balances]
        self.recodes = bool(self._recoded or blank)
        self.balances = bool(self._balanced)
        # Have different coordinates one design, as on a grid that they do not show?
        self.rounds = any(each.has_hidden_grid or each.when for each in variables)

    def designs(self, x: Floats, clean: bool = True) -> Floats:
        """Unless `clean`, continuous values keep all their digits."""
        designs = np.array(x) if self.recodes else x
        for variable, span in self._recoded:
            designs[:, span] = variable.decode(designs[:, span], clean)
        if self._blank:
            self._blank(designs)
        return designs

    def without_absent(self, designs: Floats) -> Floats:
        """A user's designs, which may have values that do not count, or lack some that do."""
        if not self._blank:
            return designs
        blanked = self.of_designs.filled(designs)
        self._blank(blanked)
        for variable, span in self._conditional:
            if (np.isnan(designs[:, span]) & ~np.isnan(blanked[:, span])).any():
                raise InputError(f"{variable.name} has no value, though {variable.when}; give one")
        return blanked

    def coordinates(self, designs: Floats) -> Floats:
        x = self.of_designs.filled(designs)
        for variable, span in self._recoded:
            x[:, span] = variable.encode(x[:, span])
        return x.clip(self.space.lower, self.space.upper)

    def balanced(self, x: Floats) -> Floats:
        """Coordinates of the same designs that make better parents."""
        x = np.array(x)
        for variable, span in self._balanced:
            x[:, span] = variable.balance(x[:, span])
        return x
