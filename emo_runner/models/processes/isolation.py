"""Calling a function in a process where no user's code has run before.

Starting Python and importing emo takes half a second, and a fork a few milliseconds. So an impure
process, such as a notebook or a Dask worker, keeps pure hosts and asks them to fork.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from typing import Any, TypeVar

from emo_runner.models.processes.child import Child, Lost
from emo_runner.models.processes.fork_safety import forks_by_default, is_fork_safe

Answer = TypeVar("Answer")

SECONDS_TO_TIDY_UP = 3
_idle_hosts: list[Child] = []
os.register_at_fork(after_in_child=_idle_hosts.clear)


def call(function: Callable[[], Answer]) -> Answer:
    """The handler of a child that does whatever it is sent."""
    return function()


def take_host() -> Child:
    with suppress(IndexError):
        while (host := _idle_hosts.pop()).ended():
            host.stop()
        return host
    return Child(call)


@contextmanager
def temporary_hosts() -> Iterator[None]:
    """A host keeps the environment that it started with, so it must not serve a later study."""
    try:
        yield
    finally:
        with suppress(IndexError):
            while True:
                _idle_hosts.pop().stop()


def in_host(
    function: Callable[[], Answer], abandoned: Callable[[], bool] = lambda: False
) -> Answer | Lost:
    """For emo's own code: the host stays pure, and is used again."""
    host, answered = take_host(), False
    try:
        host.send(function)
        answer = host.receive(abandoned)
        answered = not isinstance(answer, Lost)
        return answer
    finally:
        if answered:
            _idle_hosts.append(host)
        else:
            host.stop()


def run_isolated(
    function: Callable[[], Answer],
    inherit: bool = False,
    abandoned: Callable[[], bool] = lambda: False,
) -> Answer | Lost:
    """For users' code: the process serves this one call. With `inherit` it is a fork of this one,
    pure or not."""
    if not (inherit or is_fork_safe()) and forks_by_default():
        return in_host(partial(run_isolated, function), abandoned)
    import_module("numpy.random")  # or every child would spend 15 ms on it
    child, patience = Child(partial(_ignoring_request, function), inherit), 0
    try:
        child.send(None)
        answer = child.receive(abandoned)
        patience = SECONDS_TO_TIDY_UP
        return answer
    finally:
        child.stop(patience)


def _ignoring_request(function: Callable[[], Answer], request: Any) -> Answer:
    return function()
