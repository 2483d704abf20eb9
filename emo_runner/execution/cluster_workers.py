"""One run's `workers`, spread over Dask's. The solver and the record stay with the command."""

import math
import secrets
from collections.abc import Collection, Hashable
from contextlib import suppress
from functools import partial
from typing import Any

from emo_runner.config.experiment import Run
from emo_runner.errors import RunError
from emo_runner.execution import cluster_hosts
from emo_runner.execution.cluster_client import connect
from emo_runner.execution.cluster_dispatch import Dispatch, Order
from emo_runner.execution.worker import Worker
from emo_runner.models.patience import SLICE, Countdown, Patience
from emo_runner.models.processes.child import Lost
from emo_runner.models.sharing import Workers
from emo_runner.models.simulation import Block, Failure, Flag, Request


class DaskWorkers(Workers):
    """A `timeout` is kept on the worker, since a design may first wait in the scheduler's queue."""

    def __init__(self, address: str, worker: Worker, run: Run) -> None:
        self._address, self._worker, self._run = address, worker, run
        self._token = secrets.token_hex(8)
        self._patience = Patience(None)
        self._countdowns: dict[Hashable, Countdown] = {}
        # Those that came while others were waited for.
        self._answers: dict[Hashable, Block | Failure] = {}
        # A run that finds everything in its record needs no connection.
        self._client: Any = None

    def start(self, request: Request, expected: int) -> Hashable:
        if not self._client:
            self._client = connect(self._address)
            self._dispatch = Dispatch(self._client, self._worker)
        # Another machine has another monotonic clock.
        sent = request._replace(deadline=math.inf)
        order = Order(
            self._run.cell,
            partial(cluster_hosts.set_up_and_evaluate, self._token, self._run, sent),
            partial(cluster_hosts.evaluate, self._token, sent),
        )
        self._dispatch.submit(order)
        self._countdowns[order] = self._patience.countdown(request.deadline)
        return order

    def next_answer(
        self, tickets: Collection[Hashable], wait: bool
    ) -> tuple[Hashable, Block | Failure] | None:
        if not any(ticket in self._answers for ticket in tickets):
            self._listen(SLICE if wait else 0)
        ticket = next((each for each in self._answers if each in tickets), None)
        return (ticket, self._answers.pop(ticket)) if ticket else None

    def close(self) -> None:
        if not self._client:
            return
        client, self._client, errors = self._client, None, {}
        with suppress(Exception):
            for order in self._countdowns:
                assert isinstance(order, Order)
                self._dispatch.cancel(order)
            errors = client.run(cluster_hosts.end, self._token, on_error="return")
            client.close(timeout=1)
        for error in errors.values():
            if isinstance(error, RunError):
                raise error

    def _listen(self, seconds: float) -> None:
        if found := self._dispatch.next_answer(seconds):
            order, answer = found
            countdown = self._countdowns.pop(order)
            if isinstance(answer, Lost):
                answer = Failure(answer.reason, Flag.CRASHED)
            else:
                self._patience.learn_from(countdown)
            self._answers[order] = answer
        for ticket, countdown in list(self._countdowns.items()):
            if not countdown.next_slice():
                assert isinstance(ticket, Order)
                self._dispatch.cancel(ticket)
                del self._countdowns[ticket]
                self._answers[ticket] = Failure(f"the model {countdown.complaint}", Flag.CRASHED)
