"""How soon a run found the whole front."""

from emo_runner.indicators.registry import INDICATORS, Indicator

INDICATORS.add(
    "evaluations-to-front",
    Indicator("evaluations-to-front", "evaluations until every reference point was matched", None),
)
