"""The words by which labs and other tools say what became of an experiment."""

import re
from enum import StrEnum
from functools import lru_cache

from emo_runner.files.records import NO_VALUE, TRUTHS


class Outcome(StrEnum):
    # Nothing says otherwise. Some or all of its values may still be blank.
    MEASURED = "measured"
    PENDING = "pending"
    FAILED = "failed"
    # It was given up or struck out, which says nothing about its design.
    ABANDONED = "abandoned"


_WORDS = {
    Outcome.MEASURED: "completed?|done|finished|ok|okay|success(ful)?|succeeded|measured|valid"
    "|pass(ed)?|good",
    Outcome.PENDING: "pending|running|waiting|awaiting|candidate|staged|dispatched|queued|scheduled"
    "|planned|proposed|suggested|submitted|started|ongoing|in progress|to ?do|tb[adm]"
    "|not (yet )?(started|run|done)|not yet",
    Outcome.FAILED: "fail(ed|ure)?|err(or|ored)?|crash(ed)?|timed? ?out|diverged|unsuccessful"
    "|not converged",
    Outcome.ABANDONED: "abandon(ed)?|abort(ed)?|cancell?ed|pruned|(early )?stopped|killed|stale"
    "|skip(ped)?|discard(ed)?|excluded?|invalid|void|withdrawn",
}
# A remark may follow, as in "failed (leak)". After a good word only a sign may begin one, since
# "completed with errors" is no success.
_PHRASES = {
    outcome: re.compile(
        rf"({words})( ?[,:;(.!].*)?" if outcome is Outcome.MEASURED else rf"({words})(\W.*)?"
    )
    for outcome, words in _WORDS.items()
}
_NOT_MEASURED = NO_VALUE | {
    "\u2013",
    "\u2014",
    "--",
    "?",
    "n.a.",
    "<na>",
    "missing",
    "not measured",
}
_SPREADSHEET_ERROR = re.compile(r"#(div/0!|value!|num!|ref!|name\?|null!)")

_STATUS_HEADING = re.compile(r"((trial|run|job|exp|experiment|sample) ?)?(status|state)|outcome")
# For a column of truth values: what true means, and what false does.
_SWITCHES = {
    "failed|failure|crashed": (Outcome.FAILED, Outcome.MEASURED),
    "success|successful|succeeded|converged": (Outcome.MEASURED, Outcome.FAILED),
    "abandoned|aborted|cancell?ed|excluded?|discard(ed)?": (Outcome.ABANDONED, Outcome.MEASURED),
    "valid": (Outcome.MEASURED, Outcome.ABANDONED),
    "pending": (Outcome.PENDING, Outcome.MEASURED),
    "done|completed?|finished": (Outcome.MEASURED, Outcome.PENDING),
}
_TICKS = TRUTHS | {"1": True, "y": True, "x": True, "1.0": True}
_TICKS |= {"0": False, "n": False, "0.0": False}


def is_blank(cell: str) -> bool:
    """Does it say that there is no value, and nothing more?"""
    word = cell.lower()
    return word in _NOT_MEASURED or (word[:1] == "#" and bool(_SPREADSHEET_ERROR.fullmatch(word)))


@lru_cache(256)
def outcome_of(cell: str) -> Outcome | None:
    """None if it is no such word."""
    words = _as_words(cell).removeprefix("trialstate.").removeprefix("trialstatus.")
    return next((outcome for outcome, form in _PHRASES.items() if form.fullmatch(words)), None)


def status_words(heading: str, cells: set[str]) -> dict[str, Outcome | None]:
    """What each of a column's cells says, or None for an unknown word; empty if the column is no
    status. Its heading alone does not tell, since a `state` may be solid or liquid."""
    words = _as_words(heading).rstrip("?")
    filled = [cell for cell in cells if not is_blank(cell)]
    meanings: dict[str, Outcome | None] = {}
    if _STATUS_HEADING.fullmatch(words):
        meanings = {cell: outcome_of(cell) for cell in filled}
    for form, (if_true, if_false) in _SWITCHES.items():
        if re.fullmatch(f"(is )?({form})", words) and _are_ticks(filled):
            meanings = {cell: if_true if _TICKS[cell.lower()] else if_false for cell in filled}
    return meanings if any(meanings.values()) else {}


def may_be_status(heading: str) -> bool:
    return bool(status_words(heading, {"done"}) or status_words(heading, {"yes"}))


def _are_ticks(cells: list[str]) -> bool:
    return all(cell.lower() in _TICKS for cell in cells)


def _as_words(text: str) -> str:
    return re.sub(r"[\s_-]+", " ", text.lower())
