"""DTLZ1-7 (Deb, Thiele, Laumanns and Zitzler 2005)."""

from emo_ext.problems import dtlz
from emo_ext.types import Floats
from emo_runner.core.weights import lattice, simplex
from emo_runner.problems.suites.fronts import curve, grid, on_sphere, patches, sphere
from emo_runner.problems.suites.scalable import Scalable


def _curve(n: int, m: int) -> Floats:
    return curve(on_sphere(simplex(n - 1, 2)), m)


def disconnected_front(n: int, m: int) -> Floats:
    return patches(grid(n, m - 1), m)


for _problem in (
    Scalable(
        "dtlz1", "linear, multimodal", dtlz.Dtlz1, lambda m: m + 4, lambda n, m: lattice(n, m) / 2
    ),
    Scalable("dtlz2", "concave", dtlz.Dtlz2, lambda m: m + 9, sphere),
    Scalable("dtlz3", "concave, multimodal", dtlz.Dtlz3, lambda m: m + 9, sphere),
    Scalable("dtlz4", "concave, biased", dtlz.Dtlz4, lambda m: m + 9, sphere),
    Scalable("dtlz5", "degenerate", dtlz.Dtlz5, lambda m: m + 9, _curve),
    Scalable("dtlz6", "degenerate, biased", dtlz.Dtlz6, lambda m: m + 9, _curve),
    Scalable("dtlz7", "disconnected", dtlz.Dtlz7, lambda m: m + 19, disconnected_front),
):
    _problem.register()
