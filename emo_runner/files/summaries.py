"""A spreadsheet's rows of totals, means and extremes, which would pass for data."""

import re

from emo_runner.errors import InputError, shown
from emo_runner.files.source import Source

_SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum|mean|average|avg|median|min(imum)?|max(imum)?|std?\.? ?(dev)?"
    r"|sd|standard deviation)[.:]?",
    re.IGNORECASE,
)


def is_summary(label: str) -> bool:
    return label[:1].isalpha() and bool(_SUMMARY.fullmatch(label))


def summary_error(source: Source, line: int, label: str) -> InputError:
    message = f"the row {shown(label)} may sum up the others; remove it, or rename the point"
    return source.error(line, message)
