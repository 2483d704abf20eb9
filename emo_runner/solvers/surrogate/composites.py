"""Subsets and catalogues' rows in `surrogate`.

Their features are the places of items, which say nothing by their size. So they are drawn and bred
by their own variation, and the Gaussian processes learn from their descriptors.
"""

from typing import NamedTuple

import numpy as np

from emo_ext.rng import Rng
from emo_ext.types import Flags, Floats, Indices
from emo_ext.variation.base import Variation
from emo_ext.variation.mating import mated
from emo_runner.core.parameters import Operators
from emo_runner.core.problem import Problem
from emo_runner.core.variables import Variable, spans

# The share of children that are crossed with another parent, and not only mutated.
_CROSSED = 0.5
# For distances, each of so many words of a column gets an axis, and lies this far out on it.
_MOST_WORDS = 31
_OTHER_WORD = 0.35


class _Part(NamedTuple):
    variable: Variable
    span: slice
    variation: Variation


class Composites:
    """The problem's composite variables. Where it has none, no method changes anything."""

    def __init__(self, problem: Problem, unordered: Flags, rng: Rng) -> None:
        self._rng, variables = rng, problem.model.variables
        self._parts = [
            _Part(each, span, each.variation(Operators(), mutation_rate=1 / each.width))
            for each, span in spans(variables)
            if each.is_composite
        ]
        self.is_plain = np.ones(len(unordered), bool)
        flags: list[bool] = []
        for variable, span, _ in self._parts:
            self.is_plain[span] = False
            flags += variable.descriptors(variable.resting[None])[1]
        # Of the columns that `inputs` gives.
        self.unordered_inputs: Flags = np.append(unordered[self.is_plain], np.array(flags, bool))
        # The chance of each to change in a child, which changes in about one variable.
        self._rate = max(1 / (len(self._parts) + self.is_plain.sum()), 0.25)

    def __bool__(self) -> bool:
        return bool(self._parts)

    def inputs(self, features: Floats) -> Floats:
        """What the Gaussian processes get."""
        if not self._parts:
            return features
        described = [
            variable.descriptors(features[:, span] + variable.low)[0]
            for variable, span, _ in self._parts
        ]
        return np.ascontiguousarray(np.hstack([features[:, self.is_plain], *described]))

    def for_distances(self, features: Floats) -> list[Floats]:
        """Blocks of columns in which like designs lie near each other."""
        blocks = []
        for variable, span, _ in self._parts:
            described, unordered = variable.descriptors(features[:, span] + variable.low)
            blocks.append(described.compress(np.logical_not(unordered), axis=1))
            for words in described.T[list(unordered)]:
                blocks.append(_OTHER_WORD * (words[:, None] % _MOST_WORDS == range(_MOST_WORDS)))
        return blocks

    def redrawn(self, features: Floats) -> Floats:
        """With random composites, in place."""
        for variable, span, variation in self._parts:
            features[:, span] = variation.random(len(features), self._rng) - variable.low
        return features

    def breed(self, children: Floats, parents: Floats, mothers: Indices) -> None:
        """Give the children composites. `mothers` are the parents that they take after."""
        rng, count = self._rng, len(children)
        for variable, span, variation in self._parts:
            block = np.ascontiguousarray(parents[:, span] + variable.low)
            is_crossed = rng.random(count) < _CROSSED
            fathers = np.where(is_crossed, rng.integers(len(parents), count), mothers)
            varied = mated(variation, block[mothers], block[fathers], rng)
            changes = rng.random(count) < self._rate
            children[:, span] = np.where(changes[:, None], varied, block[mothers]) - variable.low

    def with_counts(self, counts: Floats) -> Floats:
        """The numbers of values by column, where a subset has all its own in its first column."""
        counts = counts.copy()
        for variable, span, _ in self._parts:
            if variable.moves_as_a_whole:
                counts[span] = 1
                counts[span.start] = variable.combinations
        return counts

    def from_counted(self, features: Floats) -> Floats:
        """The features of designs that were numbered by those counts, in place."""
        for variable, span, _ in self._parts:
            if variable.moves_as_a_whole:
                numbers = features[:, span.start].astype(int)
                features[:, span] = variable.listed[numbers] - variable.low
        return features
