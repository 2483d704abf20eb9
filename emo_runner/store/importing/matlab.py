"""Objective vectors from MATLAB files, such as PlatEMO's."""

import io
import warnings
from typing import Any

import numpy as np

from emo_ext.types import Floats
from emo_runner.files.columns import Column, Role, unnamed
from emo_runner.files.source import Source
from emo_runner.store.importing.contents import Contents, Part

_NAMES = ("popobj", "objs", "obj", "objectives", "f", "fval", "result")
_CONSTRAINTS = ("popcon", "cons", "con", "cv")
_VARIABLES = ("popdec", "decs", "dec", "x")
_HOW_TO_EXPORT = (
    "With PlatEMO on MATLAB's path, load it and run: "
    "writematrix(result{end,2}.objs, 'front.csv'); then import front.csv"
)


def recognises(source: Source) -> bool:
    return source.name.lower().endswith(".mat") or source.data.startswith(b"MATLAB")


def read(source: Source) -> Contents:
    from scipy.io import loadmat

    try:
        with warnings.catch_warnings(action="ignore"):
            content = loadmat(io.BytesIO(source.data))
    except Exception:  # SciPy raises many kinds for damaged files, and for version 7.3
        raise source.error(
            0, f"is damaged or in a format that needs MATLAB. {_HOW_TO_EXPORT}"
        ) from None
    arrays = {name: value for name, value in content.items() if not name.startswith("__")}
    found = {name: _matrix(value, _NAMES) for name, value in arrays.items()}
    matrices = {name: matrix for name, matrix in found.items() if matrix is not None}
    names = [name for known in _NAMES for name in matrices if name.lower() == known]
    if not names and len(matrices) == 1 and "result" not in arrays:
        names = list(matrices)
    if not names:
        if matrices and "result" not in arrays:
            listed = ", ".join(list(matrices)[:8])
            raise source.error(
                0, f"does not say which of {listed} holds the objectives; save that one as PopObj"
            )
        raise source.error(
            0, f"holds no plain array of objectives (such as PopObj). {_HOW_TO_EXPORT}"
        )
    name, f = names[0], matrices[names[0]]
    # PlatEMO keeps constraints beside the objectives; each holds at 0 or below.
    beside = [_matrix(value, ()) for key, value in arrays.items() if key.lower() in _CONSTRAINTS]
    inside = [_matrix(arrays[name], _CONSTRAINTS)] if arrays[name].dtype.kind in "OV" else []
    limits = [
        each
        for each in beside + inside
        if each is not None and len(each) == len(f) and not np.array_equal(each, f)
    ]
    table = np.hstack([f, *limits[:1]])
    if not np.isfinite(table).all():
        raise source.error(0, f"{name} holds NaN or infinity; remove those rows")
    width = f.shape[1]
    constraints, designs = table.shape[1] - width, _designs(arrays, name, len(f))
    table = np.hstack([table, *designs.values()])
    unused = [
        key for key in arrays if key not in (name, *designs) and key.lower() not in _CONSTRAINTS
    ]
    doubtful = name.lower() in _VARIABLES or (name.lower() not in _NAMES and 1 < len(f) < width)
    return Contents(
        f"MATLAB's array {name}",
        unnamed(
            (Role.OBJECTIVE, width),
            (Role.CONSTRAINT, constraints),
            (Role.VARIABLE, table.shape[1] - width - constraints),
        ),
        [Part(slice(None))],
        lambda rows, columns: table[:, columns],
        lambda columns, rows: _violations(table, columns),
        objection=f"{name} may hold variables, or a point per column" if doubtful else "",
        notes=[f"not used: {', '.join(unused)}"] if unused else [],
    )


def _designs(arrays: dict[str, Any], objectives: str, count: int) -> dict[str, Floats]:
    """By its name, the array of the variables, if there is one with a row per point."""
    for key, value in arrays.items():
        x = _matrix(value, ()) if key != objectives and key.lower() in _VARIABLES else None
        if x is not None and len(x) == count and np.isfinite(x).all():
            return {key: x}
    return {}


def _violations(table: Floats, columns: list[Column]) -> Floats:
    places = [each.place for each in columns if each.role == Role.CONSTRAINT]
    return table[:, places].clip(0).sum(axis=1)


def _matrix(value: Any, fields: tuple[str, ...]) -> Floats | None:
    if type(value) is not np.ndarray or value.ndim != 2 or not value.size:
        return None
    if value.dtype == object:  # PlatEMO's cell array: the last population is in the last cell
        return _matrix(value[-1, -1], fields)
    for field in value.dtype.names or ():
        if field.lower() in fields:
            rows = [_matrix(row, fields) for row in value[field].ravel()]
            plain = [row for row in rows if row is not None]
            same = len(plain) == len(rows) and len({row.shape[1] for row in plain}) == 1
            return np.vstack(plain) if same else None
    return (
        value.astype(float)
        if value.dtype.kind in "iuf" and (value.size > 1 or fields == _CONSTRAINTS)
        else None
    )
