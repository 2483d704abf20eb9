import numpy as np
import pytest
from hypothesis import given

import emo_runner as emo
from support import evaluator_for, point_sets


@pytest.mark.parametrize(
    ("groups", "digits"), [(1, 1), (2, 1), (3, 1), (5, 1), (2, 2), (3, 2), (1, 3)]
)
@given(point_sets(columns=(6, 6), rows=(1, 400)))
def test_the_archive_holds_the_first_of_each_undominated_vector(groups, digits, points):
    f = points[:, : groups * digits].copy()
    f[:, 0] -= f[:, digits:].sum(axis=1) * 0.9  # a trade-off, so that the archive grows
    evaluator = evaluator_for(lambda x: (f, np.zeros(len(f))), 1, f.shape[1])
    evaluator.keep_archive(digits)
    archive = evaluator.result(evaluator.evaluate_points(np.arange(len(f), dtype=float)[:, None]))
    best = emo.rank(f, chains=np.arange(f.shape[1]).reshape(groups, digits)) == 0
    firsts = np.unique(f, axis=0, return_index=True)[1]
    assert sorted(archive.x[:, 0]) == sorted(firsts[best[firsts]])
    assert np.array_equal(archive.f, f[archive.x[:, 0].astype(int)])
