"""Jumps of one variable from one valley to another, for variables that act alone."""

from emo_ext.medley.jumps import Jumper
from emo_ext.population import Population
from emo_ext.types import Floats, Indices
from emo_runner.solvers.medley.archive import Archive
from emo_runner.solvers.medley.archive_move import Move
from emo_runner.solvers.medley.box import Box
from emo_runner.solvers.search import Search

# A success is remembered for about so many jumps.
_JUMPS_MEMORY = 1000
# At this rate of success, it is an even bet that the variables act alone.
_TELLING_RATE = 0.005
# So many failures are assumed beforehand, so that one early success proves little.
_PRIOR_TRIES = 20
# The least that a large turn leaves of what is remembered.
_LEAST_DECAY = 0.1


class Jumps(Move):
    """It learns how far apart the valleys lie."""

    def __init__(self, search: Search, box: Box, archive: Archive) -> None:
        super().__init__(search, box, archive)
        self._jumper = Jumper(search.rng)
        self._successes = self._tries = 0.0

    @property
    def separability(self) -> float:
        """From 0 to 1: the evidence that the variables act alone."""
        return self._successes / (self._successes + _TELLING_RATE * (self._tries + _PRIOR_TRIES))

    def points(self, count: int) -> Floats:
        archive = self._archive
        rows = archive.nearest(archive.targets(count))
        parents, self._before = archive.members[rows].x, archive.values.take(rows, axis=0)
        places = self._box.places(parents)
        self._jumper.jump(places)
        return self._box.points(places, parents)

    def observe(self, children: Population, answered: Indices, gains: Floats) -> None:
        values = self._search.view(children.objectives)
        valleys = self._jumper.learn(self._before, values, answered, gains)
        decay = max(1 - len(children) / _JUMPS_MEMORY, _LEAST_DECAY)
        self._successes = decay * self._successes + valleys
        self._tries = decay * self._tries + len(children)
