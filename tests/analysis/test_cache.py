"""A cached score is the one that would be computed now."""

from dataclasses import replace

import numpy as np
import pytest

from emo_runner.analysis.cache import CachedScorer
from emo_runner.core.priority import make_priority
from emo_runner.indicators import INDICATORS
from emo_runner.indicators.reference import References

PRIORITY = make_priority("ab")
FRONT = np.array([[0, 1], [0.5, 0.5], [1, 0]])


def cached(folder, scorer, f):
    score = CachedScorer(folder, "p", "igd+", scorer, PRIORITY)
    value = score(f)
    score.save()
    return value[0]


@pytest.mark.parametrize(
    "version",
    [
        "moocore.__version__",
        "numpy.__version__",
        "scipy.__version__",
        "emo_runner.analysis.cache.VERSION",
    ],
)
def test_scores_do_not_outlive_the_version_that_computed_them(tmp_path, monkeypatch, version):
    right = INDICATORS["igd+"].prepare(References(PRIORITY, [], FRONT))
    wrong = replace(right, score=lambda f: np.array([7.0]))
    assert cached(tmp_path, wrong, FRONT) == cached(tmp_path, right, FRONT) == 7
    monkeypatch.setattr(version, "99.0")
    assert cached(tmp_path, right, FRONT) == 0


@pytest.mark.parametrize(("unit", "offset"), [(1e-15, 0), (1, 1e9)])
def test_a_reference_that_moves_in_its_last_digits_voids_them(tmp_path, unit, offset):
    f, better = FRONT * unit + offset, np.array([[0, 1], [0.5, 0.25], [1, 0]]) * unit + offset
    scorers = (INDICATORS["igd+scaled"].prepare(References(PRIORITY, [], r)) for r in (f, better))
    assert [cached(tmp_path, each, f) for each in scorers] == pytest.approx([0, 0.25 / 3])
