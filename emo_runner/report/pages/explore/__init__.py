"""The page of `emo explore`: one file that needs no network."""

import json
import math
import re
from collections.abc import Sequence
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from emo_ext.rng import Rng
from emo_ext.types import Floats
from emo_runner.analysis.columns import Columns, brief
from emo_runner.analysis.picking import PickOptions, short_list
from emo_runner.core.texts import is_text, texts_in, with_texts
from emo_runner.files.table import csv_text
from emo_runner.report.digits import digits_of
from emo_runner.report.pages.explore.scales import Scale, scales_of
from emo_runner.report.tables.html import escape
from emo_runner.store.pool import Pool

# A browser still answers at once with so many designs, and so many values in all.
_MOST_DESIGNS = 20_000
_MOST_VALUES = 2_000_000
# However many columns there are, the page shows this many designs.
_FEWEST_DESIGNS = 20
# As in text.js: the digits of an ordinary value, and of a value's distance from its limit.
_USUAL_DIGITS = 5
_DISTANCE_DIGITS = 3
_SCRIPTS = (
    "text.js",
    "scale.js",
    "ticks.js",
    "data.js",
    "scatter.js",
    "parallel.js",
    "table.js",
    "page.js",
)


def explore_page(best: Pool) -> tuple[str, list[str]]:
    """Its text, and the notes that it shows."""
    from plotly.offline import get_plotlyjs

    picks = short_list(best, PickOptions())
    picked = [int((best.trials.f == f).all(axis=1).argmax()) for f in picks.chosen.trials.f]
    rows, notes = _thinned(best, picked), list(picks.notes)
    if len(rows) < len(best):
        whole = (
            "--where narrows them" if best.problem.is_table else "`emo export --best` has them all"
        )
        notes.append(
            f"the page shows a sample of {len(rows):,} of the {len(best):,} best designs, with the "
            f"short list and each objective's extremes; {whole}"
        )
    content = _content(best[rows], scales_of(best.printed())) | {
        "picks": [
            {"row": int(np.searchsorted(rows, row)), "why": why}
            for row, why in zip(picked, picks.reasons, strict=True)
        ],
        "notes": notes,
    }
    own = files(__name__)
    page = Template(own.joinpath("page.html").read_text("utf-8")).substitute(
        title=escape(best.problem.label),
        style=own.joinpath("page.css").read_text("utf-8"),
        # No text of a user's can end the element that it stands in.
        content=json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
        plotly=get_plotlyjs(),
        script="\n".join(own.joinpath(name).read_text("utf-8") for name in _SCRIPTS),
    )
    return page, notes


def _thinned(designs: Pool, picked: list[int]) -> Any:
    most = min(max(_MOST_VALUES // len(designs.printed().names), _FEWEST_DESIGNS), _MOST_DESIGNS)
    if len(designs) <= most:
        return np.arange(len(designs))
    needed = {*picked, *designs.trials.f.argmin(axis=0), *designs.trials.f.argmax(axis=0)}
    others = [row for row in Rng(0).permutation(len(designs))[:most].tolist() if row not in needed]
    return np.sort([*needed, *others[: max(most - len(needed), 0)]])


def _content(designs: Pool, scales: list[Scale]) -> dict[str, Any]:
    """Texts also come as they stand in a CSV file, so that the page needs no rules for that."""
    repeats = {each.name for each in designs.about.printed(designs.trials.x[:0]) if each.is_repeat}
    designs = designs.printed()
    about, layout = designs.about, Columns([designs.problem])
    header = layout.header
    uncertainty = {designs.samples_name, *designs.error_names.values()}
    kinds = [
        *("maximised" if name in about.maximize else "minimised" for name in about.objectives),
        *["variable"] * len(about.variables),
        *("uncertainty" if name in uncertainty else "output" for name in about.outputs),
        "violation",
    ]
    trials = designs.trials
    if trials.violation.any():
        header.append("violation")
    titles = header[layout.lead :]
    columns = []
    for name, own, kind, scale, values in zip(
        titles,
        [*designs.names, ""],
        kinds,
        scales,
        [*designs.columns, trials.violation],
        strict=False,
    ):
        labels = about.choices.get(own) if kind == "variable" else None
        cells: Sequence[object] | None = labels
        if kind == "output" and is_text(values).any():
            cells, values = _as_options(values)
            labels, scale = list(map(str, cells)), Scale()
        columns.append(
            {
                "name": name,
                "kind": kind,
                "log": scale.log,
                "limits": scale.limits,
                "origin": scale.origin,
                "side": scale.side,
                "approached": scale.approached,
                "rowDigits": _row_digits(values, scale),
                "labels": labels,
                "repeats": kind == "variable" and own in repeats,
                "cells": cells and [_line(each) for each in cells],
                "values": [each if math.isfinite(each) else None for each in values.tolist()],
            }
        )
    label = designs.problem.label
    return {
        "problem": label,
        "header": _line(*header),
        "columns": columns,
        "runs": [
            {"name": f"{solver}, seed {seed}", "cells": [_line(label, solver, seed)]}
            if layout.lead
            else {"name": label, "cells": []}
            for solver, seed in trials.origins
        ],
        "run": trials.origin.tolist(),
        "hasRuns": bool(layout.lead),
    }


def _as_options(values: Floats) -> tuple[list[object], Floats]:
    """The distinct values of a column that holds text, numbers first, and each row's index."""
    numbers = np.unique(values[np.isfinite(values)]).tolist()
    options = [*map(brief, numbers), *sorted(filter(None, texts_in(values)), key=_in_reading_order)]
    places = {option: place for place, option in enumerate(options)}
    return list(options), np.array([places.get(each, np.nan) for each in with_texts(values)], float)


def _in_reading_order(text: str) -> list[str]:
    """S2 comes before S10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", text.lower())]


def _row_digits(values: Floats, scale: Scale) -> list[int] | None:
    """None where one number of digits serves the whole column."""
    if scale.approached is None:
        return None
    return digits_of(values, _USUAL_DIGITS, scale.approached, of_distance=_DISTANCE_DIGITS)


def _line(*cells: object) -> str:
    return csv_text([cells]).removesuffix("\n")
