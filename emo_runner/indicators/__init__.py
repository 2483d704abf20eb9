"""Quality indicators on arrays. Importing an indicator's module registers it."""

from emo_runner.indicators import distance
from emo_runner.indicators.registry import INDICATORS

__all__ = ["INDICATORS", "distance"]
