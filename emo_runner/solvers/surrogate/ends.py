"""Designs for each objective's best value, which IGD+ hardly rewards."""

from collections import Counter

import numpy as np

from emo_ext.types import Floats
from emo_runner.core.bends import losses_of
from emo_runner.core.priority import Priority
from emo_runner.solvers.surrogate.ranking import Ranking

# All in units of the front. A design may be predicted this much worse than the best known one...
_AS_GOOD = 1e-3
# ...since what it saves in the other objectives counts too, with this weight.
_OF_OTHERS = 0.02
# A loss there counts only up to this much, since on a bent front it is huge by these units.
_MOST_LOSS = 0.5
# The least gain that is worth an evaluation.
_WORTH_A_TRY = 0.002
# A best design that has withstood so many tries is left alone.
_MOST_TRIES = 3


class FrontEnds:
    def __init__(self, ranking: Ranking, priority: Priority) -> None:
        self._ranking = ranking
        # The objectives that the result trades off: the heads of the chains, or the last level.
        traded = priority.levels[0 if priority.kind == "chains" else -1]
        self._is_traded = np.isin(ranking.columns, traded)
        self._tries: Counter[tuple[int, bytes]] = Counter()

    def challenger(self, known: Floats, predicted: Floats) -> int | None:
        """The row of `predicted` that is expected to better an end of the known front most."""
        if not len(known) or not len(predicted):
            return None
        ranking = self._ranking
        if ranking.has_earlier_levels:
            known = known[ranking.front(ranking.seen(known), None)]
        ours = ranking.scaled(known)[:, self._is_traded]
        theirs = ranking.scaled(predicted)[:, self._is_traded]
        our_losses, their_losses = losses_of(ours), losses_of(theirs)
        challenges = []
        for k in range(ours.shape[1]):
            best = np.lexsort((our_losses[:, k], ours[:, k]))[0]
            lead = ours[best, k] - theirs[:, k]
            saved = np.maximum(our_losses[best, k] - their_losses[:, k], -_MOST_LOSS)
            gains = lead + _OF_OTHERS * saved
            gains[lead < -_AS_GOOD] = 0
            end = k, known[best].tobytes()
            if gains.max() > _WORTH_A_TRY and self._tries[end] < _MOST_TRIES:
                challenges.append((gains.max(), int(gains.argmax()), end))
        if not challenges:
            return None
        _, row, end = max(challenges)
        self._tries[end] += 1
        return row
