"""Instance files, read line by line so that every complaint has a line number."""

import re
from collections.abc import Iterable

from emo_runner.errors import InputError, shown
from emo_runner.files.source import Source


class Lines:
    """Blank lines are skipped."""

    def __init__(self, source: Source) -> None:
        self.source, self.number = source, 0
        numbered = enumerate(source.text().split("\n"), 1)
        self._left = [(number, line.strip()) for number, line in numbered if line.strip()][::-1]

    def __bool__(self) -> bool:
        return bool(self._left)

    def error(self, message: str) -> InputError:
        return self.source.error(max(self.number, 1), message)

    def next(self, what: str) -> str:
        if not self._left:
            raise self.error(f"the file ends here, before {what}; it may have been cut short")
        self.number, line = self._left.pop()
        return line

    def integers(self, what: str, count: int | None, low: int, high: int) -> list[int]:
        """The next line's numbers; any number of them if `count` is None."""
        words = self.next(what).split()
        for word in words:
            if not re.fullmatch(r"[-+]?[0-9]{1,18}", word):
                raise self.error(f"expected whole numbers for {what}, not {shown(word)}")
        if count not in (None, len(words)):
            raise self.error(f"expected {count} values for {what}, not {len(words)}")
        values = list(map(int, words))
        self.within(values, f"a value for {what}", low, high)
        return values

    def within(self, values: Iterable[float], what: str, low: float, high: float) -> None:
        for value in values:
            if not low <= value <= high:
                raise self.error(f"{what} is {value}; it must be from {low:,} to {high:,}")

    def finish(self) -> None:
        if self._left:
            self.next("")
            raise self.error("the file goes on after its end; check the counts at its top")
