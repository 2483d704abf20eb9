"""Weighted MAXCUT, with one set of edge weights per objective."""

import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import ValidationInfo, field_validator

from emo_ext.problems.binary import MaxCut
from emo_ext.rng import Rng
from emo_runner.core.problem import Model
from emo_runner.files.lines import Lines
from emo_runner.files.source import Source
from emo_runner.problems.registry import Suite, register
from emo_runner.problems.suites.binary.sized import MAX_BITS, MAX_SUMS, SumSettings

_MAX_WEIGHT = 500_000  # so that a vertex's sum fits 32 bits


class GraphSettings(SumSettings):
    @field_validator("instance", mode="before")
    @classmethod
    def _join_objectives(cls, value: Any, info: ValidationInfo) -> Any:
        """The published instances have a file per objective: NAME_0.txt, NAME_1.txt, ..."""
        if not isinstance(value, str | Path):
            return value
        stem = re.sub(r"_0\.txt$", "", str((info.context or Path()) / value))
        parts: list[Source] = []
        while (path := Path(f"{stem}_{len(parts)}.txt")).is_file():
            parts.append(Source.read(path))
            read_graphs(parts[-1], len(read_graphs(parts[0])[0]))
        return Source(stem, "\n".join(part.text() for part in parts).encode()) if parts else value


def read_graphs(source: Source, vertices: int = 0) -> NDArray[np.intc]:
    """Per graph: the numbers of vertices and edges, then two vertices and a weight a line."""
    lines = Lines(source)
    graphs: list[NDArray[np.intc]] = []
    while lines or not graphs:
        size, edges = lines.integers("the numbers of vertices and edges", 2, 0, MAX_BITS**2)
        lines.within([size], "the number of vertices", vertices or 2, vertices or MAX_BITS)
        lines.within([len(graphs) + 1], "the number of graphs", 1, MAX_SUMS)
        vertices, weights = size, np.zeros((size, size), np.intc)
        for edge in range(1, edges + 1):
            a, b, weight = lines.integers(f"edge {edge}", 3, -_MAX_WEIGHT, _MAX_WEIGHT)
            lines.within([a, b], "a vertex", 1, size)
            if a == b or weights[a - 1, b - 1]:
                raise lines.error("this edge is a loop or is listed twice; remove it")
            weights[a - 1, b - 1] = weights[b - 1, a - 1] = weight
        graphs.append(weights)
    return np.array(graphs)


def _build(settings: GraphSettings) -> Model:
    if settings.instance:
        weights = read_graphs(settings.instance)
    else:
        rng, n = Rng(settings.instance_seed), settings.variables
        halves = (
            np.triu(1 + rng.integers(5, n * n).reshape(n, n), 1) for _ in range(settings.objectives)
        )
        weights = np.array([(half + half.T).astype(np.intc) for half in halves])
    return settings.model(partial(MaxCut, weights))


register(
    "maxcut",
    "weighted cuts of a graph; generated ones are complete",
    GraphSettings,
    _build,
    Suite.BITS,
)
