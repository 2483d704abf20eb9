"""Problems with subsets, stock sizes, catalogues and conditions. No operator was tuned on them.

Each is stated twice with the same objectives: as it really is, and in the plain way that it would
need without its kind of variable.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

Design = dict[str, Any]
Pair = tuple[float, float]


class Case(NamedTuple):
    name: str
    budgets: tuple[int, ...]
    # The keys of both statements.
    stated: dict[str, Any]
    plain: dict[str, Any]


def _keys(variables: dict[str, Any], both: Callable[[Design], Pair], *limits: str) -> Design:
    return {
        "variables": variables,
        "minimize": ["a", "b"],
        "constraints": list(limits),
        "python": lambda design: dict(zip("ab", both(design), strict=True)),
        "noisy": False,
    }


def _subset(name: str, items: int, least: int, most: int, both: Callable[[Any], Pair]) -> Case:
    subset, bits = {"subset": items, "size": [least, most]}, {"binary": True, "count": items}
    return Case(
        name,
        (80, 5000),
        _keys({"s": subset}, lambda d: both(d["s"])),
        _keys({"s": bits}, lambda d: both(np.flatnonzero(d["s"])), f"{least} <= sum(s) <= {most}"),
    )


def subsets() -> Iterator[Case]:
    rng = np.random.default_rng(11)
    sites, towns = rng.random((70, 2)), rng.random((120, 2))
    km, rent = np.linalg.norm(sites[:, None] - towns, axis=2), rng.uniform(1, 3, 70)
    yield _subset("depots, 6 of 70", 70, 6, 6, lambda s: (km[s].min(axis=0).mean(), rent[s].sum()))

    factors, returns = rng.normal(size=(120, 4)), rng.random(120)
    risk = factors @ factors.T + np.diag(1 + 6 * returns)
    yield _subset(
        "portfolio, 5 to 12 of 120",
        120,
        5,
        12,
        lambda s: (risk[np.ix_(s, s)].mean(), -returns[s].mean()),
    )

    x = rng.normal(size=(60, 8)) @ rng.normal(size=(8, 40)) + rng.normal(size=(60, 40))
    y, price = x[:, :10] @ rng.normal(size=10), rng.uniform(1, 5, 40)

    def fitted(s: Any) -> Pair:
        residuals = y - x[:, s] @ np.linalg.lstsq(x[:, s], y)[0]
        return residuals.std(), price[s].sum()

    yield _subset("regressors, 1 to 8 of 40", 40, 1, 8, fitted)


def _stock(name: str, sizes: list[float], count: int, both: Callable[[Any], Pair]) -> Case:
    choice = {"choice": sizes, "count": count}
    stated, plain = (
        _keys({"x": each}, lambda d: both(np.array(d["x"], float)))
        for each in (choice, choice | {"ordered": False})
    )
    return Case(name, (40, 2000), stated, plain)


def stock_sizes() -> Iterator[Case]:
    bores = [50, 15, 200, 25, 100, 32, 150, 40, 65, 20, 80, 125]
    flows = np.array([9, 7, 5, 4, 2, 1])
    yield _stock(
        "6 pipes, 12 bores", bores, 6, lambda d: ((d**1.3).sum(), np.log((flows**2 / d**5).sum()))
    )
    plates = [3, 4, 5, 6, 8, 10, 12, 15, 18, 20, 25, 30, 35, 40, 50]
    loads = np.array([61, 37, 19, 7, 1])
    yield _stock("5 plates, 15 gauges", plates, 5, lambda t: (t.sum(), (loads / t).sum()))


def _catalogue(name: str, rows: list[Design], both: Callable[[Design, float], Pair]) -> Case:
    return Case(
        name,
        (40, 2000),
        _keys({"r": {"row": rows}, "x": [0, 1]}, lambda d: both(d["r"], d["x"])),
        _keys(
            {"r": {"integer": [0, len(rows) - 1]}, "x": [0, 1]},
            lambda d: both(rows[d["r"]], d["x"]),
        ),
    )


def catalogues() -> Iterator[Case]:
    rng = np.random.default_rng(12)
    losses = {"induction": 1.0, "magnet": 0.55, "reluctance": 0.75}
    motors = [
        {
            "name": f"M{i}",
            "type": (kind := str(rng.choice(list(losses)))),
            "kw": (kw := float(10 ** rng.uniform(0, 2.5))),
            "rpm": float(rng.uniform(700, 3600)),
            "price": kw**0.7 / losses[kind] * float(rng.uniform(80, 160)),
            "shelf": int(rng.integers(100)),
        }
        for i in range(5000)
    ]

    def drive(motor: Design, gear: float) -> Pair:
        misfit = np.log(motor["rpm"] * (0.3 + gear) / 1800) ** 2 + np.log(motor["kw"] / 40) ** 2 / 4
        return np.log(motor["price"]) + gear, losses[motor["type"]] * (1 + misfit)

    yield _catalogue("5,000 motors", motors, drive)

    centres = rng.random((25, 6))
    points = centres[rng.integers(25, size=100_000)] + rng.normal(0, 0.12, (100_000, 6))
    compounds = [dict(zip("pqrstu", each, strict=True)) for each in points.round(4).tolist()]

    def assay(compound: Design, dose: float) -> Pair:
        p, q, r, s, t, _ = compound.values()
        toxicity = (p - 0.1) ** 2 + (q - 0.7) ** 2 + abs(r - s) + dose / 2
        return toxicity, (p - 0.9) ** 2 + np.sin(3 * t) ** 2 / 2 + (s - 0.4) ** 2 + (1 - dose) ** 2

    yield _catalogue("100,000 compounds", compounds, assay)


def _conditional(name: str, variables: Design, both: Callable[[Design], Pair]) -> Case:
    always = {k: {key: v[key] for key in v if key != "when"} for k, v in variables.items()}
    return Case(name, (60, 2000), _keys(variables, both), _keys(always, both))


def conditions() -> Iterator[Case]:
    stages: Design = {"stages": {"integer": [1, 4]}}
    for i in range(1, 5):
        stages[f"ratio{i}"] = {"real": [1, 4], "when": f"stages >= {i}"}
        stages[f"cooled{i}"] = {"binary": True, "when": f"stages > {i}"}

    def compressor(d: Design) -> Pair:
        work, heat, pressure = 0.0, 1.0, 1.0
        for i in range(1, d["stages"] + 1):
            ratio, is_cooled = d[f"ratio{i}"], i < d["stages"] and d[f"cooled{i}"]
            work += heat * (ratio**0.4 - 1) + 0.1 + 0.05 * is_cooled
            heat, pressure = 1 if is_cooled else heat * ratio**0.4, pressure * ratio
        return work, -np.log(pressure)

    yield _conditional("1 to 4 compressor stages", stages, compressor)

    routes: Design = {"route": {"choice": ["cast", "forged", "printed"]}}
    for route in routes["route"]["choice"]:
        routes |= {f"{route}{i}": {"real": [0, 1], "when": f"route == '{route}'"} for i in range(3)}

    def part(d: Design) -> Pair:
        place = routes["route"]["choice"].index(d["route"])
        effort, *others = (d[f"{d['route']}{i}"] for i in range(3))
        waste = sum((each - 0.2 - 0.3 * place) ** 2 for each in others)
        return place + 1.5 * effort + waste, 2 - place + 1.5 * (1 - effort) ** 2 + waste

    yield _conditional("3 routes of 3 settings", routes, part)
