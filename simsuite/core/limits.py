"""Limits on input, well above real use, and what this machine has to give."""

import contextlib
import os
from pathlib import Path

MAX_FILE_BYTES = 128 << 20
MAX_UNPACKED_BYTES = 256 << 20  # of a workbook
MAX_NESTING = 64
MAX_DAYS = 40_000
MAX_REPLICATES = 10_000_000
MAX_THREADS = 1024


def usable_cores() -> int:
    """The cores that this process may use, which on a cluster is not all that it can see."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    granted = os.environ.get("SLURM_CPUS_PER_TASK", "")
    if granted.isdecimal() and int(granted) > 0:
        return min(int(granted), cores or 1)
    return cores or 1


def usable_memory() -> int | None:
    """The least of the machine's memory and this process's limits, in bytes, where known."""
    limits = []
    with contextlib.suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    with contextlib.suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    with contextlib.suppress(OSError, ValueError):
        group = Path("/proc/self/cgroup").read_text().rpartition(":")[2].strip().lstrip("/")
        limits.append(int(Path("/sys/fs/cgroup", group, "memory.max").read_text()))
    return min((limit for limit in limits if limit > 0), default=None)


def in_units(size: float) -> str:
    for unit, scale in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6)):
        if size >= scale:
            return f"{size / scale:,.1f} {unit}"
    return f"{size / 1e3:.0f} kB"
