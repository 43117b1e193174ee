"""Counts the cores that this process may use.

A container sees all the cores of its host, even if its CPU quota pays for only one of them.
Linux keeps the quota in a control group (cgroup), and the quota of every group above it applies too.
"""

import math
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath


def count_cores(root: Path = Path("/")) -> int:
    """Count the cores that this process may run on, but no more than its CPU quota, rounded up.

    `root` is the folder that holds `proc` and `sys`.
    """
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    try:
        quotas = [_read_quota(folder) for folder in _find_control_groups(root)]
    except (OSError, ValueError):  # This is not Linux, or /proc is hidden.
        return visible
    return min([visible, *filter(None, quotas)])


def _find_control_groups(root: Path) -> Iterator[Path]:
    """Yield the folder of each group that may limit our CPU time. proc(5) describes both files."""
    own_groups = {}
    for line in (root / "proc/self/cgroup").read_text(errors="replace").splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers:
            own_groups["cgroup2"] = PurePosixPath(group)
        elif "cpu" in controllers.split(","):
            own_groups["cgroup"] = PurePosixPath(group)
    for line in (root / "proc/self/mountinfo").read_text(errors="replace").splitlines():
        mount, _, file_system = line.partition(" - ")
        mounted_group, mount_point = mount.split()[3:5]
        own = own_groups.get(file_system.partition(" ")[0])
        if own and own.is_relative_to(mounted_group):
            below = own.relative_to(mounted_group)
            yield from (root / mount_point.lstrip("/") / each for each in (below, *below.parents))


def _read_quota(folder: Path) -> int | None:
    """Return a group's quota in whole cores, or None if it has none."""
    try:
        if (folder / "cpu.max").exists():  # cgroup v2
            quota, period = (folder / "cpu.max").read_text().split()
        else:
            quota = (folder / "cpu.cfs_quota_us").read_text().strip()
            period = (folder / "cpu.cfs_period_us").read_text()
    except OSError:
        return None
    return None if quota in ("max", "-1") else math.ceil(int(quota) / int(period))
