"""Chance in users' models. Each evaluation has a seed of its own, so its noise does not depend on
which process does it, or on which ones before it were taken from the record."""

import ctypes
import os
import random
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np

from emo_ext.twister import Twister, seed_of

SEED_VARIABLE = "EMO_SEED"
_WORDS = 624


def fresh_seed() -> int:
    """For evaluations outside any run."""
    return int.from_bytes(os.urandom(3))


class _Generators:
    """`random`'s and NumPy's global ones. Seeding them takes 7 µs, as long as a quick model, so
    their states are written directly, once it is checked that they lie where expected."""

    def __init__(self, numpy: Any) -> None:
        self._python: Any = random.seed.__self__  # type: ignore[attr-defined]
        self._twisters = _python_twister(self._python), _numpy_twister(numpy)

    def restart(self, run: int, evaluation: int) -> None:
        python, numpy = self._twisters
        if python:
            self._python.gauss_next = None
            python.restart(run, evaluation)
        else:
            random.seed(seed_of(run, evaluation))
        if not numpy or numpy.used():  # also drops the spare of a pair of normal numbers
            np.random.seed(seed_of(run, evaluation))
        if numpy:
            numpy.restart(run, evaluation)

    def used(self) -> bool:
        return any(each is None or each.used() for each in self._twisters)


def _python_twister(generator: Any) -> Twister | None:
    if sys.implementation.name != "cpython":
        return None
    *words, position = generator.getstate()[1]
    address = id(generator) + object.__basicsize__
    expected = np.array([position, *words], np.uint32).tobytes()
    fits = type(generator).__basicsize__ >= object.__basicsize__ + len(expected)
    found = fits and ctypes.string_at(address, len(expected)) == expected
    return Twister(generator, address + 4, address, 0) if found else None


def _numpy_twister(generator: Any) -> Twister | None:
    if type(generator) is not np.random.MT19937:
        return None
    state, address = generator.state["state"], generator.ctypes.state_address
    expected = np.array([*state["key"], state["pos"]], np.uint32).tobytes()
    found = ctypes.string_at(address, len(expected)) == expected
    return Twister(generator, address, address + 4 * _WORDS, 1) if found else None


_generators = lru_cache(maxsize=1)(_Generators)


def reseed(run: int, evaluation: int) -> None:
    _generators(np.random.mtrand.get_bit_generator()).restart(run, evaluation)


def drew() -> bool:
    """May either generator have been used since `reseed`?"""
    return _generators(np.random.mtrand.get_bit_generator()).used()


@contextmanager
def generators_kept() -> Iterator[None]:
    """The caller's own sequence of random numbers goes on afterwards."""
    python, numpy = random.getstate(), np.random.get_state(legacy=False)
    generator = np.random.mtrand.get_bit_generator()
    try:
        yield
    finally:
        random.setstate(python)
        np.random.mtrand.set_bit_generator(generator)
        np.random.set_state(numpy)


@contextmanager
def fixed_chance() -> Iterator[None]:
    """What code draws while it is set up is part of the problem, which all seeds share."""
    with generators_kept():
        random.seed(0)
        np.random.seed(0)
        yield
