"""How many processes may work at once. A container or a batch job sees more cores than it has."""

import math
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path, PurePosixPath


def usable_cores(root: Path = Path("/"), environment: Mapping[str, str] = os.environ) -> int:
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(min([visible or 1, *_quotas(root), *_allocated(environment)]), 1)


def _allocated(environment: Mapping[str, str]) -> list[int]:
    """By SLURM. The last variable may list several nodes, as in 16(x2),8."""
    for name in ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "SLURM_JOB_CPUS_PER_NODE"):
        if count := re.match(r"\s*([1-9][0-9]{0,8})", environment.get(name, "")):
            return [int(count[1])]
    return []


def _quotas(root: Path) -> Iterator[int]:
    """Of this process's control group and all above it, in either version of the interface."""
    for folder in _groups(root):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):  # no limit is written as "max" or -1
                quota, period = map(int, " ".join((folder / n).read_text() for n in names).split())
                if quota > 0 and period > 0:
                    yield math.ceil(quota / period)


def _groups(root: Path) -> Iterator[Path]:
    try:
        lines = (root / "proc/self/cgroup").read_text(errors="replace").splitlines()
    except OSError:
        return
    for line in lines:
        controllers, _, name = line.partition(":")[2].partition(":")
        if not controllers or "cpu" in controllers.split(","):
            group = PurePosixPath(name.lstrip("/"))
            for mount in {controllers, controllers and "cpu"}:
                # A container's own group is mounted at the top, so deeper ones may be absent.
                yield from (
                    root / "sys/fs/cgroup" / mount / each for each in (group, *group.parents)
                )
