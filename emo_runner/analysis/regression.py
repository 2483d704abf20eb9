"""Did any solver get worse than in a baseline?"""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from emo_runner.analysis.analyse import settings_of
from emo_runner.analysis.score_file import read_scores
from emo_runner.analysis.scoring import score_folder
from emo_runner.errors import InputError
from emo_runner.files.source import Source
from emo_runner.stats.comparison import Rules, judge
from emo_runner.stats.scores import Scores
from emo_runner.stats.significance import holm, smallest_rank_sum_p
from emo_runner.store.folder import MANIFEST, Folder


@dataclass(frozen=True)
class Finding:
    """`verdict` is ok, better, worse or missing. `before` and `now` are medians."""

    problem: str
    solver: str
    indicator: str
    verdict: str
    before: float = math.nan
    now: float = math.nan
    p: float = math.nan
    a12: float = math.nan
    detail: str = ""

    @property
    def fails(self) -> bool:
        return self.verdict in ("worse", "missing")


def check(
    path: Path,
    against: Path,
    alpha: float,
    min_effect: float,
    jobs: int,
    warn: Callable[[str], None],
) -> list[Finding]:
    """Rank-sum tests, Holm-corrected over the whole check."""
    folder, baseline = Folder.open(path), _baseline(against, jobs)
    if not any(each.samples for each in baseline):
        raise InputError("has no scores to compare with; run it first", file=str(against))
    indicators = list(dict.fromkeys(each.indicator for each in baseline))
    scored = score_folder(folder, settings_of(folder, {"indicators": indicators}), jobs)
    for warning in scored.warnings:
        warn(warning)
    current = {(each.problem, each.indicator): each for each in scored.scores}
    if not all(each.basis for each in baseline if each.samples):
        warn(f"there is no references.json beside {against}; its references are taken on trust")

    findings = []
    for before in baseline:
        now = current.pop(
            (before.problem, before.indicator), Scores(before.problem, before.indicator, {})
        )
        _require_same_reference(before, now, against)
        findings += [
            _compare(before, now, solver, alpha) for solver in {**before.samples, **now.missing}
        ]
    findings += [
        _compare(now, now, solver, alpha) for now in current.values() for solver in now.missing
    ]

    tested = [i for i, finding in enumerate(findings) if finding.verdict != "missing"]
    for i, p in zip(tested, holm([findings[i].p for i in tested]), strict=True):
        effect = findings[i].a12
        changed = p < alpha and max(effect, 1 - effect) >= min_effect
        findings[i] = replace(
            findings[i], p=p, verdict="ok" if not changed else "worse" if effect < 0.5 else "better"
        )
    runs = min(len(sample.seeds) for each in baseline for sample in each.samples.values())
    if smallest_rank_sum_p(runs, runs) * len(tested) >= alpha:
        warn(
            f"{runs} seeds are too few to show any change among {len(tested)} comparisons; "
            "add seeds"
        )
    return findings


def _baseline(path: Path, jobs: int) -> list[Scores]:
    if (path / MANIFEST).is_file():
        folder = Folder.open(path)
        return score_folder(folder, settings_of(folder, {}), jobs).scores
    path = path / "indicators.csv" if path.is_dir() else path
    scores, beside = read_scores(Source.read(path)), path.with_name("references.json")
    if not beside.is_file():
        return scores
    try:
        bases = {
            (each["problem"], each["indicator"]): dict(each["basis"])
            for each in json.loads(beside.read_bytes())
        }
    except (ValueError, TypeError, KeyError):
        raise InputError("is damaged; write it again with `emo stats`", file=str(beside)) from None
    return [replace(each, basis=bases.get((each.problem, each.indicator), {})) for each in scores]


def _require_same_reference(before: Scores, now: Scores, against: Path) -> None:
    same = before.basis == now.basis if before.basis else "pooled" not in now.method
    if before.samples and now.samples and not (same and before.levels == now.levels):
        raise InputError(
            f"its {before.indicator} on {before.problem} was not measured against the "
            "present reference "
            f"({now.method}); give the problem a fixed `front:`, or renew the baseline",
            file=str(against),
        )


def _compare(before: Scores, now: Scores, solver: str, alpha: float) -> Finding:
    old, new = before.samples.get(solver), now.samples.get(solver)
    found = len(new.seeds) if new else 0
    expected = max(len(old.seeds) if old else 0, found + len(now.missing.get(solver, ())))
    names = before.problem, solver, before.indicator
    if old is None or new is None or found < expected:
        return Finding(
            *names, "missing", detail=f"{expected - found} of {expected} runs are missing or failed"
        )
    verdict = judge(now, new, old, Rules(solver, "rank-sum", alpha))
    medians = (float(np.median(sample.values[:, verdict.level - 1])) for sample in (old, new))
    # Each level was one more chance of a false alarm.
    p = min(verdict.p * (1 if now.gross else now.levels), 1)
    return Finding(*names, "ok", next(medians), next(medians), p, verdict.a12)
