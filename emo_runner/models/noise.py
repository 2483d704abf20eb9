"""Chance in users' models. Each evaluation has a seed of its own, so its noise does not depend on
which process does it, or on which ones before it were replayed from a journal."""

import hashlib
import os
import random
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from numpy import random as numpy_random

SEED_VARIABLE = "EMO_SEED"


class Seeds(NamedTuple):
    """Of a run's evaluations, from number `first` on."""

    run: int
    first: int = 0

    def after(self, count: int) -> "Seeds":
        return Seeds(self.run, self.first + count)

    def of(self, offset: int) -> int:
        """Below 2**31, which every language's generator takes."""
        text = b"%d %d" % (self.run, self.first + offset)
        return int.from_bytes(hashlib.blake2b(text, digest_size=4).digest()) >> 1


def fresh_seeds() -> Seeds:
    """For evaluations outside any run."""
    return Seeds(int.from_bytes(os.urandom(3)))


def reseed(seed: int) -> None:
    random.seed(seed)
    numpy_random.seed(seed)


def drew_since(seed: int) -> bool:
    """Has either generator been used since `reseed(seed)`?"""
    following = random.random(), numpy_random.random()
    reseed(seed)
    return following != (random.random(), numpy_random.random())


@contextmanager
def generators_kept() -> Iterator[None]:
    """The caller's own sequence of random numbers goes on afterwards."""
    python, numpy = random.getstate(), numpy_random.get_state(legacy=False)
    try:
        yield
    finally:
        random.setstate(python)
        numpy_random.set_state(numpy)


@contextmanager
def fixed_chance() -> Iterator[None]:
    """What code draws while it is set up is part of the problem, which all seeds share."""
    with generators_kept():
        reseed(0)
        yield
