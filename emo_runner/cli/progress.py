"""Progress: a bar on a terminal, and an occasional line in a log."""

import time
from collections.abc import Iterable, Iterator
from datetime import timedelta
from typing import TypeVar

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from emo_runner.cli.console import messages, say

Item = TypeVar("Item")
_FIRST_LINE_SECONDS, _LONGEST_PAUSE = 5, 300


def tracked(items: Iterable[Item], total: int) -> Iterator[Item]:
    if messages.is_terminal:
        columns = BarColumn(), MofNCompleteColumn(), "runs,", TimeRemainingColumn(), "left"
        # No refresh thread: workers are forked while the bar is showing.
        with Progress(
            *columns,
            console=messages,
            transient=True,
            auto_refresh=False,
            redirect_stdout=False,
            speed_estimate_period=3600,
        ) as bar:
            task, drawn = bar.add_task("", total=total), 0.0
            for item in items:
                bar.advance(task)
                if time.monotonic() - drawn > 0.1:
                    bar.refresh()
                    drawn = time.monotonic()
                yield item
        return
    started, due = time.monotonic(), float(_FIRST_LINE_SECONDS)
    for done, item in enumerate(items, 1):
        elapsed = time.monotonic() - started
        if elapsed >= due and done < total:
            left = timedelta(seconds=round(elapsed / done * (total - done)))
            say(f"{done} of {total} runs done, about {left} left")
            due = elapsed + min(elapsed, _LONGEST_PAUSE)
        yield item
