"""The pipes to and from a running program. No call blocks for longer than its countdown."""

import array
import fcntl
import os
import select
import signal
import subprocess
import tempfile
import termios
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from emo_runner.errors import RunError
from emo_runner.models.patience import Countdown
from emo_runner.models.processes.child import wait_if_stopped_by
from emo_runner.models.processes.orphans import kill_tree

_LONGEST_LINE = 2**24
# A pipe holds no more than this.
_BYTES_AT_ONCE = 2**16
_ERROR_BYTES_SHOWN = 4000
# A program that has closed its output gets so long to exit, so that we can tell its status.
_SECONDS_TO_EXIT = 0.5
_MOST_LAST_WORDS = 10_000
# Nothing signals that a pipe has been read, so we look: first without a pause, for so many seconds,
_EAGER_SECONDS = 0.002
# and then at this interval.
_SECONDS_BETWEEN_LOOKS = 0.002


class NoAnswer(Exception):
    """Its text says what the program did, as in "ended without answering"."""


class Conversation:
    """Starts the program, without a shell."""

    def __init__(self, arguments: Sequence[str], folder: Path, environment: dict[str, str]) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        # We keep the program's end of its input too, to see how much is still unread.
        self._their_input, self._input = os.pipe()
        try:
            self._process = subprocess.Popen(
                arguments,
                bufsize=0,
                stdin=self._their_input,
                stdout=subprocess.PIPE,
                stderr=self._errors,
                cwd=folder,
                env=os.environ | environment,
            )
        except OSError as error:
            self._errors.close()
            os.close(self._input)
            os.close(self._their_input)
            raise RunError(f"cannot start {arguments[0]}: {error.strerror}") from None
        assert self._process.stdout
        self._output = self._process.stdout.fileno()
        os.set_blocking(self._input, False)
        os.set_blocking(self._output, False)
        self._poll = select.poll()
        self._poll.register(self._output, select.POLLIN)
        self._lines: deque[bytes] = deque()
        self._unfinished_line = b""
        self._has_ended = False
        self._owes_answer = False

    def write(self, content: bytes, countdown: Countdown) -> None:
        self._owes_answer = True
        while True:
            with suppress(BlockingIOError):
                content = content[os.write(self._input, content) :]
            if not content:
                return
            self._listen(countdown, _SECONDS_BETWEEN_LOOKS)

    def wait_until_read(self, countdown: Countdown) -> None:
        eager_until = time.monotonic() + _EAGER_SECONDS
        while self._unread_bytes():
            if time.monotonic() < eager_until:
                os.sched_yield()
            else:
                self._listen(countdown, _SECONDS_BETWEEN_LOOKS)

    def next_line(self, countdown: Countdown) -> bytes:
        self._owes_answer = True
        while not self._lines:
            self._listen(countdown)
        self._owes_answer = False
        return self._lines.popleft()

    def waiting_lines(self) -> list[bytes]:
        """Those that it has written by now."""
        if self._poll.poll(0):
            self._take_output()
        lines = list(self._lines)
        self._lines.clear()
        return lines

    def lines_within(self, seconds: float) -> Iterator[bytes]:
        """Those that it writes until the time is over, or it has ended."""
        countdown = Countdown(seconds, "")
        with suppress(NoAnswer):
            while True:
                while self._lines:
                    yield self._lines.popleft()
                self._listen(countdown)

    def last_words(self, seconds: float) -> list[bytes]:
        """End its input, give it so long to exit, and return what it wrote besides the answers
        that it owed."""
        self._end_input()
        if self._owes_answer:
            return []
        deadline = time.monotonic() + seconds
        lines = list(deque(self.lines_within(seconds), _MOST_LAST_WORDS))
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(max(deadline - time.monotonic(), 0))
        return lines

    def close(self) -> str:
        """Kill it if need be, and return the end of its standard error."""
        with self._process, self._errors as errors:
            if self._process.poll() is None:
                kill_tree(self._process.pid)
            self._end_input()
            os.close(self._their_input)
            wait_if_stopped_by(self._process.wait())
            errors.seek(max(errors.seek(0, os.SEEK_END) - _ERROR_BYTES_SHOWN, 0))
            return errors.read().decode(errors="replace").strip() or "(nothing)"

    def _end_input(self) -> None:
        if self._input >= 0:
            os.close(self._input)
            self._input = -1

    def _unread_bytes(self) -> int:
        count = array.array("i", [0])
        fcntl.ioctl(self._their_input, termios.FIONREAD, count)
        return count[0]

    def _listen(self, countdown: Countdown, longest: float = 1) -> None:
        """Wait a while for its output."""
        if self._has_ended:
            raise NoAnswer(f"ended without answering{self._how_it_ended()}")
        seconds = countdown.next_slice()
        if not seconds:
            raise NoAnswer(f"{countdown.complaint} (does it flush its output?)")
        if self._poll.poll(1000 * min(seconds, longest)):
            self._take_output()
        elif self._process.poll() is not None and not self._poll.poll(0):
            self._has_ended = True  # though a process that it started holds the pipe open

    def _how_it_ended(self) -> str:
        try:
            status = self._process.wait(_SECONDS_TO_EXIT)
        except subprocess.TimeoutExpired:  # it has only closed its output
            return ""
        return f" ({signal.strsignal(-status)})" if status < 0 else f" (exit status {status})"

    def _take_output(self) -> None:
        received = os.read(self._output, _BYTES_AT_ONCE)
        self._has_ended = not received
        *lines, self._unfinished_line = (self._unfinished_line + received).split(b"\n")
        self._lines.extend(lines)
        if len(self._unfinished_line) > _LONGEST_LINE:
            raise NoAnswer("wrote a line of over 16 MB")
