"""The numbered suites' fronts: designs reach them, and nothing passes them."""

import re

import moocore
import numpy as np
import pytest
from scipy.optimize import least_squares
from scipy.spatial import KDTree

import emo_runner as emo
from emo_runner.problems import PROBLEMS

SUITES = ("mw*", "lircmop*", "dascmop*", "c?-*", "cf*", "uf*", "imop*", "lsmop[124589]")
CASES = [(name, {}) for each in SUITES for name in PROBLEMS.matching(each)] + [
    *(
        (f"dascmop{k}", {"difficulty": d})
        for k in (3, 4, 8)
        for d in ([0.25, 0, 0.75], [0.9, 1, 0])
    ),
    *((name, {"objectives": 2}) for name in ("mw4", "mw8", "mw14", "c2-dtlz2", "c3-dtlz4")),
]


def optimal(name, problem, positions):
    """Designs whose distances are all 0, as if there were no constraints."""
    n, m, t = len(problem.lower), len(problem.objectives), positions[:, :1]
    suite, number = re.fullmatch(r"(.*?)(\d+)", name).groups()
    j, k = np.arange(1, n + 1), int(number)
    x, theta = np.full((len(t), n), 0.5), 6 * np.pi * t + j * np.pi / n
    if suite == "mw" and k in (1, 4, 5, 9, 12):
        x[:] = (0.5 + (j - 1) / (2 * n)) ** (1 / (n - m))
    elif suite == "mw":
        x[:] = (j - 1) / n
    elif suite == "lircmop" and k <= 12:
        angle = np.pi * t / 2 * (j / n if k > 4 else 1)
        x[:] = t if 2 <= k <= 4 else np.where(j % 2, np.sin(angle), np.cos(angle))
    elif suite == "dascmop" and k <= 3:
        x[:] = np.sin(np.pi * t / 2)
    elif name == "dascmop9":
        x[:] = np.cos(np.pi / 4 * j / n * positions.sum(axis=1, keepdims=True))
    elif suite == "lsmop":
        x[:] = 10 * t / (1 + (j / n if k <= 4 else np.cos(np.pi * j / (2 * n))))
    elif suite in ("uf", "cf") and m == 3:
        x[:] = 2 * positions[:, 1:] * np.sin(2 * np.pi * t + j * np.pi / n)
    elif name in ("uf3", "cf1"):
        x[:] = t ** (0.5 + 1.5 * (j - 2) / (n - 2))
    elif suite in ("uf", "cf"):
        mixed = name in ("uf2", "cf2", "cf5", "cf6", "cf7")
        x[:] = np.where(mixed & (j % 2 == (name != "cf2")), np.cos(theta), np.sin(theta))
        x *= 0.8 * t if name in ("cf5", "cf6") else 1
        x *= 0.3 * t**2 * np.cos(4 * theta) + 0.6 * t if name == "uf2" else 1
    x[:, : m - 1] = positions * problem.upper[0]
    if name in ("mw3", "mw7", "mw11", "mw14"):
        for i in range(m - 1, n):
            x[:, i] = 1 - (x[:, i - 1] - 0.5) ** 2
    if suite == "imop":
        x[:, :5] = t**20 if k <= 4 else np.where(j[:5] % 2, t**20, positions[:, 1:] ** 0.1)
    if name in ("mw10", "c3-dtlz4"):
        x[:, : m - 1] **= 1 / n if name == "mw10" else 0.01
    return x


def designs(name, problem, free):
    """From positions and two departures from the optimal designs, all in [0, 1]."""
    x, departures = optimal(name, problem, free[:, :-2]), free[:, -2:]
    if name.startswith("cf"):
        x[:, [1, 3]] += departures * (len(problem.objectives) == 2)
    else:
        reach = 0.025 if re.fullmatch(r"dascmop[4-8]|c1.*", name) else 0.5
        last = min(x.shape[1] - 6, 24) // 2 * 2
        x[:, -last or -2 :] -= (
            reach * np.tile(departures, last // 2 or 1) * np.copysign(1, x[:, -last or -2 :] - 0.5)
        )
    return x


def lead(f, front):
    """By how much, in every objective, a point of f passes one of the front."""
    f = moocore.filter_dominated(f)[:500] if len(f) else f
    return max(((front - each).min(axis=1).max() for each in f), default=0)


@pytest.mark.parametrize(("name", "keys"), CASES, ids=str)
def test_designs_reach_the_front_and_none_near_them_passes_it(name, keys):
    problem, rng = emo.problem(name, **keys), np.random.default_rng(1)
    free = rng.random((10_000, len(problem.objectives) + 1))
    free[:, -2:] **= rng.choice([1, 3, 30], (len(free), 1))
    free[:200, 0], free[200:400, 0] = 0, 1
    x, front = designs(name, problem, free), problem.reference_front(2000)
    f, violation = problem.evaluate(x), problem.violation(x)
    # Where a surface is sampled on an obstacle, points between the samples may be a little ahead.
    assert lead(f[violation == 0], front) < (3e-3 if keys and f.shape[1] == 3 else 1e-3)

    def misses(values, target):
        x = designs(name, problem, values[None])
        return np.r_[problem.evaluate(x)[0] - target, problem.violation(x)]

    tree = KDTree(np.column_stack([f, violation.clip(max=0.03)]))
    for target in front[rng.permutation(len(front))[:4]]:
        fits = (
            least_squares(misses, free[start], bounds=(0, 1), args=[target], max_nfev=40).fun
            for start in tree.query([*target, 0], 150)[1]
        )
        assert any(abs(each).max() < 2e-4 for each in fits), target
