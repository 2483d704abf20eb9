"""The words in a model's files, which are our only clue to where a program will write."""

import os
import re
from collections.abc import Iterable

from emo_runner.models.workspace.plan import WorkspacePlan

_WORD = re.compile(r"[\w.+-]+")
_FIRST_FOLDER = re.compile(r"(?<![\w./})])/[\w.+-]+")
_STARTS_PROGRAMS = re.compile(r"\b(subprocess|os\.system|os\.popen)\b|from os import .*system")
_HOME = re.compile(r"~/|\bHOME\b|\bhome\(")
# Searching a longer file would delay each process of each run.
_LONGEST_TEXT = 2**20


class Words:
    def __init__(self, plan: WorkspacePlan, arguments: Iterable[str] = ()) -> None:
        contents = [each.data for snapshot in plan.snapshots for each in snapshot.files.values()]
        texts = [os.fsdecode(each) for each in contents if len(each) <= _LONGEST_TEXT]
        self._text = "\n".join([*texts, *arguments])
        self._words: set[str] = set()

    @property
    def start_programs(self) -> bool:
        return bool(_STARTS_PROGRAMS.search(self._text))

    @property
    def outermost_folders(self) -> list[str]:
        """Where the absolute paths among them begin, such as /tmp."""
        folders = set(_FIRST_FOLDER.findall(self._text))
        if _HOME.search(self._text):
            folders.add(os.path.expanduser("~"))
        return sorted(filter(os.path.isdir, folders))

    def hold(self, name: str) -> bool:
        """A name with blanks or the like counts if each of its parts is there."""
        self._words = self._words or set(_WORD.findall(self._text))
        parts = _WORD.findall(name)
        return bool(parts) and self._words.issuperset(parts)
