"""Which values get a logarithmic axis."""

import numpy as np
import pytest

from emo_runner.core.decades import spans_decades

EVEN = np.linspace(0, 1, 100)
SAGS = np.geomspace(0.006, 6000, 100)

LOGARITHMIC = {
    "a power law": SAGS,
    "all negative": -SAGS,
    "probabilities": 0.3 ** np.arange(1, 21),
    "with zeros and gaps": np.r_[SAGS, np.zeros(500), np.nan, np.inf, -np.inf],
    "crowded at both ends": np.r_[np.linspace(1, 1e6, 50), 1e6 / np.linspace(1, 1e6, 50)],
    "three values": np.array([1, 1e3, 1e6]),
    "the whole range of floats": np.geomspace(1e-300, 1e300, 50),
}
LINEAR = {
    "even": EVEN,
    "even with one tiny value": np.r_[EVEN, 1e-9],
    "a parabola": EVEN**2,
    "both signs": np.r_[SAGS, -1],
    "two decades": np.geomspace(1, 100, 50),
    "two values": np.array([1, 1e9]),
    "one value": np.full(5, 3.0),
    "zeros": np.zeros(5),
    "nothing": np.empty(0),
}


@pytest.mark.parametrize("name", [*LOGARITHMIC, *LINEAR])
@pytest.mark.parametrize("unit", [1, 1e-6])
def test_the_axis_suits_the_values_in_any_unit(name, unit):
    values = (LOGARITHMIC | LINEAR)[name]
    assert spans_decades(values * unit) is (name in LOGARITHMIC)
