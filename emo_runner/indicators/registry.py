"""What an indicator is."""

from collections.abc import Callable
from dataclasses import dataclass

from emo_ext.types import Floats
from emo_runner.core.registry import Registry
from emo_runner.indicators.reference import References


@dataclass(frozen=True)
class Scorer:
    """An indicator made ready for one problem."""

    # From a run's feasible objective vectors to one value per level.
    score: Callable[[Floats], Floats]
    # The reference and scaling in words, for tables.
    method: str
    # What makes the values comparable or not: the reference points, the scales, ...
    basis: dict[str, object]
    # Are the values the digits of one gross number?
    gross: bool = False


@dataclass(frozen=True)
class Indicator:
    name: str
    summary: str
    # None for the one indicator that is recorded during a run, not computed from its result.
    prepare: Callable[[References], Scorer] | None
    maximize: bool = False


INDICATORS: Registry[Indicator] = Registry("indicator")
