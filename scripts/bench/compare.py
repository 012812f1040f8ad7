"""`simsuite compare` on two large tables, against reading both into pandas.

COMPARE_MB sets the size of each.
"""

import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from scripts.bench import SIMSUITE, Measurement, time_command
from simsuite.formats.csv_writer import encode_header, encode_rows

_DAYS, _REPLICATES_PER_MB = 10_000, 1.72


def _write(path: Path, replicates: range, error: float = 0) -> None:
    with path.open("wb") as file:
        for replicate in replicates:
            random = np.random.default_rng(replicate)
            table = {
                "scenario": np.full(_DAYS, replicate),
                "replicate": np.arange(_DAYS),
                "cases": random.poisson(300, _DAYS),
                **{f"rate{i}": random.random(_DAYS) * (1 + error) for i in range(3)},
            }
            file.writelines([encode_header(table)] * (not file.tell()) + encode_rows(table))


def measure() -> Iterator[Measurement]:
    megabytes = int(os.environ.get("COMPARE_MB", 100))
    order = range(round(megabytes * _REPLICATES_PER_MB))
    with tempfile.TemporaryDirectory() as folder:
        expected, actual = Path(folder, "expected.csv"), Path(folder, "actual.csv")
        _write(expected, order)
        read = "import pandas, sys; tables = [pandas.read_csv(sys.argv[1]) for _ in range(2)]"
        peer = time_command([sys.executable, "-c", read, expected], repeats=1)
        for work, replicates, error in (
            ("equal bytes", order, 0),
            ("every real number differs, within --rtol", order, 1e-9),
            ("rows in another order", order[::-1], 0),
        ):
            _write(actual, replicates, error)
            used = time_command([*SIMSUITE, "compare", expected, actual, "--rtol", 1e-6], repeats=1)
            yield Measurement(
                f"compare, 2 x {expected.stat().st_size / 1e6:,.0f} MB, {work}",
                "pandas, reading both",
                used.cpu,
                peer.cpu,
                peer.cpu / used.cpu,
                peak_mb=used.peak_mb,
                remark=f"pandas takes {peer.peak_mb:,.0f} MB",
            )
