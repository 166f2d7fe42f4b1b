"""Spreading tasks over processes or a Dask cluster. Local workers start by spawn, as they must on Windows and macOS."""

import itertools
import multiprocessing
import os
import pickle
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from importlib.metadata import version
from typing import Any, Self, TypeVar

from grids.errors import InputError, optional

Task = TypeVar("Task")
Result = TypeVar("Result")

MOST_WORKERS = 256
_CONNECT_SECONDS = 10


def core_count() -> int:
    """The processor cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def check_count(count: int | None, key: str) -> None:
    """Refuse a senseless number of workers or threads."""
    if count is not None and not 1 <= count <= MOST_WORKERS:
        raise InputError(f"must be 1 to {MOST_WORKERS}, not {count}.", key)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C for all
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _pack(function: Callable[[Task], Result], task: Task) -> bytes:
    try:
        return pickle.dumps((function, task))
    except (pickle.PicklingError, AttributeError) as error:
        raise InputError(f"workers cannot load a class of yours ({error}). Define it at the top of a module.") from None


def _call(packed: bytes, sender: str | None = None) -> Any:
    if sender is not None and sender != version("vectorsim"):
        raise InputError(f"a worker has vectorsim {version('vectorsim')}, and this is {sender}. Install the same one.")
    try:
        function, task = pickle.loads(packed)
    except (AttributeError, ImportError) as error:
        remedy = "Put it in a module that they can import, or use one worker."
        raise InputError(f"workers cannot load a class of yours ({error}). {remedy}") from None
    return function(task)


class Workers:
    """This process alone. Use :func:`open_workers` to get the right kind."""

    count = 1
    """How many tasks can run at once."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """Stop the workers, even in mid-task."""

    def finish(
        self, function: Callable[[Task], Result], tasks: Iterable[Task], lost: Callable[[str], Result] | None = None
    ) -> Iterator[tuple[Task, Result]]:
        """Yield each task with its result as it finishes. Only a few tasks are in hand at a time.

        ``lost`` makes the result for a task that a cluster gave up on, from the reason.
        """
        yield from ((task, function(task)) for task in tasks)


class _Processes(Workers):
    def __init__(self, count: int) -> None:
        self.count = count
        self._pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _start_worker)

    def __exit__(self, *_: object) -> None:
        for process in list(self._pool._processes.values()):
            process.terminate()
        self._pool.shutdown(cancel_futures=True)

    def finish(
        self, function: Callable[[Task], Result], tasks: Iterable[Task], lost: Callable[[str], Result] | None = None
    ) -> Iterator[tuple[Task, Result]]:
        waiting, running = iter(tasks), dict[Any, Task]()
        try:
            while True:
                for task in itertools.islice(waiting, 3 * self.count - len(running)):
                    running[self._pool.submit(_call, _pack(function, task))] = task
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
        except BrokenProcessPool:
            raise InputError(
                "a worker process died. If memory ran out, use fewer workers. In a script, put the call under "
                '`if __name__ == "__main__":`.'
            ) from None


class _Cluster(Workers):
    """Each task carries all that it needs, so workers share no disk, and a lost worker's tasks are simply redone."""

    def __init__(self, address: str) -> None:
        self._distributed = optional("distributed", "cluster")
        try:
            self._client = self._distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address} ({error}).", "scheduler") from None
        self.count = max(sum(self._client.nthreads().values()), 2)

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def finish(
        self, function: Callable[[Task], Result], tasks: Iterable[Task], lost: Callable[[str], Result] | None = None
    ) -> Iterator[tuple[Task, Result]]:
        waiting, running, ours = iter(tasks), dict[Any, Task](), version("vectorsim")
        finished = self._distributed.as_completed(loop=self._client.loop)
        while True:
            try:
                room = 3 * max(sum(self._client.nthreads().values()), 2) - len(running)
                for task in itertools.islice(waiting, max(room, 0)):
                    finished.add(future := self._client.submit(_call, _pack(function, task), ours, pure=False))
                    running[future] = task
                if not running:
                    return
                result = self._result(future := next(finished), lost)
            except (OSError, self._distributed.CancelledError):
                raise InputError("lost the Dask scheduler. Start it again, and repeat the command.") from None
            yield running.pop(future), result

    def _result(self, future: Any, lost: Callable[[str], Result] | None) -> Any:
        try:
            return future.result()
        except self._distributed.KilledWorker:
            if lost is None:
                raise InputError("a run kept killing the cluster's workers. Give them more memory.") from None
            return lost("it kept killing the cluster's workers; give them more memory")


def open_workers(count: int, scheduler: str | None = None) -> Workers:
    """So many local processes, or the cluster of the Dask scheduler at this address."""
    return _Cluster(scheduler) if scheduler else Workers() if count == 1 else _Processes(count)
