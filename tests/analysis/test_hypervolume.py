import json

import moocore
import numpy as np
import pytest

import emo_runner as emo
from emo_runner.core.priority import make_priority
from emo_runner.indicators import INDICATORS
from emo_runner.indicators.hypervolume import volume
from emo_runner.indicators.reference import References
from support import read_csv

A = np.array([[0.1, 0.95], [0.7, 0.4], [1.15, 0.05]])
R = np.array([[0, 1], [0.25, 0.75], [0.5, 0.5], [1, 0]])


def scorer(f, front, convention, maximize=""):
    priority = make_priority("abcdefghijklmno"[: f.shape[1]], maximize)
    return INDICATORS["hv"].prepare(References(priority, [f], front, hv_reference=convention))


@pytest.mark.parametrize(
    ("convention", "expected"),
    [("platemo", 0.3057851240), ("lsea", 0.5922222222), ("spp", 0.5675), ([1.2, 1.2], 0.5675)],
)
def test_worked_example(convention, expected):
    assert scorer(A, R, convention).score(A) == pytest.approx([expected])


def test_a_raw_point_has_the_users_signs():
    assert scorer(A * [1, -1], None, [1.2, -1.2], "b").score(A * [1, -1]) == pytest.approx([0.5675])


def test_a_published_value_of_the_lsea_paper():
    f, front = np.eye(10)[-1:], emo.problem("maf6", objectives=10).reference_front(40_000)
    assert scorer(f, front, "lsea").score(f) == pytest.approx([0.33333], abs=1e-5)


def test_estimates_are_labelled_repeatable_and_close():
    f = emo.problem("dtlz2", objectives=15).reference_front(240)
    assert "seeded estimate" in scorer(f, f, "platemo").method
    points, corner = (
        np.random.default_rng(1).random((30, 6)) * 10.0 ** np.arange(6),
        10.0 ** np.arange(6),
    )
    assert volume(points, corner, False) == volume(points, corner, False)
    assert volume(points, corner, False) == pytest.approx(
        moocore.hypervolume(points, ref=corner), rel=0.01
    )


def test_zero_volumes_are_explained_and_scores_are_cached(cli, write, tmp_path):
    text = "evaluations: 200\nseeds: 5\nproblems: dtlz3\nsolvers: [nsga2, spea2]\n"
    text += "stats: {indicators: hv}"
    folder = emo.run(write("s.yaml", text), out=tmp_path / "s")
    assert "Hypervolume is 0 for most runs" in cli("stats", folder).stdout
    assert read_csv(folder / "stats/pairwise.csv")[0]["p"] == "1.0"

    (cache,) = (folder / "cache").iterdir()
    ((key, scores),) = json.loads(cache.read_text()).items()
    cache.write_text(json.dumps({key: dict.fromkeys(scores, (7,))}))
    cli("stats", folder)
    assert read_csv(folder / "stats/summary.csv")[0]["mean"] == "7.0"
    cli("stats", folder, "--hv-reference", "1e4,1e4,1e4")
    assert float(read_csv(folder / "stats/summary.csv")[0]["mean"]) > 1e11
