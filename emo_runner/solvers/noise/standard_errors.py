"""The standard errors of the finalists' means."""

import numpy as np

from emo_ext.types import Floats, Indices
from emo_runner.core.estimates import Tally

# Designs count as equally noisy unless Bartlett's test says otherwise at the level of 1%, whose
# normal quantile this is.
_SIGNIFICANT = 2.326
# If they are not, the common variance still counts for so many draws of each design's own...
_WEIGHT_OF_OTHERS = 2
# ...but only within this factor of that, since noise may differ by decades.
_FARTHEST_PULL = 9
# The search's draws are lucky, and so overstate the noise. They count only while the others have
# fewer degrees of freedom than these.
_ENOUGH_FREEDOM = 20


def standard_errors(final: Tally, of_race: Tally, of_search: Tally) -> Floats:
    """For the means in `final`. The spread of the same designs' earlier draws counts too.

    A few draws tell a design's noise badly. So where all designs seem equally noisy, they share one
    estimate. They also lend it to a design whose own draws happen to be alike, as counts can be.
    """
    squares, freedom = final.squares + of_race.squares, final.freedom + of_race.freedom
    if freedom[:, 0].sum() < _ENOUGH_FREEDOM:
        is_in_both = (final.counts > 0) & (of_search.counts > 0)
        with np.errstate(all="ignore"):
            gaps = final.means - of_search.means
            between = gaps * gaps / (1 / final.counts + 1 / of_search.counts)
        squares += of_search.squares + np.where(is_in_both, between, 0)
        freedom += of_search.freedom + is_in_both
    variances = np.empty(squares.shape)
    for column, (own_squares, own_freedom) in enumerate(zip(squares.T, freedom.T, strict=True)):
        total = own_freedom.sum()
        variances[:, column] = own_squares.sum() / total if total else np.nan
        varies = own_squares > 0
        own = own_squares[varies] / own_freedom[varies]
        if _differ(own, own_freedom[varies]):
            common = variances[varies, column].clip(own / _FARTHEST_PULL, own * _FARTHEST_PULL)
            pull = _WEIGHT_OF_OTHERS / (_WEIGHT_OF_OTHERS + own_freedom[varies])
            variances[varies, column] = own + pull * (common - own)
    with np.errstate(all="ignore"):
        return np.where(final.counts > 0, np.sqrt(variances / final.counts), np.nan)


def _differ(variances: Floats, freedom: Indices) -> bool:
    """Bartlett's test."""
    if len(variances) < 2:
        return False
    total, others = freedom.sum(), len(variances) - 1
    pooled = (freedom * variances).sum() / total
    statistic = total * np.log(pooled) - (freedom * np.log(variances)).sum()
    correction = 1 + ((1 / freedom).sum() - 1 / total) / (3 * others)
    # The quantile of chi-square by Wilson and Hilferty. Importing SciPy would cost each run more
    # time than a quick model takes.
    spread = 2 / (9 * others)
    critical = others * (1 - spread + _SIGNIFICANT * np.sqrt(spread)) ** 3
    return bool(statistic / correction > critical)
