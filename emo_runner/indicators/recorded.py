"""Indicators that are noted during a run, rather than computed from its points."""

from emo_runner.indicators.registry import INDICATORS, Aspect, Indicator

for _each in (
    Indicator(
        "evaluations-to-front",
        "evaluations until every reference point was matched",
        recorded=lambda run: run.to_front,
        needs="a finite front, and on real variables `stop_at_front`",
        use=Aspect.EFFORT,
    ),
    Indicator(
        "evaluations-to-result",
        "evaluations until the archive last changed; it needs no known front",
        recorded=lambda run: run.to_result,
        needs="a solver with `archive: true`",
        use=Aspect.EFFORT,
    ),
    Indicator(
        "evaluations-per-second",
        "speed, by the clock of the machine that did the run; higher is better",
        maximize=True,
        recorded=lambda run: run.evaluations / run.seconds if run.seconds else None,
        needs="runs that emo did",
        use=Aspect.EFFORT,
    ),
    Indicator(
        "feasible-share",
        "the share of the final population that meets the constraints; higher is better",
        maximize=True,
        recorded=lambda run: run.feasible_share,
    ),
):
    INDICATORS.add(_each.name, _each)
