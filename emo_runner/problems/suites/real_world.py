"""RE and CRE (Tanabe and Ishibuchi 2020)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from pydantic import Field

from emo_ext.problems.real_world import RealWorld
from emo_runner.core.problem import Knowledge, Model
from emo_runner.core.space import Reals, numbered
from emo_runner.problems.registry import ProblemSettings, Suite, register
from emo_runner.problems.suites.numbered import with_constraints

_SOURCE = (
    "Tanabe and Ishibuchi 2020. It follows their Python program of May 2021, slips included. No "
    "front is known, so the reference is pooled."
)
_MENDED = "The paper's figures are from before a correction."
_NOT_JMETAL = "jMetalPy 1.10 differs."
# The suite searches discrete variables as reals.
_ROUNDED = {
    22: "x1 is taken to the nearest standard area of bars",
    23: "x1 and x2 are rounded",
    25: "x1 is rounded, and x3 taken to the nearest standard gauge",
    35: "x3 is rounded",
    36: "all variables are rounded",
}


class Noisy(ProblemSettings):
    noise: bool = Field(True, description="in runs, draw the four random inputs from the seed")


@dataclass(frozen=True)
class _Design:
    number: int
    summary: str
    lower: Sequence[float]
    upper: Sequence[float]
    # The authors' points, for hypervolume.
    ideal: Sequence[float]
    nadir: Sequence[float]
    # Its number in CRE, where the constraints stay constraints.
    twin: int = 0
    notes: str = ""

    def build(self, constrained: bool, settings: ProblemSettings) -> Model:
        noise = isinstance(settings, Noisy) and settings.noise
        kernel = partial(RealWorld, self.number, constrained, noise)
        return Model(
            **with_constraints(kernel()),
            function=kernel,
            space=Reals(self.lower, self.upper),
            objectives=numbered("f", kernel().objectives),
            noisy=noise,
            tags=("noiseless",) if isinstance(settings, Noisy) and not noise else (),
            known=Knowledge(
                extremes=None if constrained else np.array([self.ideal, self.nadir], float)
            ),
        )

    def register(self) -> None:
        settings = Noisy if self.number == 91 else ProblemSettings
        notes = f"{_SOURCE} {self.notes}".strip()
        if self.number in _ROUNDED:
            notes += f" In the model {_ROUNDED[self.number]}; designs are shown before that."
        plain, twin = (partial(self.build, constrained) for constrained in (False, True))
        register(f"re{self.number}", self.summary, settings, plain, Suite.ENGINEERING, notes=notes)
        if self.twin:
            summary = (
                f"{self.summary}, with constraints in place of re{self.number}'s last objective"
            )
            register(f"cre{self.twin}", summary, settings, twin, Suite.ENGINEERING, notes=notes)


_CAR = (0.5, 0.45, 0.5, 0.5, 0.875, 0.4, 0.4), (1.5, 1.35, 1.5, 1.5, 2.625, 1.2, 1.2)

# fmt: off
for _design in (
    _Design(21, "four-bar truss", (1, 2**0.5, 2**0.5, 1), (3, 3, 3, 3),
            (1237.84, 0.00276142), (2886.37, 0.04),
            notes=f"{_MENDED} The nadir is that of the authors' front, not of their list."),
    _Design(22, "concrete beam", (0.2, 0, 0), (15, 20, 40), (5.88, 0), (361.263, 180.015),
            notes="Where theirs divides by a width of 0, ours divides by 1e-12."),
    _Design(23, "pressure vessel", (1, 1, 10, 10), (100, 100, 200, 240),
            (15.9018, 0), (5852.06, 1.28867e6), notes=_NOT_JMETAL),
    _Design(24, "hatch cover", (0.5, 0.5), (4, 50), (60.5, 0), (481.608, 44.2819)),
    _Design(25, "coil spring", (1, 0.6, 0.09), (70, 3, 0.5),
            (0.0375913, 0), (0.40397, 2.22467e6), notes=_MENDED),
    _Design(31, "two-bar truss", (1e-5, 1e-5, 1), (100, 100, 3),
            (5.53732e-5, 0.333333, 0), (500.003, 8.24621e6, 1.93599e7), twin=21),
    _Design(32, "welded beam", (0.125, 0.1, 0.1, 0.125), (5, 10, 10, 5),
            (0.0102055, 0.00043904, 0), (37.7832, 17561.6, 4.25063e8), twin=22),
    _Design(33, "disc brake", (55, 75, 1000, 11), (80, 110, 3000, 20),
            (-0.721525, 1.13907, 0), (5.3067, 3.12833, 25), twin=23,
            notes="Where the radii are equal, theirs is undefined and ours has a huge violation."),
    _Design(34, "crashworthiness", (1,) * 5, (3,) * 5,
            (1661.71, 6.1428, 0.0394), (1695.2, 10.7454, 0.264)),
    _Design(35, "speed reducer",
            (2.6, 0.7, 17, 7.3, 7.3, 2.9, 5), (3.6, 0.8, 28, 8.3, 8.3, 3.9, 5.5),
            (2352.35, 694.234, 0), (6634.56, 1695.96, 397.359), twin=24),
    _Design(36, "gear train", (12,) * 4, (60,) * 4,
            (7.89474e-5, 12, 0), (5.931, 56, 0.355721), twin=25),
    _Design(37, "rocket injector", (0,) * 4, (1,) * 4,
            (0.00889341, 0.00488, -0.4315), (0.989491, 0.956588, 0.987531)),
    _Design(41, "car side impact", *_CAR,
            (15.576, 3.58525, 10.6106, 0), (39.2905, 4.42725, 13.0914, 9.49402),
            twin=31, notes=_NOT_JMETAL),
    _Design(42, "bulk carrier", (150, 20, 13, 10, 14, 0.63), (274.32, 32.31, 25, 11.71, 18, 0.75),
            (-2756.26, 3962.56, 1947.88, 0), (-1010.52, 13827.1, 2611.97, 12.4377),
            twin=32, notes=f"{_MENDED} {_NOT_JMETAL}"),
    _Design(61, "water resources", (0.01,) * 3, (0.45, 0.1, 0.1),
            (63840.3, 30, 285347, 183750, 7.22222, 0),
            (80896.9, 1350, 2.85347e6, 7.07686e6, 87748.6, 2.50995), twin=51, notes=_NOT_JMETAL),
    _Design(91, "car cab, noisy", *_CAR,
            (15.5498, 0, 0, 0.0907242, 0.367459, 0.527365, 0.735415, 0.618676, 0.660887),
            (39.6023, 1.00188, 112.488, 0.79017, 1.42305, 1.08577, 1.12152, 0.993535, 1.01069),
            notes=f"{_NOT_JMETAL} Outside a run, `evaluate` gives the values without noise."),
):
    _design.register()
# fmt: on
