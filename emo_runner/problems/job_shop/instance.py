"""A job shop, and the published format of its files."""

from dataclasses import dataclass

from emo_runner.core.limits import MAX_VARIABLES
from emo_runner.files.lines import Lines
from emo_runner.files.source import Source

MAX_OPERATIONS = MAX_VARIABLES // 2
MAX_FAMILIES = 3_000
MAX_OPTIONS = 1_000
_LARGEST = 10**9
_OBJECTIVES = {name.lower(): name for name in ("TWT", "TWC", "Makespan")}


@dataclass(frozen=True)
class Shop:
    """Jobs, machines and families are numbered from 0."""

    objective: str
    releases: list[int]
    due_dates: list[int]
    weights: list[int]
    # Per job, the family of each operation.
    routes: list[list[int]]
    capacities: list[int]
    # Per family, its pairs of machine and duration.
    options: list[list[tuple[int, int]]]
    # From the row's family to the column's.
    setups: list[list[int]]


def read_shop(source: Source) -> Shop:
    lines = Lines(source)
    jobs, machines, families = lines.integers(
        "the numbers of jobs, machines and families", 3, 1, MAX_OPERATIONS
    )
    lines.within([families], "the number of families", 1, MAX_FAMILIES)
    objective = _OBJECTIVES.get(lines.next("the objective").lower())
    if objective is None:
        raise lines.error("expected the objective: TWT, TWC or Makespan")

    rows, operations = [], 0
    for job in range(jobs):
        row = lines.integers(f"job {job}", None, 0, _LARGEST)
        if len(row) < 5 or len(row) != 4 + row[3]:
            raise lines.error(
                f"job {job} needs a release, a due date, a weight, a count and as many families"
            )
        lines.within(row[4:], "a family", 0, families - 1)
        operations += row[3]
        lines.within([operations], "the number of operations", 1, MAX_OPERATIONS)
        rows.append(row)
    capacities = [
        lines.integers(f"the capacity of machine {k}", 1, 1, _LARGEST)[0] for k in range(machines)
    ]
    options = [_options(lines, family, machines) for family in range(families)]
    setups = [
        lines.integers(f"the set-ups after family {a}", families, 0, _LARGEST)
        for a in range(families)
    ]
    lines.finish()
    releases, due_dates, weights = ([row[i] for row in rows] for i in range(3))
    return Shop(
        objective,
        releases,
        due_dates,
        weights,
        [row[4:] for row in rows],
        capacities,
        options,
        setups,
    )


def _options(lines: Lines, family: int, machines: int) -> list[tuple[int, int]]:
    count, *pairs = lines.integers(f"the options of family {family}", None, 0, _LARGEST)
    lines.within([count], "the number of options", 1, MAX_OPTIONS)
    if len(pairs) != 2 * count:
        raise lines.error(f"family {family} needs {count} pairs of a machine and a duration")
    lines.within(pairs[::2], "a machine", 0, machines - 1)
    lines.within(pairs[1::2], "a duration", 1, _LARGEST)
    return list(zip(pairs[::2], pairs[1::2], strict=True))
