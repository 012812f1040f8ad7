"""Time and memory at ten times each sample's size, with the address space capped at 2 GiB."""

import json
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import openpyxl

from scripts.bench import SIMSUITE, Measurement, time_command
from simsuite.models import get_model

_CAPPED = ["sh", "-c", 'ulimit -v 2097152 && exec "$@"', "sh"] if os.name == "posix" else []
_POPULATION_CURVE = ("f1.c", "f2.N0", "f3.N0", "f4.N0")


def _sets(*overrides: str) -> list[str]:
    return [word for override in overrides for word in ("--set", override)]


def _ten_times_the_months(sample: Path, folder: Path) -> Path:
    book = openpyxl.load_workbook(sample)
    for month in 9 * list(book["Monthly"].values)[1:]:
        book["Monthly"].append([None, *month[1:]])
    book.save(path := folder / sample.name)
    return path


def _ten_times_the_subpopulations(sample: Path, folder: Path) -> Path:
    """Each becomes ten, among which its travellers divide evenly."""
    for file in sample.iterdir():
        is_own = file.name.startswith(("init_vals_", "daily_vaccines_"))
        for name in [f"{file.stem}{n}{file.suffix}" for n in range(10)] if is_own else [file.name]:
            (folder / name).write_bytes(file.read_bytes())
    shares = json.loads((sample / "mixing_params.json").read_text())["travel_proportions"]
    spread = [[share / 10 for share in row for _ in range(10)] for row in shares for _ in range(10)]
    mixing = {"num_locations": len(spread), "travel_proportions": spread}
    (folder / "mixing_params.json").write_text(json.dumps(mixing))
    return folder


# What grows, the options of both runs, and a new input or more options for the larger.
_CASES = {
    "simfluve": ("people", [], _sets("strata.*.size*=10", "initial_infected*=10")),
    "ctm": ("months", ["--monte-carlo", "-n", "100"], _ten_times_the_months),
    "simcolep": ("people", [], _sets(*(f"popsize.{part}*=10" for part in _POPULATION_CURVE))),
    "communityflu": (
        "households",
        [],
        _sets("population.households*=10", "initial_infectives*=10"),
    ),
    "flumetapop": ("subpopulations", ["-n", "50"], _ten_times_the_subpopulations),
}


def measure() -> Iterator[Measurement]:
    for name, (what, options, growth) in _CASES.items():
        model = get_model(name)
        sample = model.sample_folder() / model.samples[0].input
        command = [*_CAPPED, *SIMSUITE, name, *options, "--seed", 1, "--threads", 1]
        usual = time_command([*command, sample], 2)  # the first may compile
        with tempfile.TemporaryDirectory() as folder:
            larger = [growth(sample, Path(folder))] if callable(growth) else [sample, *growth]
            large = time_command([*command, *larger], 1)
        yield Measurement(
            f"{name}: ten times the {what}",
            "the sample",
            large.cpu,
            usual.cpu,
            large.cpu / usual.cpu,
            peak_mb=large.peak_mb,
            remark=f"the sample takes {usual.peak_mb:.0f} MB",
        )
