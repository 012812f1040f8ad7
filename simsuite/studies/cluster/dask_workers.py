"""A sweep's tasks on Dask. Scenarios go out and results come back over its own connections."""

import functools
import pickle
import time
from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from typing import Any

from simsuite.core.errors import RunError
from simsuite.core.version import __version__
from simsuite.studies.cluster.dask_clusters import check_target, connected
from simsuite.studies.sweep.tasks import Finished, Work, failed_task, run_task

_QUEUED_PER_THREAD = 4  # enough to keep workers busy, and few enough to bound memory
_FEWEST_QUEUED = 64


class DaskWorkers:
    """`target` is a Client, or what --dask takes. A cluster is started only if there is work."""

    def __init__(
        self,
        target: Any,
        workers: int | None = None,
        options: Mapping[str, Any] = {},
        note: Callable[[str], None] = lambda message: None,
    ) -> None:
        check_target(target, workers)
        self._connect = functools.partial(connected, target, workers, options, note)
        self._note = note

    def run(self, work: Work, numbers: Sequence[int], save: Callable[[Finished], None]) -> None:
        with self._connect() as client:
            if not client.nthreads():
                self._note("waiting for Dask's first worker.")
            _run_on(client, work, numbers, save)


def _run_on(
    client: Any, work: Work, numbers: Sequence[int], save: Callable[[Finished], None]
) -> None:
    from distributed import as_completed

    # The result of a task, not scattered data: the scheduler can make it again if workers die.
    parcel = client.submit(bytes, pickle.dumps(work), key=f"simsuite-sweep-{work.fingerprint}")
    waiting = iter(numbers)
    running: dict[Any, int] = {}  # a future -> its task
    ended = as_completed(with_results=True, raise_errors=False, loop=client.loop)

    @functools.lru_cache(maxsize=1)
    def room(second: int) -> int:
        return max(_FEWEST_QUEUED, _QUEUED_PER_THREAD * sum(client.nthreads().values()))

    def top_up() -> None:
        if batch := list(islice(waiting, max(0, room(int(time.monotonic())) - len(running)))):
            futures = client.map(
                _task, batch, version=__version__, parcel=parcel, key="simsuite", pure=False
            )
            running.update(zip(futures, batch, strict=True))
            ended.update(futures)

    try:
        top_up()
        for results in ended.batches():
            for future, result in results:
                save(_finished(work, running.pop(future), result))
                future.release()
            top_up()
    finally:
        for future in [*running, parcel]:  # a user's own client lives on, and must not go on
            future.release()


def _finished(work: Work, number: int, result: Any) -> Finished:
    from distributed import KilledWorker

    if isinstance(result, Finished):
        return result
    error = result[1] if isinstance(result, tuple) else result
    if isinstance(error, KilledWorker):
        return failed_task(work, number, "every worker that took its task died. Is memory short?")
    reason = error if isinstance(error, RunError) else f"{type(error).__name__}: {error}"
    raise RunError(
        f"Dask could not run task {number} ({reason}). The workers need simsuite {__version__}. "
        "Finished tasks are saved, and the same command goes on from them."
    )


def _task(number: int, version: str, parcel: bytes) -> Finished:
    if version != __version__:
        raise RunError(f"a worker has simsuite {__version__}")
    return run_task(_unpacked(parcel), number)


@functools.lru_cache(maxsize=2)
def _unpacked(parcel: bytes) -> Work:
    """Once per process."""
    return pickle.loads(parcel)
