"""What the runs of one problem are measured against."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from emo_ext.types import Flags, Floats
from emo_runner.core.penalties import penalty_levels
from emo_runner.core.priority import Priority
from emo_runner.indicators.strays import without_strays

POOLED = "pooled front of all runs"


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
    # All final populations.
    pool: Callable[[], Floats]
    # By objective, the size below which a difference is a residue of rounding.
    residues: Floats
    # The objectives' signs, if stray points are to be kept out of its scales.
    signs: Floats | None = None

    def extent(self) -> tuple[Floats, str]:
        points, origin = self.span()
        extent = np.ptp(self.for_scale(points), axis=0) if len(points) else points.sum(axis=0)
        return np.where(extent > self.residues, extent, 1), f"the range of {origin}"

    def for_scale(self, points: Floats) -> Floats:
        """The points as far as they set a scale."""
        points = points.clip(-1e150, 1e150)
        return points if self.signs is None else without_strays(points * self.signs) * self.signs

    def fitted_extent(self) -> Floats:
        """The front's own range, which dominated points cannot stretch."""
        return self.range_of(self.for_scale(self.points))

    def range_of(self, points: Floats) -> Floats:
        """Where the points are flat: the first of the span's range, the results' range, their own
        size and 1 that is not 0."""
        size = abs(points).max(axis=0, initial=0)
        extent = np.ptp(points, axis=0) if len(points) else size
        for more in (self.span()[0], self.pool()) if (extent <= 1e-12 * size).any() else ():
            flat = extent <= 1e-12 * size
            if len(more):
                extent = np.where(flat, np.ptp(self.for_scale(more), axis=0), extent)
        return np.where(extent > 1e-12 * size, extent, np.where(size > 0, size, 1)).clip(1e-150)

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
    # A convention's name, a reference value on the scale from ideal to nadir, or a point.
    hv_reference: str | float | list[float] | None = None
    units: Floats | None = None
    # A published ideal and nadir point.
    extremes: Floats | None = None
    # The runs' own, pooled.
    margins: Floats | None = None
    # Is it a built-in problem with an analytic front, on which the papers' conventions hold?
    benchmark: bool = False
    # Are the values a user's, which may be in any unit and may hold penalties?
    own: bool = False

    def filtered(self, f: Floats, margins: Floats | None = None) -> Floats:
        f = f[~self.penalised(f)]
        if self.priority.kind == "levels":
            f = rounded(f / self._sizes) * self._sizes
        return f[self.priority.widened(margins).best(f)]

    def penalised(self, f: Floats) -> Flags:
        """The rows that hold a penalty. Like infeasible ones, they are not scored."""
        return np.asarray((f * self.priority.signs >= self.penalties).any(axis=1))

    @cached_property
    def penalties(self) -> Floats:
        """By minimised objective, the least value that is a penalty, or infinity."""
        signs = self.priority.signs
        if not self.own:
            return np.full(len(signs), np.inf)
        levels = penalty_levels(self._populations * signs)
        front = self.analytic() if self.given is None else self.given
        if front is None:
            return levels
        # A value that the known front reaches is a true one.
        return np.where(levels > (front * signs).max(axis=0, initial=-np.inf), levels, np.inf)

    @cached_property
    def _sizes(self) -> Floats:
        """By objective: 1, or for a user's objective whose values are all smaller, their decade."""
        if not self.own:
            return np.ones(len(self.priority.signs))
        largest = abs(self._pool).max(axis=0, initial=0)
        return 10 ** np.ceil(np.log10(np.where(largest > 0, largest, 1).clip(1e-100, 1)))

    def good_enough(self, reference: Reference) -> Floats:
        """By minimised objective: where the whole reference ties by the margins, its worst value.

        To be better than that earns nothing, or noise on such a level would decide every test.
        """
        priority = self.priority.widened(self.margins if reference.kind == POOLED else None)
        points = reference.points.clip(-1e150, 1e150) * priority.signs
        if not (priority.slack and len(points)):
            return np.full(points.shape[1], -np.inf)
        amounts, shares = np.array(priority.slack).T
        best, worst = points.min(axis=0), points.max(axis=0)
        allowed = np.maximum(amounts, shares * abs(best))
        return np.where((allowed > 0) & (worst - best <= allowed * (1 + 1e-9)), worst, -np.inf)

    @property
    def _residues(self) -> Floats:
        return 1e-12 * self._sizes

    @cached_property
    def _populations(self) -> Floats:
        return np.vstack([np.empty((0, len(self.priority.signs))), *self.populations])

    @cached_property
    def _pool(self) -> Floats:
        penalised = self.penalised(self._populations)
        return self._populations[~penalised] if penalised.any() else self._populations

    def _pool_span(self) -> tuple[Floats, str]:
        return self._pool, "all final populations"

    def _front_span(self, points: Floats) -> tuple[Floats, str]:
        if self.priority.kind == "none":
            return points, "that front"
        # The optimal set of a problem with priorities is flat in some objective.
        if self.units is not None:
            low = points.min(axis=0)
            return np.array([low, low + self.units]), "the problem's unit box"
        front = self.pareto_front()
        return self._pool_span() if front is None else (front, "the Pareto front")

    @cached_property
    def pooled(self) -> Reference:
        best = self.filtered(self._pool, self.margins)
        signs = np.array(self.priority.signs) if self.own else None
        return Reference(best, POOLED, self._pool_span, lambda: self._pool, self._residues, signs)

    @cached_property
    def preferred(self) -> Reference:
        """The user's front, else the analytic one, else the pooled one."""
        points = self.analytic() if self.given is None else self.given
        if points is None:
            return self.pooled
        kind = "analytic front" if self.given is None else "given front"
        span = partial(self._front_span, points)
        # Under priorities, the scales come from the results even so.
        scaled_by_results = self.own and self.priority.kind != "none"
        signs = np.array(self.priority.signs) if scaled_by_results else None
        return Reference(points, kind, span, lambda: self._pool, self._residues, signs)
