"""mDTLZ1-4 (Wang, Ong and Ishibuchi 2019)."""

from functools import partial

import numpy as np

from emo_ext.problems.mdtlz import Mdtlz
from emo_ext.types import Floats
from emo_runner.core.weights import lattice
from emo_runner.problems.suites.fronts import grid, products, sphere
from emo_runner.problems.suites.scalable import Scalable


def _front(number: int, n: int, m: int) -> Floats:
    if m > 5:
        return (1 - lattice(n, m)) / 2 if number == 1 else 1 - sphere(n, m)
    # The published IGD values rest on a grid of positions, which is uneven on the front.
    p = grid(n, m - 1)
    if number == 1:
        return (1 - products(p, 1 - p)) / 2
    return 1 - products(np.sin(np.pi / 2 * (1 - p)), np.sin(np.pi / 2 * p))


for _number, _shape in enumerate(
    ("linear, multimodal", "curved", "curved, multimodal", "curved, biased"), 1
):
    Scalable(
        f"mdtlz{_number}",
        f"inverted, with dominance-resistant solutions; {_shape}",
        partial(Mdtlz, _number),
        lambda m: m + 7,
        partial(_front, _number),
    ).register()
