"""Calling a function in a process where no user's code has run before.

Starting Python and importing emo takes half a second, and a fork a few milliseconds. So emo keeps
hosts, which are processes that run only its own code, and asks them to fork.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from typing import Any, TypeVar

from emo_runner.models.processes import serving
from emo_runner.models.processes.child import Child, Lost
from emo_runner.models.processes.fork_safety import is_fork_safe
from emo_runner.models.processes.orphans import adopting_orphans, collect_orphans

Answer = TypeVar("Answer")

# How long a model's exit handlers may take.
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
    """For emo's own code: the host stays safe to fork, and is used again."""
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
    """For users' code: the process serves this one call, and all that it starts ends with it.
    With `inherit` it has a copy of this process's memory, so the function is not pickled."""
    if serving.own_lifeline and (inherit or is_fork_safe()):
        return _in_child(function, inherit)
    if not inherit:
        return in_host(partial(run_isolated, function), abandoned)
    return _answer_of(partial(_in_child, function, inherit), inherit, abandoned)


def _in_child(function: Callable[[], Answer], inherit: bool) -> Answer | Lost:
    """Only for a process of emo's that has no other children, since it ends them all."""
    for name in ("numpy.random", "numpy.ma"):  # or every child would spend 60 ms on them
        import_module(name)
    with adopting_orphans():
        return _answer_of(function, inherit, None)


def _answer_of(
    function: Callable[[], Any], inherit: bool, abandoned: Callable[[], bool] | None
) -> Any:
    child, patience = Child(partial(_ignoring_request, function), inherit), 0
    try:
        child.send(None)
        answer = child.receive(abandoned or partial(_never_abandoned, child))
        patience = SECONDS_TO_TIDY_UP
        return answer
    finally:
        child.stop(patience)


def _never_abandoned(child: Child) -> bool:
    """It is asked once a second, which is a good time to collect."""
    collect_orphans(except_for=child.pid)
    return False


def _ignoring_request(function: Callable[[], Answer], request: Any) -> Answer:
    return function()
