"""Repeating one design, to see whether a model in other surroundings is still the same."""

import math

import numpy as np

from emo_runner.config.experiment import Cell
from emo_runner.errors import InputError, RunError
from emo_runner.execution.worker import Repeated, Worker
from emo_runner.models.editions.edition import Witness
from emo_runner.models.noise_test import SAME_WITHIN
from emo_runner.models.processes.child import Lost
from emo_runner.models.processes.fork_safety import has_users_threads


def repeated(worker: Worker, cell: Cell, witness: Witness | None) -> Repeated | Lost:
    """On this machine. It is Lost if the design failed, for whatever reason."""
    try:
        answer = worker.repeat(cell, witness, in_this_process=cell.live and has_users_threads())
    except (InputError, RunError) as error:
        return Lost(str(error))
    if isinstance(answer, Repeated) and answer.repeat.failure:
        return Lost(answer.repeat.failure)
    return answer


def agrees(before: Witness | None, now: Witness) -> bool:
    """Do they have one design, and the same values as far as they have the same names?"""
    if before is None or not np.array_equal(before.design, now.design, equal_nan=True):
        return False
    pairs = [
        (value, now.values[name]) for name, value in before.values.items() if name in now.values
    ]
    return bool(pairs) and all(math.isclose(a, b, rel_tol=SAME_WITHIN) for a, b in pairs)
