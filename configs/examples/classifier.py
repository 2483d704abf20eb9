"""Two classifiers for points on two spirals. It needs only NumPy.

A design holds just the parameters that apply, so it can be passed on as keyword arguments. With
scikit-learn that would be `SVC(**parameters)`.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def spirals(count: int, seed: int) -> tuple[Array, Array]:
    """Points, and their classes as 1 or -1."""
    generator = np.random.default_rng(seed)
    turn, classes = generator.uniform(0.5, 6, count), generator.choice([-1.0, 1.0], count)
    points = np.column_stack([np.cos(turn), np.sin(turn)]) * (classes * turn / 6)[:, None]
    return points + generator.normal(0, 0.09, (count, 2)), classes


TRAINING, CLASSES = spirals(400, seed=1)
TEST, TEST_CLASSES = spirals(1000, seed=2)


def squared_distances(a: Array, b: Array) -> Array:
    return np.asarray(((a[:, None] - b) ** 2).sum(axis=2))


def kernel_ridge(
    x: Array, y: Array, kernel: str, alpha: float, gamma: float = 1, degree: int = 1
) -> tuple[Array, int]:
    """The scores of the test points, and about how many operations one prediction takes."""

    def similarity(a: Array) -> Array:
        if kernel == "rbf":
            return np.exp(-gamma * squared_distances(a, x))
        return ((gamma * a @ x.T + 1) / (gamma + 1)) ** degree

    weights = np.linalg.solve(similarity(x) + alpha * np.eye(len(x)), y)
    # A polynomial of two inputs can be multiplied out, and then needs no training points.
    operations = 20 * len(x) if kernel == "rbf" else (degree + 1) * (degree + 2)
    return similarity(TEST) @ weights, operations


def neighbors(x: Array, y: Array, n_neighbors: int) -> tuple[Array, int]:
    nearest = squared_distances(TEST, x).argsort(axis=1)[:, :n_neighbors]
    return y[nearest].sum(axis=1), 6 * len(x) + n_neighbors


def evaluate(design: dict[str, Any]) -> dict[str, float]:
    parameters = dict(design)
    method: Any = kernel_ridge if parameters.pop("method") == "kernel_ridge" else neighbors
    samples = parameters.pop("samples")
    scores, operations = method(TRAINING[:samples], CLASSES[:samples], **parameters)
    return {"test_error": np.mean((scores > 0) != (TEST_CLASSES > 0)), "operations": operations}
