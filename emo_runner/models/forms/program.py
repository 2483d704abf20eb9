"""An external program, kept running: one JSON object per line each way."""

import json
import os
import selectors
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from functools import partial
from typing import IO, Any

from emo_ext.twister import seed_of
from emo_runner.core.variables import Variable, as_points
from emo_runner.errors import RunError, shown
from emo_runner.models.command import Launch
from emo_runner.models.noise import SEED_VARIABLE, fresh_seed
from emo_runner.models.outputs import Outputs
from emo_runner.models.processes.child import kill_tree, wait_if_stopped_by
from emo_runner.models.simulation import Block, Flag, OutOfStep, Request, Simulation

_MAX_LINE, _STDERR_SHOWN, _SECONDS_TO_EXIT, _SLICE = 2**24, 4000, 1, 0.2


class _NoAnswer(Exception):
    pass


def _may_be_answer(line: bytes) -> bool:
    return line.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"{")


class Program(Simulation):
    """It is started on first use, without a shell, and again after it hangs or exits."""

    pointwise = True

    def __init__(
        self,
        launch: Launch,
        timeout: float,
        variables: Sequence[Variable],
        outputs: Outputs,
        seed_as: str | None,
        arguments: dict[str, Any],
    ) -> None:
        self._launch, self._command, self._timeout = launch, launch.arguments, timeout
        self._seed_as = seed_as
        self._variables, self._outputs, self._arguments = variables, outputs, arguments
        self._seed = 0
        self._another = partial(Program, launch, timeout, variables, outputs, seed_as, arguments)
        self._running: tuple[subprocess.Popen[bytes], IO[bytes]] | None = None
        self._unread, self._asking = b"", False

    def blocks(self, request: Request) -> Iterator[Block]:
        if request.aside:  # a program may seed itself once, and then its run must not notice
            with closing(self._another()) as other:
                yield from other.blocks(request._replace(aside=False))
            return
        self._seed = seed = fresh_seed() if request.seed is None else request.seed
        for i, point in enumerate(as_points(self._variables, request.x)):
            if i and request.overdue:
                return
            if self._seed_as:
                point[self._seed_as] = seed_of(seed, request.numbers[i])
            yield self._answer(i, point | self._arguments)

    def _answer(self, row: int, point: dict[str, Any]) -> Block:
        outputs, name = self._outputs, self._command[0]
        try:
            answer = self._ask(json.dumps(point, default=lambda x: x.tolist()).encode() + b"\n")
        except _NoAnswer as error:
            reason = f"{name} {error}; its standard error ends:\n{self._stop()}"
            return Block([row], outputs.failed(1), {0: reason}, Flag.CRASHED)
        if answer.get("error") and "error" not in outputs.names:
            return Block([row], outputs.failed(1), {0: f"{name} reported: {answer['error']}"})
        return Block([row], outputs.table([outputs.row(answer)]))

    def close(self) -> None:
        if self._running:
            process = self._running[0]
            assert process.stdin
            with suppress(OSError):
                process.stdin.close()
            with suppress(subprocess.TimeoutExpired):
                process.wait(_SECONDS_TO_EXIT)
            try:
                if not self._asking:
                    self._refuse_surplus(process)
            finally:
                self._stop()

    def _refuse_surplus(self, process: subprocess.Popen[bytes]) -> None:
        """Between requests, nothing that looks like an answer may be waiting."""
        assert process.stdout
        with suppress(BlockingIOError):
            while len(self._unread) < _MAX_LINE and (
                more := os.read(process.stdout.fileno(), 2**16)
            ):
                self._unread += more
        *lines, self._unread = self._unread.split(b"\n")
        for line in filter(_may_be_answer, lines):
            with suppress(ValueError, RecursionError):
                keys = {key.lower() for key in json.loads(line)}
                if "error" in keys or keys >= {each.lower() for each in self._outputs.objectives}:
                    raise OutOfStep(
                        f"{self._command[0]} wrote more answers than it got designs, such as "
                        f"{shown(line.decode(errors='replace'))}; write exactly one for each"
                    )

    def _start(self) -> subprocess.Popen[bytes]:
        if not self._running:
            errors, pipe = tempfile.TemporaryFile(), subprocess.PIPE  # noqa: SIM115
            try:
                process = subprocess.Popen(
                    self._command,
                    0,
                    stdin=pipe,
                    stdout=pipe,
                    stderr=errors,
                    cwd=self._launch.folder,
                    env=os.environ | self._launch.environment | {SEED_VARIABLE: str(self._seed)},
                )
            except OSError as error:
                errors.close()
                raise RunError(f"cannot start {self._command[0]}: {error.strerror}") from None
            assert process.stdin and process.stdout
            # Neither side may block: the program might be hung, or writing before it reads.
            os.set_blocking(process.stdin.fileno(), False)
            os.set_blocking(process.stdout.fileno(), False)
            self._running, self._unread = (process, errors), b""
        return self._running[0]

    def _stop(self) -> str:
        assert self._running
        (process, errors), self._running = self._running, None
        with process, errors:
            if process.poll() is None:
                kill_tree(process.pid)
            wait_if_stopped_by(process.wait())
            errors.seek(max(errors.seek(0, os.SEEK_END) - _STDERR_SHOWN, 0))
            return errors.read().decode(errors="replace").strip() or "(nothing)"

    def _ask(self, request: bytes) -> Any:
        process, left = self._start(), self._timeout
        assert process.stdin and process.stdout
        self._refuse_surplus(process)
        self._asking = True
        with selectors.DefaultSelector() as pipes:
            pipes.register(process.stdin, selectors.EVENT_WRITE)
            pipes.register(process.stdout, selectors.EVENT_READ)
            while left > 0:
                # In slices, so that the time during which Ctrl-Z held everything does not count.
                started, longest = time.monotonic(), min(left, _SLICE)
                events = pipes.select(longest)
                left -= min(time.monotonic() - started, _SLICE)
                for key, _ in events:
                    if key.fileobj is process.stdin:
                        try:
                            request = request[os.write(key.fd, request) :]
                        except BrokenPipeError:
                            request = b""
                        if not request:
                            pipes.unregister(key.fileobj)
                    elif (answer := self._take(os.read(key.fd, 2**16))) is not None:
                        self._asking = False
                        return answer
        raise _NoAnswer(f"gave no answer in {self._timeout:g} s (does it flush its output?)")

    def _take(self, received: bytes) -> Any:
        """The answer, if it is complete. Lines that do not start with { are chatter."""
        if not received:
            raise _NoAnswer("ended without answering")
        *lines, self._unread = (self._unread + received).split(b"\n")
        if len(self._unread) > _MAX_LINE:
            raise _NoAnswer("wrote a line of over 16 MB")
        for place, line in enumerate(lines):
            if _may_be_answer(line):
                self._unread = b"\n".join([*lines[place + 1 :], self._unread])
                try:
                    return json.loads(line)
                except (ValueError, RecursionError):
                    raise _NoAnswer(
                        f"wrote {shown(line.decode(errors='replace'))}, which is not JSON"
                    ) from None
        return None
