"""Benchmarks. Each module here has a `measure()` that yields Measurements.

A figure is a ratio of two CPU times taken in the same run, so it holds on other machines.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

SIMSUITE = [sys.executable, "-m", "simsuite"]


class Measurement(NamedTuple):
    work: str
    peer: str = ""  # what it is measured against
    seconds: float | None = None
    peer_seconds: float | None = None
    ratio: float | None = None  # None if the peer is not at hand
    at_least: float | None = None  # the target for the ratio, one of these two
    at_most: float | None = None
    peak_mb: float | None = None
    two_threads: float | None = None  # speed-up in wall time
    remark: str = ""


class Usage(NamedTuple):
    cpu: float
    wall: float
    peak_mb: float


# A child's peak memory starts at its parent's, so a bare interpreter stands between.
_MEASURER = """
import resource, subprocess, sys, time
start = time.perf_counter()
code = subprocess.call(sys.argv[1:], stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
peak = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
print(used.ru_utime + used.ru_stime, time.perf_counter() - start, peak)
sys.exit(code)
"""


def time_command(command: Sequence[object], repeats: int = 3) -> Usage:
    """The best of some runs of a whole command, each in a new, empty folder."""
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as folder:
            words = [sys.executable, "-S", "-c", _MEASURER, *map(str, command)]
            done = subprocess.run(words, cwd=folder, capture_output=True, text=True, check=False)
        if done.returncode:
            raise RuntimeError(f"{command} failed:\n{done.stderr}")
        runs.append([float(word) for word in done.stdout.split()])
    return Usage(*map(min, zip(*runs, strict=True)))


def time_call(function: Callable[[], object], repeats: int = 5) -> float:
    """The best CPU time of some calls, after one that warms up."""
    function()
    times = []
    for _ in range(repeats):
        start = time.process_time()
        function()
        times.append(time.process_time() - start)
    return min(times)


def two_thread_speed_up(command: Sequence[object], repeats: int = 2) -> float:
    one, two = (time_command([*command, "--threads", n], repeats).wall for n in (1, 2))
    return one / two


def given_path(variable: str) -> Path | None:
    """An original program or its data, named by an environment variable."""
    return Path(os.environ[variable]).absolute() if os.environ.get(variable) else None
