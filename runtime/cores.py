"""How many cores this process can really use."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_MEMBERSHIP = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")


def cores() -> int:
    """The CPUs that it may run on, or fewer where a container's quota allows less."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([allowed, *(math.ceil(quota) for quota in _quotas())])


def _quotas() -> Iterator[float]:
    """The CPU quotas of its control group and of those above it, in version 2 or version 1 of Linux's layout."""
    own = [PurePosixPath(line.split(":", 2)[-1].lstrip("/")) for line in _read(_MEMBERSHIP).splitlines()]
    above = [parent for path in own for parent in path.parents]
    for group in {PurePosixPath(), *own, *above}:
        older = _GROUPS / "cpu" / group
        limits = _read(_GROUPS / group / "cpu.max").split()
        limits = limits or [_read(older / "cpu.cfs_quota_us"), _read(older / "cpu.cfs_period_us")]
        if len(limits) == 2 and all(limit.isdecimal() and int(limit) for limit in limits):
            yield int(limits[0]) / int(limits[1])


def _read(path: Path) -> str:
    try:
        return path.read_text("ascii", "replace").strip()
    except OSError:
        return ""
