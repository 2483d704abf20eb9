"""What the runs of one problem are measured against."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from emo_ext.types import Floats
from emo_runner.core.priority import Priority


def rounded(f: Floats) -> Floats:
    """To 12 decimals, so that residues such as cos(pi/2) do not decide a level."""
    small = np.abs(f) < 1e3
    return np.where(small, np.where(small, f, 0).round(12), f) + 0.0


@dataclass(frozen=True)
class Reference:
    points: Floats
    kind: str
    # The points whose range scales the objectives, and what they are.
    span: Callable[[], tuple[Floats, str]]

    def extent(self) -> tuple[Floats, str]:
        points, origin = self.span()
        extent = np.ptp(points.clip(-1e150, 1e150), axis=0) if len(points) else points.sum(axis=0)
        return np.where(extent > 1e-12, extent, 1), f"the range of {origin}"

    def basis(self) -> dict[str, object]:
        # Single precision hides the last digits, in which maths libraries differ.
        content = rounded(self.points).clip(-1e38, 1e38).astype("<f4").tobytes()
        digest = hashlib.sha256(content).hexdigest()[:16]
        return {"reference": self.kind, "points": len(self.points), "digest": digest}


@dataclass(frozen=True)
class References:
    """All arrays have the user's signs. The callables are only called when needed."""

    priority: Priority
    # The feasible final population of every run of every solver.
    populations: list[Floats]
    given: Floats | None = None
    analytic: Callable[[], Floats | None] = lambda: None
    pareto_front: Callable[[], Floats | None] = lambda: None
    # The name of a convention, or a point.
    hv_reference: str | list[float] = "platemo"

    def filtered(self, f: Floats) -> Floats:
        if self.priority.kind == "levels":
            f = rounded(f)
        return f[self.priority.best(f)]

    @cached_property
    def _pool(self) -> Floats:
        return np.vstack([np.empty((0, len(self.priority.signs))), *self.populations])

    def _pool_span(self) -> tuple[Floats, str]:
        return self._pool, "all final populations"

    def _front_span(self, points: Floats) -> tuple[Floats, str]:
        if self.priority.kind == "none":
            return points, "that front"
        # The optimal set of a problem with priorities is flat in some objective.
        front = self.pareto_front()
        return self._pool_span() if front is None else (front, "the Pareto front")

    @cached_property
    def pooled(self) -> Reference:
        return Reference(self.filtered(self._pool), "pooled front of all runs", self._pool_span)

    @cached_property
    def preferred(self) -> Reference:
        """The user's front, else the analytic one, else the pooled one."""
        points = self.analytic() if self.given is None else self.given
        if points is None:
            return self.pooled
        kind = "analytic front" if self.given is None else "given front"
        return Reference(points, kind, lambda: self._front_span(points))
