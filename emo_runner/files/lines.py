"""Instance files, read line by line so that every complaint has a line number."""

import re
from collections.abc import Iterable

from emo_runner.errors import InputError, shown
from emo_runner.files.source import Source


class Lines:
    """Blank lines are skipped. `by_word` takes each word for a line of its own."""

    def __init__(self, source: Source, *, by_word: bool = False, label_mark: str = "\n") -> None:
        self.source, self.number, self.label, self._label_mark = source, 0, "", label_mark
        self._left = [
            (number, part)
            for number, line in enumerate(source.text().split("\n"), 1)
            for part in (line.split() if by_word else [line])
            if part.strip()
        ][::-1]

    def __bool__(self) -> bool:
        return bool(self._left)

    def error(self, message: str) -> InputError:
        return self.source.error(max(self.number, 1), message)

    def next(self, what: str) -> str:
        if not self._left:
            raise self.error(f"the file ends here, before {what}; it may have been cut short")
        self.number, line = self._left.pop()
        value, _, self.label = line.partition(self._label_mark)
        return value.strip()

    def integer(self, what: str, low: int, high: int) -> int:
        return self.integers(what, 1, low, high)[0]

    def real(self, what: str, low: float, high: float) -> float:
        text = self.next(what)
        try:
            value = float(text)
        except ValueError:
            raise self.error(f"expected a number for {what}, not {shown(text)}") from None
        self.within([value], what, low, high)
        return value

    def integers(self, what: str, count: int | None, low: int, high: int) -> list[int]:
        """The next line's numbers; any number of them if `count` is None."""
        words = self.next(what).split()
        for word in words:
            if not re.fullmatch(r"[-+]?[0-9]{1,18}", word):
                raise self.error(f"expected whole numbers for {what}, not {shown(word)}")
        if count not in (None, len(words)):
            raise self.error(f"expected {count} values for {what}, not {len(words)}")
        values = list(map(int, words))
        self.within(values, what if count == 1 else f"a value for {what}", low, high)
        return values

    def within(self, values: Iterable[float], what: str, low: float, high: float) -> None:
        for value in values:
            if not low <= value <= high:
                allowed = f"from {low:,} to {high:,}" if low < high else low
                raise self.error(f"{what} is {value}; it must be {allowed}")

    def finish(self) -> None:
        if self._left:
            self.next("")
            raise self.error("the file goes on after its end; check the counts at its top")
