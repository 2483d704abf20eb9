"""Seeded instances in the two styles of the published ones."""

from emo_runner.problems.draws import Draws
from emo_runner.problems.job_shop.instance import Shop


def random_shop(jobs: int, capacity: int, seed: int) -> Shop:
    """Follows the published generator, except that due dates allow for every batch operation."""
    draw = Draws(seed)
    ovens, others = max(jobs // 20, 1), max(jobs // 10, 1)
    batched = max(jobs // 10, 1)
    families = batched + max(jobs // 5, 1)
    sizes = [capacity if family < batched else 1 for family in range(families)]
    options = [
        [
            (machine, draw.integer(10 * sizes[family], 20 * sizes[family]))
            for machine in draw.sample(
                range(ovens) if family < batched else range(ovens, ovens + others),
                draw.integer(1, 5),
            )
        ]
        for family in range(families)
    ]
    setups = [
        [
            time if a != b and min(a, b) >= batched else 0
            for b, time in enumerate(draw.integers(1, 10, families))
        ]
        for a in range(families)
    ]
    routes = [draw.integers(0, families - 1, draw.integer(1, 7)) for _ in range(jobs)]
    releases = draw.integers(0, 2 * jobs, jobs)
    due_dates = [
        release + draw.integer(100, 150) * sum(20 * sizes[family] for family in route) // 100
        for release, route in zip(releases, routes, strict=True)
    ]
    weights, capacities = draw.integers(1, 10, jobs), [capacity] * ovens + [1] * others
    return Shop("TWT", releases, due_dates, weights, routes, capacities, options, setups)


def fab_shop(jobs: int, seed: int) -> Shop:
    """Modelled on the instances from a semiconductor fab, but with due dates that matter."""
    draw = Draws(seed)
    capacities, kinds = _by_kind(min(max(jobs * 3 // 10, 20), 100)), _by_kind(max(jobs // 2, 3))
    options = []
    for kind in kinds:
        base = {4: draw.uniform(60, 230), 2: draw.uniform(10, 70), 1: 60 ** draw.uniform()}[kind]
        fitting = [machine for machine, size in enumerate(capacities) if size == kind]
        machines = draw.sample(fitting, draw.geometric(3, 10))
        options.append([(k, max(round(base * draw.uniform(0.95, 1.05)), 1)) for k in machines])
    setups = [
        [3 if a != b and first == second == 1 else 0 for b, second in enumerate(kinds)]
        for a, first in enumerate(kinds)
    ]
    routes = [draw.integers(0, len(kinds) - 1, draw.geometric(2, 8)) for _ in range(jobs)]
    weights = [5 if draw.uniform() < 0.85 else draw.integer(6, 8) for _ in range(jobs)]
    releases = [0 if draw.uniform() < 0.5 else draw.integer(0, jobs // 2) for _ in range(jobs)]
    shortest = [min(duration for _, duration in family) for family in options]
    due_dates = [
        release + round(draw.uniform(1.5, 3) * sum(shortest[family] for family in route))
        for release, route in zip(releases, routes, strict=True)
    ]
    return Shop("TWC", releases, due_dates, weights, routes, capacities, options, setups)


def _by_kind(count: int) -> list[int]:
    """Batch capacities in a fab's proportions."""
    fours, twos = max(count // 5, 1), max(count * 15 // 100, 1)
    return [4] * fours + [2] * twos + [1] * (count - fours - twos)
