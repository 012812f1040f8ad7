"""What a command costs before it simulates anything: imports, and the first run's compiling."""

import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import simsuite
from scripts.bench import SIMSUITE, Measurement, time_call, time_command
from simsuite.cli.options import as_arguments
from simsuite.models import REGISTRY, get_model
from simsuite.pipeline.loading import sample_options

_BARE_SCRIPT = "import numba\n@numba.njit(cache=True)\ndef one(): return 1\none()\n"


def measure() -> Iterator[Measurement]:
    ours = time_command([*SIMSUITE, "--help"], 15)
    click = time_command([sys.executable, "-c", "import click"], 15).cpu
    yield Measurement("--help", "import click", ours.cpu, click, ours.cpu / click, at_most=2)
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "bare.py")
        script.write_text(_BARE_SCRIPT)
        with mock.patch.dict(os.environ, NUMBA_CACHE_DIR=str(Path(folder, "cache"))):
            bare = time_command([sys.executable, script], 5).cpu
    for name in REGISTRY:
        yield _sample(name, bare)


def _sample(name: str, bare: float) -> Measurement:
    model = get_model(name)
    sample, folder = model.samples[0], model.sample_folder()
    options = as_arguments(model.options, sample_options(model, sample, folder))
    command = [*SIMSUITE, name, folder / sample.input, *options, "--threads", 1]
    with (
        tempfile.TemporaryDirectory() as cache,
        mock.patch.dict(os.environ, NUMBA_CACHE_DIR=cache),
    ):
        first, warm = time_command(command, 1), time_command(command, 5)
    scenario = simsuite.load(name)
    simulation = time_call(lambda: simsuite.run(scenario, threads=1, tables=["summary"]), 3)
    rest = warm.cpu - simulation
    return Measurement(
        f"{name}: the sample, less its simulation time",
        "one cached numba kernel",
        rest,
        bare,
        rest / bare,
        at_most=1.5,
        peak_mb=warm.peak_mb,
        remark=f"simulation {simulation:.2g} s; first compile {first.cpu - warm.cpu:.0f} s",
    )
