"""Objective vectors from MATLAB files, such as PlatEMO's."""

import io
import warnings
from typing import Any

import numpy as np

from emo_ext.types import Floats
from emo_runner.files.source import Source

_NAMES = ("popobj", "objs", "obj", "objectives", "f", "result")
_HOW_TO_EXPORT = (
    "With PlatEMO on MATLAB's path, load it and run: "
    "writematrix(result{end,2}.objs, 'front.csv'); then import front.csv"
)


def read_matlab(source: Source) -> Floats:
    from scipy.io import loadmat

    try:
        with warnings.catch_warnings(action="ignore"):
            content = loadmat(io.BytesIO(source.data))
    except Exception:  # SciPy raises many kinds for damaged files, and for version 7.3
        raise source.error(
            0, f"is damaged or in a format that needs MATLAB. {_HOW_TO_EXPORT}"
        ) from None
    found = {
        name.lower(): _matrix(value) for name, value in content.items() if not name.startswith("__")
    }
    matrices = {name: matrix for name, matrix in found.items() if matrix is not None}
    names = [name for name in _NAMES if name in matrices] or list(matrices) * (
        "result" not in found
    )
    if not names or (names[0] not in _NAMES and len(names) > 1):
        raise source.error(
            0, f"holds no plain array of objectives (such as PopObj). {_HOW_TO_EXPORT}"
        )
    if not np.isfinite(matrices[names[0]]).all():
        raise source.error(0, f"{names[0]} holds NaN or infinity; remove those rows")
    return matrices[names[0]]


def _matrix(value: Any) -> Floats | None:
    if type(value) is not np.ndarray or value.ndim != 2 or not value.size:
        return None
    if value.dtype == object:  # PlatEMO's cell array: the last population is in the last cell
        return _matrix(value[-1, -1])
    for field in value.dtype.names or ():
        if field.lower() in _NAMES:
            rows = [_matrix(row) for row in value[field].ravel()]
            plain = [row for row in rows if row is not None]
            same = len(plain) == len(rows) and len({row.shape[1] for row in plain}) == 1
            return np.vstack(plain) if same else None
    return value.astype(float) if value.dtype.kind in "iuf" and value.size > 1 else None
