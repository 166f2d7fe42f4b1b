"""Spreading tasks over processes. Workers start by spawn, as they must on Windows and macOS."""

import itertools
import multiprocessing
import os
import pickle
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

from grids.errors import InputError

Task = TypeVar("Task")
Result = TypeVar("Result")

_shared: Any = None


def core_count() -> int:
    """The processor cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _start_worker(shared: bytes) -> None:
    global _shared
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C for all
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    _shared = pickle.loads(shared)


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _call(function: Callable[[Any, Task], Result], task: Task) -> Result:
    return function(_shared, task)


def spread(
    function: Callable[[Any, Task], Result], shared: Any, tasks: Iterable[Task], workers: int
) -> Iterator[tuple[Task, Result]]:
    """Yield each task with ``function(shared, task)`` as it finishes. Only a few tasks are in hand at a time."""
    if workers == 1:
        yield from ((task, function(shared, task)) for task in tasks)
        return
    try:
        sent = pickle.dumps(shared)
    except (pickle.PicklingError, AttributeError) as error:
        raise InputError(f"workers cannot load a class of yours ({error}). Define it at the top of a module.") from None
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker, (sent,))
    waiting, running = iter(tasks), dict[Future[Result], Task]()
    try:
        while True:
            for task in itertools.islice(waiting, 2 * workers - len(running)):
                running[pool.submit(_call, function, task)] = task
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    except BrokenProcessPool:
        raise InputError(
            "a worker process died. If memory ran out, use fewer workers. In a script, put the call under "
            '`if __name__ == "__main__":`. For classes defined in a notebook, use one worker.'
        ) from None
    finally:
        for process in list(pool._processes.values()):
            process.terminate()
        pool.shutdown(cancel_futures=True)
