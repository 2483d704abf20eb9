"""How `anneal` divides its budget into rounds, and where along the front their chains aim."""

import math
from collections.abc import Iterator
from itertools import cycle, repeat
from typing import NamedTuple

import numpy as np

from emo_ext.rng import Rng
from emo_ext.surrogate.elementary import log
from emo_ext.types import Floats
from emo_runner.solvers.anneal.settings import usual_batch
from emo_runner.solvers.costly import is_costly
from emo_runner.solvers.geometry import on_simplex
from emo_runner.solvers.search import Search
from emo_runner.solvers.stages import Stage, endless_stages

# On a costly model the whole schedule is run again and again, in stages that about double...
_STAGE_ENDS = (1, 2, 5)
# ...and have at least so many evaluations, which is a few batches for each phase.
_SHORTEST_STAGE = 60
# The phases end at these shares of a stage.
_DESCENT_UNTIL = 0.25
_RESTARTS_UNTIL = 0.5
_SPREADING_UNTIL = 0.78
# The descent takes at most so many sweeps, since it has settled by then; and so does a restart.
_SWEEPS = 6
# Restarts and spreading have so many chains at once, and spreading has so many rounds.
_CHAINS = 4
_SPREADING_ROUNDS = 16
# A stage is only a part of the run, so it has fewer rounds, whose chains are then long enough.
_SPREADING_ROUNDS_OF_A_STAGE = 6
# In polishing, each proposal of a batch has a chain of its own, for so many batches.
_POLISHING_BATCHES = 4
# With `patience`, at least so many rounds fit into it.
_ROUNDS_PER_PATIENCE = 3
# Temperatures, in typical effects of a move. From random designs chains begin hotter.
_HOTTEST = 0.3
_HOT = 0.2
_COLD = 0.06
# A low sharpness converges best. Polishing takes turns, since only a high one holds in a hollow.
_RESTART_SHARPNESS = 1.0
_SHARPNESS = 2.5
_POLISHING_SHARPNESS = (2.0, 2.0, 10.0)
# Spreading aims far beyond the front's ends, to extend it, and polishing a little beyond them.
_FAR_REACH = 2.7
_NEAR_REACH = 1.5
# Multiples of this number, less their whole parts, are spread evenly however many are taken.
_GOLDEN = (math.sqrt(5) - 1) / 2


class Round(NamedTuple):
    """Chains that start together, and cool from `hot` between two shares of a stage."""

    stage: Stage
    begins: float
    ends: float
    hot: float
    chains: int
    # As in aims.pyx.
    sharpness: float
    # How far apart the reference points may lie, in widths of the front.
    reach: float
    # Do the chains start from random designs, in place of the best ones known?
    is_restart: bool = False

    @property
    def is_over(self) -> bool:
        return self.stage.progress >= self.ends

    @property
    def temperature(self) -> float:
        """Nearly geometric cooling, by square roots, which every processor rounds alike."""
        done = (self.stage.progress - self.begins) / max(self.ends - self.begins, 1e-15)
        root = 1 + min(max(done, 0), 1) * (math.sqrt(self.hot / _COLD) - 1)
        return self.hot / (root * root)


def rounds(search: Search, sweep: int, batch: int | None) -> Iterator[Round]:
    """A sweep is about as many evaluations as a design has neighbours."""
    stages: Iterator[Stage] = repeat(Stage(search))
    if is_costly(search.problem, search.time_limit):
        stages = endless_stages(search, _STAGE_ENDS, _SHORTEST_STAGE)
    for stage in stages:
        yield from _rounds_of(stage, sweep, batch)


def _rounds_of(stage: Stage, sweep: int, batch: int | None) -> Iterator[Round]:
    """Each is planned when it is due, since a time limit or noise may change the budget."""

    def share(evaluations: float) -> float:
        return evaluations / stage.length

    # `patience` must not end the run in one round, which works on only a part of the front.
    settling = stage.search.settling
    longest = settling.patience / _ROUNDS_PER_PATIENCE if settling else math.inf

    def from_now(length: float) -> tuple[Stage, float, float]:
        return stage, stage.progress, stage.progress + min(length, share(longest))

    spreading_rounds = _SPREADING_ROUNDS_OF_A_STAGE if stage.fixed_end else _SPREADING_ROUNDS
    descent = min(_DESCENT_UNTIL, share(min(_SWEEPS * sweep, longest)))
    yield Round(stage, 0, descent, _HOTTEST, 1, 0, 0)
    for sharpness in cycle(_POLISHING_SHARPNESS):
        if stage.left <= 0:
            return
        progress, restart = stage.progress, share(_SWEEPS * sweep)
        size = batch or usual_batch(stage.ends)
        chains = min(_CHAINS, size)
        if progress + restart <= _RESTARTS_UNTIL and restart <= share(longest):
            yield Round(*from_now(restart), _HOTTEST, chains, _RESTART_SHARPNESS, 1, True)
        elif progress < _SPREADING_UNTIL:
            length = (_SPREADING_UNTIL - _DESCENT_UNTIL) / spreading_rounds
            yield Round(*from_now(length), _HOT, chains, _SHARPNESS, _FAR_REACH)
        else:
            length = share(_POLISHING_BATCHES * size)
            yield Round(*from_now(length), _COLD, size, sharpness, _NEAR_REACH)


def directions(count: int, objectives: int, turn: int, rng: Rng) -> Floats:
    """Points of the unit simplex. With two objectives they lie evenly, and differ each turn."""
    if objectives == 2:
        shares = (np.arange(count) + turn * _GOLDEN % 1) / count
        return np.column_stack([shares, 1 - shares])
    # Squaring favours the simplex's borders, where a front has yet to be extended.
    draws = log(1 - rng.random(count * objectives)) ** 2
    return on_simplex(draws.reshape(count, objectives))
