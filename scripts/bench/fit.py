"""A fit against its own model evaluations in a bare loop, and the whole command.

FIT_CTM names a folder with the original's TNParamSet.xlsx and TN.xlsx, and FIT_AUSTIN the Austin
input folder with Hosp_Austin.xlsx. Without them the samples are fitted.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import simsuite
from scripts.bench import SIMSUITE, Measurement, given_path, time_command
from simsuite.models import get_model
from simsuite.models.ctm.solver import Solver
from simsuite.models.flumetapop.epidemic import Epidemic

_SHARE_REPLAYED = 5  # the bare loop repeats every fifth evaluation


def against_bare_loop(
    scenario: Any, observed: Path, engine: type, method: str
) -> tuple[float, float, Counter[str]]:
    """CPU seconds of a fit, and of the same engine calls with nothing round them."""
    call: Callable[..., Any] = getattr(engine, method)
    calls, counts = [], Counter[str]()

    def recorded(*arguments: Any) -> Any:
        counts["calls"] += 1
        counts["runs"] += len(arguments[1]) if arguments[1:] else 1
        if counts["calls"] % _SHARE_REPLAYED == 0:
            calls.append(arguments)
        return call(*arguments)

    with mock.patch.object(engine, method, recorded):  # this one also warms up
        simsuite.fit(scenario, observed, threads=1)
    start = time.process_time()
    simsuite.fit(scenario, observed, threads=1)
    middle = time.process_time()
    for engine_, *trials in calls:
        for trial in trials[0] if trials else [None]:
            call(engine_) if trial is None else call(engine_, trial)
    replayed = sum(len(each[1]) if each[1:] else 1 for each in calls)
    return middle - start, (time.process_time() - middle) * counts["runs"] / replayed, counts


def cases() -> Iterator[tuple[str, Path, Path, dict[str, Any], type, str]]:
    own = get_model("ctm").sample_folder()
    files = own / "parameters.xlsx", own / "observed.xlsx", {"regions": own / "regions.xlsx"}
    if folder := given_path("FIT_CTM"):
        files = folder / "TNParamSet.xlsx", folder / "TN.xlsx", {"region": "TN"}
    yield "ctm", *files, Solver, "solve"
    own = get_model("flumetapop").sample_folder()
    files = own / "lakeside_2026", own / "lakeside_admissions.csv", {}
    if folder := given_path("FIT_AUSTIN"):
        files = folder, folder / "Hosp_Austin.xlsx", {}
    yield "flumetapop", *files, Epidemic, "run"


def measure() -> Iterator[Measurement]:
    for model, source, observed, options, engine, method in cases():
        scenario = simsuite.load(model, source, **options)
        fit, bare, counts = against_bare_loop(scenario, observed, engine, method)
        work, peer = f"fit: {model}, {observed.name}", f"its {counts['runs']:,} runs in a bare loop"
        yield Measurement(work, peer, fit, bare, fit / bare, at_most=1.5)

        words = [*SIMSUITE, "fit", model, source, "--observed", observed]
        words += [word for name, value in options.items() for word in (f"--{name}", value)]
        one, two = (time_command([*words, "--threads", threads], 1) for threads in (1, 2))
        yield Measurement(
            f"{work}, whole command",
            seconds=one.cpu,
            peak_mb=one.peak_mb,
            two_threads=one.wall / two.wall,
            remark=f"{two.wall:.1f} s on the clock with two threads",
        )
