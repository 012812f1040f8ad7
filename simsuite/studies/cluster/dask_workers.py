"""A sweep's tasks on Dask. Scenarios go out and results come back over its own connections."""

import contextlib
import functools
import pickle
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from simsuite.core.errors import RunError
from simsuite.core.version import __version__
from simsuite.studies.cluster.dask_clusters import check_target, connected
from simsuite.studies.sweep.tasks import Finished, Work, run_task

_QUEUED_PER_THREAD = 4  # enough to keep workers busy, and few enough to bound memory
_FEWEST_QUEUED = 64
_MOST_SEARCHED = 8  # if more scenarios kill workers, the cause is not in the scenarios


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
            with contextlib.closing(_Dispatch(client, work)) as dispatch:
                for finished in dispatch.results(numbers):
                    save(finished)


class _Dispatch:
    def __init__(self, client: Any, work: Work) -> None:
        self._client, self._work = client, work
        # The result of a task, not scattered data: the scheduler makes it again if workers die.
        self._parcel = client.submit(bytes, pickle.dumps(work), key=f"sweep-{work.fingerprint}")
        self._running: dict[Any, int] = {}  # a future -> its task
        self._fatal: set[int] = set()

    def close(self) -> None:
        """A user's own client lives on, and must not go on with our tasks."""
        for future in [*self._running, self._parcel]:
            future.release()

    def results(self, numbers: Sequence[int]) -> Iterator[Finished]:
        from distributed import as_completed

        ended = as_completed(with_results=True, raise_errors=False, loop=self._client.loop)
        waiting, killed = iter(numbers), []

        @functools.lru_cache(maxsize=1)
        def room(second: int) -> int:
            return max(_FEWEST_QUEUED, _QUEUED_PER_THREAD * sum(self._client.nthreads().values()))

        def top_up() -> None:
            free = max(0, room(int(time.monotonic())) - len(self._running))
            ended.update(self._submit(list(islice(waiting, free))))

        top_up()
        for batch in ended.batches():
            for future, result in batch:
                number = self._running[future]
                if finished := self._taken(future, result):
                    yield finished
                else:
                    killed.append(number)
            top_up()
        yield from map(self._salvage, sorted(killed))

    def _submit(self, numbers: list[int], fatal: frozenset[int] = frozenset()) -> list[Any]:
        given = {"version": __version__, "parcel": self._parcel, "fatal": fatal}
        futures = self._client.map(_task, numbers, key="simsuite", pure=False, **given)
        self._running.update(zip(futures, numbers, strict=True))
        return futures

    def _taken(self, future: Any, result: Any) -> Finished | None:
        """None if the task killed as many workers as Dask allows."""
        from distributed import KilledWorker

        number = self._running.pop(future)
        future.release()
        if isinstance(result, Finished):
            return result
        error = result[1] if isinstance(result, tuple) else result
        if isinstance(error, KilledWorker):
            return None
        reason = error if isinstance(error, RunError) else f"{type(error).__name__}: {error}"
        raise RunError(
            f"Dask could not run task {number} ({reason}). Its workers need simsuite "
            f"{__version__}. Finished tasks are saved, and the same command goes on from them."
        )

    def _attempt(self, number: int, fatal: frozenset[int]) -> Finished | None:
        (future,) = self._submit([number], fatal)
        return self._taken(future, future.exception() or future.result())

    def _salvage(self, number: int) -> Finished:
        """Find the scenarios that kill by halving, with nothing else running, and do the rest."""
        scenarios = self._work.layout.task(number).scenarios
        everything = frozenset(scenarios)

        def search(some: range) -> None:
            hopeless = len(self._fatal) >= _MOST_SEARCHED
            if hopeless or not self._attempt(number, everything.difference(some)):
                if hopeless or len(some) == 1:
                    self._fatal.update(some)
                else:
                    search(some[: len(some) // 2])
                    search(some[len(some) // 2 :])

        search(scenarios)
        fatal = everything & self._fatal
        rest = self._attempt(number, fatal) if fatal < everything else None
        return rest or run_task(self._work, number, fatal=everything)


def _task(number: int, version: str, parcel: bytes, fatal: frozenset[int]) -> Finished:
    if version != __version__:
        raise RunError(f"a worker has simsuite {__version__}")
    return run_task(_unpacked(parcel), number, fatal=fatal)


@functools.lru_cache(maxsize=2)
def _unpacked(parcel: bytes) -> Work:
    """Once per process."""
    return pickle.loads(parcel)
