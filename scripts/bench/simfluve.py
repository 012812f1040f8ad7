"""SimFluVE's whole command against the original program.

SIMFLUVE_ORIGINAL is the path of the original, built with -O2. The inputs in scripts/bench/inputs
are invented: two strata, five months, 100 simulations.
"""

from collections.abc import Iterator
from pathlib import Path

from scripts.bench import SIMSUITE, Measurement, given_path, time_command, two_thread_speed_up

INPUTS = Path(__file__).parent / "inputs"
LARGE, OUTCOMES = INPUTS / "simfluve_large.csv", INPUTS / "simfluve_outcomes.csv"


def measure() -> Iterator[Measurement]:
    original = given_path("SIMFLUVE_ORIGINAL")
    peer = {
        file: time_command([original, file], 1).cpu if original else None
        for file in (LARGE, OUTCOMES)
    }
    for work, arguments, scale, target in (
        ("100,000 people x 1,000", [LARGE, "-n", 1000], 10, 200),
        ("100,000 people x 100, --legacy", [LARGE, "--legacy"], 1, 10),
        ("10,000 people x 100, outcomes file", [OUTCOMES], 1, 6),
    ):
        ours = time_command([*SIMSUITE, "simfluve", *arguments, "--threads", 1])
        theirs = peer[arguments[0]] and scale * peer[arguments[0]]
        yield Measurement(
            f"simfluve: {work}",
            "the original" + ", 100 simulations x 10" * (scale > 1),
            ours.cpu,
            theirs,
            theirs and theirs / ours.cpu,
            at_least=target,
            peak_mb=ours.peak_mb,
        )

    long_run = [*SIMSUITE, "simfluve", LARGE, "-n", 40_000]
    ours = time_command([*long_run, "--threads", 1], 1)
    yield Measurement(
        "simfluve: 100,000 people x 40,000",
        seconds=ours.cpu,
        peak_mb=ours.peak_mb,
        two_threads=two_thread_speed_up(long_run, 1),
    )
    scaled = ["--set", "strata.*.size*=100", "--set", "initial_infected*=100", "--threads", 1]
    ours = time_command([*SIMSUITE, "simfluve", LARGE, *scaled])
    yield Measurement("simfluve: 10,000,000 people x 100", seconds=ours.cpu, peak_mb=ours.peak_mb)
