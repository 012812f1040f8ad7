"""Running one task. This is all that a thread, a shard or a Dask worker does."""

import threading
from typing import Any, NamedTuple

import numpy as np

from simsuite.core.errors import RunError
from simsuite.core.limits import in_units, usable_memory
from simsuite.core.runner import Sink, run_replicates
from simsuite.core.tables import Table
from simsuite.studies.sweep.design import REPLICATE
from simsuite.studies.sweep.layout import Layout, Task
from simsuite.studies.sweep.study import MOST_WARNINGS, Study
from simsuite.studies.sweep.task_file import Failure, TaskReport, pack


class Work(NamedTuple):
    """What a process needs, to do any task of a sweep."""

    fingerprint: str
    study: Study
    layout: Layout


class Finished(NamedTuple):
    report: TaskReport
    content: bytes  # of the task's file


class _Stopped(BaseException):
    """Not an Exception, so that it is not taken for a scenario's failure."""


def run_task(
    work: Work, number: int, threads: int = 1, stop: threading.Event | None = None
) -> Finished:
    """A scenario that fails is put in the report, and the others go on."""

    def heed(_: int) -> None:
        if stop is not None and stop.is_set():
            raise _Stopped

    study, task, memory = work.study, work.layout.task(number), usable_memory()
    report = TaskReport(work.fingerprint, number, [], [])
    results: dict[int, dict[str, Table]] = {}
    for index in task.scenarios:
        try:
            if simulation := _simulation(study, task, index, threads, memory):
                sink = Sink(simulation.job.tables)
                run_replicates(simulation, sink, heed, threaded=threads > 1)
                results[index] = sink.tables()
                report.warnings.extend(simulation.warnings)
        except Exception as error:
            report.failures.append(Failure(index, _in_words(error)))
    report.warnings[:] = list(dict.fromkeys(report.warnings))[:MOST_WARNINGS]
    return Finished(report, pack(report, _summary(study, results), _tables(study, results)))


def failed_task(work: Work, number: int, message: str) -> Finished:
    """For a task that took its process down with it."""
    failures = [Failure(index, message) for index in work.layout.task(number).scenarios]
    report = TaskReport(work.fingerprint, number, failures, [])
    return Finished(report, pack(report, _summary(work.study, {}), {}))


def _simulation(study: Study, task: Task, index: int, threads: int, memory: int | None) -> Any:
    """This task's share of a scenario, or None if it has none."""
    scenario = study.scenario(index)
    replicates = task.replicates if scenario.stochastic else range(1)
    simulation = study.simulation(scenario, replicates, threads)
    if simulation.sequential or not scenario.stochastic:  # it cannot be split: the first part's
        if task.replicates.start:
            return None
        if scenario.stochastic and len(replicates) < scenario.replicates:
            simulation = study.simulation(scenario, range(scenario.replicates), threads)
    footprint = simulation.footprint()
    need = footprint.memory + threads * footprint.memory_per_thread
    if memory and need > memory:
        raise RunError(
            f"it needs about {in_units(need)} of memory; {in_units(memory)} may be used."
        )
    return simulation


def _in_words(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory."
    return str(error) if isinstance(error, RunError) else f"{type(error).__name__}: {error}"


def _summary(study: Study, results: dict[int, dict[str, Table]]) -> np.ndarray:
    names = [REPLICATE, *study.model.outcomes]
    if not results:
        return np.empty((0, 1 + len(names)))
    pieces: list[Any] = [tables["summary"] for tables in results.values()]
    columns = [np.concatenate([piece[name] for piece in pieces]) for name in names]
    indices = np.repeat(list(results), [len(piece[REPLICATE]) for piece in pieces])
    return np.column_stack([indices, *columns])


def _tables(study: Study, results: dict[int, dict[str, Table]]) -> dict[str, bytes]:
    if not study.tables:
        return {}
    from simsuite.studies.sweep.parquet import encode_pieces

    pieces = {
        name: {index: tables[name] for index, tables in results.items() if name in tables}
        for name in study.tables
    }
    return {name: encode_pieces(own) for name, own in pieces.items() if own}
