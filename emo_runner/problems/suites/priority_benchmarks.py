"""Problems with known optimal sets, whose later levels pull away from the first one's optimum."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from emo_ext.function import Function
from emo_ext.problems import pulled
from emo_ext.types import Floats
from emo_runner.core.priority import Priority, make_priority
from emo_runner.core.problem import Knowledge, Model
from emo_runner.core.space import numbered, unit_box
from emo_runner.core.variables import Variable
from emo_runner.core.variables.integer import Integer
from emo_runner.core.variables.real import Real
from emo_runner.core.variables.spaces import search_space
from emo_runner.core.weights import simplex
from emo_runner.problems.registry import ProblemSettings, Suite, grouped, register

_VARIABLES = 10


def _line(start: float = 0, stop: float = 1) -> Floats:
    return np.linspace(start, stop, 1001)


def _rows(*columns: Floats | float) -> Floats:
    """The last column stands for all further ones."""
    return np.column_stack(
        np.broadcast_arrays(*columns, *columns[-1:] * (_VARIABLES - len(columns)))
    )


def _floor(t: Floats, offset: float = 0) -> Floats:
    return _rows(t, 0.25 + t / 2 + offset)


def _bowl() -> Floats:
    w = simplex(43, 3)
    t = 1 - w[:, 2]
    s = w[:, 0] / np.maximum(w[:, 0] + w[:, 1], 1e-300)
    return _rows(t, s, 0.25 + (t + s) / 4)


def _fence() -> Floats:
    angle = _line(0, np.pi / 2)
    radius = 0.8 + 1e-15  # or rounding puts some of it on the wrong side
    return _rows(radius * np.cos(angle), radius * np.sin(angle), 0.5)


def _gears() -> Floats:
    teeth = np.arange(21.0)
    return _rows(teeth, *((teeth + j) // 3 + 1 for j in (1, 2, 3)), 0.5)


def _bend() -> Floats:
    t = _line() ** 2
    return _rows(t, *(0.5 + 0.3 * np.sin(np.pi * t + j) for j in range(1, _VARIABLES)))


def _twins() -> Floats:
    return np.vstack([_rows(_line(), s, 0.5) for s in (0.2, 0.5)])


def _patch() -> Floats:
    t, s = (simplex(43, 3) @ [[0.3, 0.2], [0.9, 0.3], [0.6, 0.8]]).T
    return _rows(t, s, 0.4 + s / 5)


@dataclass(frozen=True)
class _Benchmark:
    name: str
    summary: str
    kernel: Callable[[], Function]
    sizes: tuple[int, ...]
    # Designs that include the optimal ones.
    candidates: Callable[[], Floats]
    maximize: tuple[str, ...] = ()
    units: tuple[float, ...] = ()
    constrained: bool = False
    # Empty for the unit box.
    variables: tuple[Variable, ...] = ()

    def optimum(self, priority: Priority) -> Floats | None:
        own = make_priority(numbered("f", sum(self.sizes)), self.maximize, grouped(self.sizes))
        levels = [sorted(group) for group in priority.groups]
        if priority.kind != "levels" or levels != [list(group) for group in own.groups]:
            return None
        f = self.kernel()(self.candidates())[0]
        return f[own.best(f.round(12))]

    def build(self, settings: ProblemSettings) -> Model:
        return Model(
            function=self.kernel,
            space=search_space(self.variables) if self.variables else unit_box(_VARIABLES),
            variables=self.variables,
            objectives=numbered("f", sum(self.sizes)),
            maximize=list(self.maximize),
            constrained=self.constrained,
            known=Knowledge(
                levels=grouped(self.sizes),
                optimum=self.optimum,
                units=np.array(self.units or [1] * sum(self.sizes), float),
            ),
        )


ALL = (
    _Benchmark(
        "valley", "a straight valley of equal cost", pulled.Valley, (1, 2), lambda: _floor(_line())
    ),
    _Benchmark(
        "arc",
        "a piece of a quarter circle",
        pulled.Arc,
        (2, 2),
        lambda: _rows(_line(0.3, 0.6), 0.5),
    ),
    _Benchmark("bowl", "a triangle of equal cost", pulled.Bowl, (1, 3), _bowl),
    _Benchmark(
        "dome",
        "a curve on a sphere",
        pulled.Dome,
        (3, 2),
        lambda: _rows(_line(0.2, 0.7), _line(0.3, 0.8), 0.5),
    ),
    _Benchmark(
        "tiers",
        "unequal units, offsets and a maximised objective",
        pulled.Tiers,
        (1, 2, 2),
        lambda: _floor(_line(0.2, 0.7)),
        maximize=("f3",),
        units=(5000, 0.001, 10, 300, 1),
    ),
    _Benchmark(
        "fence",
        "equal cost along a curved constraint",
        pulled.Fence,
        (1, 2),
        _fence,
        constrained=True,
    ),
    _Benchmark(
        "pin",
        "a valley that slopes gently to one point",
        pulled.Pin,
        (1, 2),
        lambda: _floor(np.array([0.4])),
    ),
    _Benchmark(
        "gears",
        "21 designs of equal cost, with integers",
        pulled.Gears,
        (1, 2),
        _gears,
        variables=(
            Integer("teeth", 0, 20),
            Integer("ratio", 0, 10, count=3),
            Real("x", 0, 1, count=6),
        ),
    ),
    _Benchmark("bend", "a curved valley", pulled.Bend, (1, 2), _bend),
    _Benchmark(
        "islands",
        "pieces of a disconnected front, in unequal units",
        pulled.Islands,
        (2, 2),
        lambda: _rows(_line(), 0.4 + _line() / 5),
        maximize=("f4",),
        units=(1000, 1, 1, 1),
    ),
    _Benchmark(
        "twins",
        "two valleys of equal cost, and a tempting one that costs more",
        pulled.Twins,
        (1, 2),
        _twins,
    ),
    _Benchmark(
        "plateau",
        "the rim of a region where the cost is flat",
        pulled.Plateau,
        (1, 2),
        lambda: _floor(_line(), -0.1),
    ),
    _Benchmark("patch", "a triangle on a plane", pulled.Patch, (3, 3), _patch),
)
for _each in ALL:
    sizes = ", ".join(map(str, _each.sizes))
    register(
        _each.name,
        f"levels ({sizes}): {_each.summary}",
        ProblemSettings,
        _each.build,
        Suite.PRIORITIES,
    )
