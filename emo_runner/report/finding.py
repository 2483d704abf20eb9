"""What a comparison shows, in words: who leads, where, and how surely."""

from collections.abc import Iterator

from emo_runner.report.model import p_value
from emo_runner.report.tables import listed
from emo_runner.stats.comparison import Comparison, Ranking


def finding(comparison: Comparison) -> list[str]:
    ranking = comparison.overall
    lead = [f"By {comparison.indicator}, there are too few solvers or runs to rank."]
    return [
        *(_lead(comparison, ranking) if ranking else lead),
        *_places(comparison),
        *_against_control(comparison),
    ]


def _lead(comparison: Comparison, ranking: Ranking) -> Iterator[str]:
    test, alpha = ranking.test, comparison.rules.alpha
    best = min(test.ranks)
    leaders = [name for name, rank in zip(ranking.solvers, test.ranks, strict=True) if rank == best]
    blocks = f"{test.blocks} {'problems' if comparison.ranking else 'seeds'}"
    verb = "leads" if len(leaders) == 1 else "share the lead"
    yield (
        f"By {comparison.indicator}, {listed(leaders)} {verb}, with a mean rank of "
        f"{best:.2f} over {blocks}."
    )
    others = [
        (name, p)
        for name, p in zip(ranking.solvers, test.p_holm, strict=True)
        if name not in leaders
    ]
    beaten = [name for name, p in others if p < alpha and test.p_iman_davenport < alpha]
    close = [name for name, _ in others if name not in beaten]
    if beaten:
        yield f"The lead over {listed(beaten, 8)} is significant (Holm, alpha {alpha:g})."
    if close:
        yield f"The lead over {listed(close, 8)} could be chance."
    yield f"Friedman's test of all ranks gives p = {p_value(test.p)}."


def _places(comparison: Comparison) -> Iterator[str]:
    if len(comparison.problems) < 2 or len(comparison.solvers) < 2:
        return
    won = {
        name: [each.scores.problem for each in comparison.problems if name in each.best]
        for name in comparison.solvers
    }
    for name in sorted(filter(won.get, won), key=lambda name: -len(won[name]))[:4]:
        yield (
            f"{name} has the best mean on {len(won[name])} of {len(comparison.problems)}: "
            f"{listed(won[name], 4)}."
        )


def _against_control(comparison: Comparison) -> Iterator[str]:
    totals = {name: comparison.totals(name) for name in comparison.solvers}
    counts = [
        f"{name} better on {up} and worse on {down}"
        for name, (up, down, level) in totals.items()
        if up + down + level
    ]
    if counts:
        yield (
            f"Against {comparison.rules.control}, problem by problem, the tests find "
            f"{listed(counts, 6)}."
        )
