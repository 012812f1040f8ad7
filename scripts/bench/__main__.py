"""Print one table of all benchmarks, or of those named: python -m scripts.bench ctm"""

import importlib
import os
import pkgutil
import sys
from pathlib import Path

from scripts.bench import Measurement

HEADER = [
    "Work",
    "Time (s)",
    "Against",
    "Its time (s)",
    "Ratio",
    "Target",
    "Peak MB",
    "2 threads",
    "Remark",
]


def figure(value: float | None, unit: str = "") -> str:
    return "" if value is None else (f"{value:,.0f}" if value >= 100 else f"{value:.3g}") + unit


def target(row: Measurement) -> str:
    if row.at_least is not None:
        missed = row.ratio is not None and row.ratio < row.at_least
        return f">= {figure(row.at_least, 'x')}" + (" MISSED" if missed else "")
    if row.at_most is not None:
        missed = row.ratio is not None and row.ratio > row.at_most
        return f"<= {figure(row.at_most, 'x')}" + (" MISSED" if missed else "")
    return ""


def cells(row: Measurement) -> list[str]:
    ratio = "no peer" if row.peer and row.ratio is None else figure(row.ratio, "x")
    times = [figure(row.seconds), row.peer, figure(row.peer_seconds)]
    rest = [figure(row.peak_mb), figure(row.two_threads, "x"), row.remark]
    return [row.work, *times, ratio, target(row), *rest]


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    found = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
    print("| " + " | ".join(HEADER) + " |\n" + "|---" * len(HEADER) + "|")
    for name in sys.argv[1:] or [name for name in found if not name.startswith("_")]:
        for row in importlib.import_module(f"scripts.bench.{name}").measure():
            print("| " + " | ".join(cells(row)) + " |", flush=True)


if __name__ == "__main__":
    main()
