"""Where output goes, and how errors become exit statuses."""

import functools
import os
import shlex
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import ParamSpec

import typer
from rich.console import Console

from emo_runner.errors import InputError, RunError
from emo_runner.report.tables.model import Table
from emo_runner.report.tables.terminal import plain, render

# Exit statuses.
FAILED = 1
BAD_INPUT = 2
_STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)

Arguments = ParamSpec("Arguments")

messages = Console(stderr=True, highlight=False, soft_wrap=True)


def say(message: str, style: str = "") -> None:
    messages.print(plain(message, style))


def warn(message: str) -> None:
    say(f"note: {message}", "yellow")


def show(table: Table, aside: bool = False) -> None:
    console = Console(highlight=False, stderr=aside)
    for part in render(table, console.width):
        console.print(part)


def typed(path: Path) -> str:
    """As it must be written in a command."""
    return shlex.quote(f"./{path}" if str(path).startswith("-") else str(path))


def _stop(number: int, _: object) -> None:
    """All end a command like Ctrl-C. Batch systems repeat theirs, which must not cut that short."""
    for each in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(each, signal.SIG_IGN)
    raise KeyboardInterrupt(number)


def with_exit_status(command: Callable[Arguments, None]) -> Callable[Arguments, None]:
    @functools.wraps(command)
    def run(*args: Arguments.args, **kwargs: Arguments.kwargs) -> None:
        for number in _STOPS:
            if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
                signal.signal(number, _stop)
        try:
            command(*args, **kwargs)
            sys.stdout.flush()
        except KeyboardInterrupt as stop:
            number = stop.args[0] if stop.args else signal.SIGINT
            raise typer.Exit(128 + number) from None
        except BrokenPipeError:  # as after `| head`
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except (InputError, RunError, OSError) as error:
            say(f"error: {error}", "red")
            raise typer.Exit(BAD_INPUT if isinstance(error, InputError) else FAILED) from None

    return run
