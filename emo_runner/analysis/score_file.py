"""Scores from a CSV with the columns of indicators.csv."""

from collections.abc import Sequence

import numpy as np

from emo_runner.config.load import find_label
from emo_runner.core.limits import MAX_OBJECTIVES
from emo_runner.errors import inside
from emo_runner.files.source import Source
from emo_runner.files.table import read_table
from emo_runner.indicators import INDICATORS
from emo_runner.stats.scores import Sample, Scores

# Solver -> seed -> level -> value.
_Values = dict[str, dict[int, dict[int, float]]]
_NO_VALUE = ("", "na", "n/a", "#n/a", "nan")


def read_scores(source: Source, maximize: Sequence[str] = ()) -> list[Scores]:
    """An indicator that emo does not know is minimised unless it is named in `maximize`."""
    table = read_table(source, ["problem", "solver", "seed", "indicator", "value"])
    groups: dict[tuple[str, str], _Values] = {}
    for row in table.rows:
        group = table.text(row, "problem"), table.text(row, "indicator").lower()
        by_seed = groups.setdefault(group, {}).setdefault(table.text(row, "solver"), {})
        by_level = by_seed.setdefault(table.integer(row, "seed"), {})
        level = table.integer(row, "level") if row["level"] else 1
        if not 1 <= level <= MAX_OBJECTIVES:
            raise source.error(row.line, f"level is {level}; levels count from 1")
        if level in by_level:
            raise source.error(
                row.line,
                "repeats the problem, solver, seed and indicator of an earlier row; remove one",
            )
        if row["value"].lower() not in _NO_VALUE:
            by_level[level] = table.number(row, "value", infinite=True)
    for row in table.rows:
        name = row["indicator"].lower()
        higher = name in map(str.lower, maximize) or (
            name in INDICATORS and INDICATORS[name].maximize
        )
        if row["value"].lower().lstrip("+").startswith("inf" if higher else "-inf"):
            raise source.error(row.line, "a score cannot be infinitely good; mend or remove it")
    names = list(dict.fromkeys(indicator for _, indicator in groups))
    with inside("--maximize"):
        raised = {find_label(name, names, "indicator") for name in maximize}
    raised |= {name for name in names if name in INDICATORS and INDICATORS[name].maximize}
    solvers = list(dict.fromkeys(row["solver"] for row in table.rows))
    return [
        _scores(problem, indicator, values, solvers, indicator in raised)
        for (problem, indicator), values in groups.items()
    ]


def _scores(
    problem: str, indicator: str, values: _Values, solvers: list[str], maximize: bool
) -> Scores:
    seeds = sorted({seed for by_seed in values.values() for seed in by_seed})
    depth = max(max(run, default=1) for by_seed in values.values() for run in by_seed.values())
    method = "scores as given in the file"
    if indicator not in INDICATORS and not maximize:
        method += f"; if a higher {indicator} is better, use --maximize"
    samples, missing = {}, {}
    for solver in solvers:
        runs = values.get(solver, {})
        whole = sorted(seed for seed, run in runs.items() if len(run) == depth)
        if whole:
            rows = [[runs[seed][level + 1] for level in range(depth)] for seed in whole]
            samples[solver] = Sample(whole, np.array(rows))
        if len(whole) < len(seeds):
            missing[solver] = sorted(set(seeds) - set(whole))
    return Scores(problem, indicator, samples, maximize, missing, method)
