"""CPU quotas, in files laid out as the kernel's documentation of cgroup v1 and v2 describes them."""

import os

import pytest

from comarc_server.cores import count_cores

DISK = "22 1 8:1 / / rw,relatime shared:1 - ext4 /dev/sda1 rw\n"
V2 = DISK + "30 22 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
V1 = DISK + "31 22 0:27 {} /sys/fs/cgroup/cpu,cpuacct ro,nosuid master:11 - cgroup cgroup rw,cpu,cpuacct\n"


def v1_quota(folder, quota):
    return {
        f"cpu,cpuacct/{folder}cpu.cfs_quota_us": quota,
        f"cpu,cpuacct/{folder}cpu.cfs_period_us": "100000",
    }


@pytest.fixture(autouse=True)
def _sixteen_cores(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)


@pytest.mark.parametrize(("groups", "mounts", "files", "cores"), [
    ("0::/", V2, {"cpu.max": "200000 100000"}, 2),
    ("0::/", V2, {"cpu.max": "150000 100000"}, 2),
    ("0::/", V2, {"cpu.max": "10000 100000"}, 1),
    ("0::/", V2, {"cpu.max": "6400000 100000"}, 16),
    ("0::/", V2, {"cpu.max": "max 100000"}, 16),
    ("0::/", V2, {}, 16),
    ("0::/a.slice/b.service", V2, {"a.slice/b.service/cpu.max": "150000 50000"}, 3),
    ("0::/a.slice/b.service", V2, {"a.slice/cpu.max": "400000 100000", "a.slice/b.service/cpu.max": "800000 100000"}, 4),
    ("0::/a.slice", V2, {"other.slice/cpu.max": "100000 100000"}, 16),
    ("5:cpuset:/\n4:cpu,cpuacct:/docker/1f", V1.format("/docker/1f"), v1_quota("", "300000"), 3),
    ("4:cpu,cpuacct:/docker/1f\n3:cpuset:/\n0::/", V1.format("/"), v1_quota("", "-1") | v1_quota("docker/1f/", "500000"), 5),
    ("4:cpu,cpuacct:/", V1.format("/"), v1_quota("", "-1"), 16),
    ("0::/", V2, {"cpu.max": "nonsense"}, 16),
])  # fmt: skip
def test_the_smallest_quota_counts(tmp_path, groups, mounts, files, cores):
    tree = {"proc/self/cgroup": groups, "proc/self/mountinfo": mounts.rstrip()}
    for name, text in (tree | {f"sys/fs/cgroup/{name}": text for name, text in files.items()}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert count_cores(tmp_path) == cores


def test_without_proc_every_core_counts(tmp_path):
    assert count_cores(tmp_path) == 16
