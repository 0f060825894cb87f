"""Hands a study's chunks to threads, to processes or to a Dask cluster, and gives them in order."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple

from weaklink.errors import InputError, LimitError
from weaklink.storage.studies import Chunk
from weaklink.studies.sweep.chunks import compute
from weaklink.studies.sweep.variants import Task

_PATIENCE = 20  # seconds to wait for a scheduler, and for its first worker
_AHEAD = 3  # chunks under way for each worker
_RESUME = "What was computed is kept; run the study again to resume."


class Workers(NamedTuple):
    submit: Callable[..., Any] | None  # None: the work is done here and now
    width: int
    is_local: bool

    def chunks(self, orders: Iterable[tuple[Task, int, int]]) -> Generator[Chunk, None, None]:
        pending: deque[Any] = deque()
        try:
            for task, first, size in orders:
                if self.submit is None:
                    yield compute(task, first, size)
                    continue
                own = task if self.is_local else task._replace(store=None)
                pending.append(self.submit(compute, own, first, size))
                while len(pending) >= _AHEAD * self.width:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        except BrokenExecutor:
            raise LimitError(
                f"a worker was stopped, perhaps for lack of memory. {_RESUME}"
            ) from None
        finally:
            for future in pending:
                future.cancel()


def _load() -> None:
    """A process that is sent this function imports what its chunks will need."""


@contextmanager
def local(jobs: int, *, in_arrays: bool) -> Iterator[Workers]:
    """Arrays are worked on outside Python's lock, so threads will do for them."""
    if jobs == 1:
        yield Workers(None, 1, is_local=True)
    elif in_arrays:
        with ThreadPoolExecutor(jobs) as threads:
            yield Workers(threads.submit, jobs, is_local=True)
    else:
        import loky  # unlike multiprocessing, it neither forks nor runs the user's script again

        processes = loky.ProcessPoolExecutor(jobs, timeout=_PATIENCE, initializer=_load)
        try:
            processes.submit(_load)  # which starts them all, while this process opens the store
            yield Workers(processes.submit, jobs, is_local=True)
        finally:
            processes.shutdown(kill_workers=True)


@contextmanager
def cluster(address: str) -> Iterator[Workers]:
    """The scheduler gives a lost worker's chunks to another."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install distributed") from None

    try:
        client = Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: no Dask scheduler answers there: {error}.") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE)
        except TimeoutError:
            raise InputError(f"{address}: the scheduler has no workers.") from None
        width = max(4, sum(client.nthreads().values()))
        try:
            yield Workers(client.get_executor(pure=False).submit, width, is_local=False)
        except (CancelledError, KilledWorker, ConnectionError, ImportError) as error:
            raise LimitError(
                f"{address}: the cluster could not go on: {error}. {_RESUME}"
            ) from None
