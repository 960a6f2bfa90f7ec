"""One pool of threads for all the work of a process."""

import collections
import functools
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Task = TypeVar("Task")


def thread_count() -> int:
    """Return how many threads to use: `SEBS_THREADS`, else `NUMBA_NUM_THREADS`, else the cores that may be used."""
    for variable in ("SEBS_THREADS", "NUMBA_NUM_THREADS"):
        wanted = os.environ.get(variable, "")
        if wanted.isdecimal():
            return max(int(wanted), 1)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def on_threads(function: Callable[[Task], None], tasks: Iterable[Task]) -> None:
    """Call `function` once for each task, on this thread and on any threads of the shared pool that are free.

    This is faster only if the function releases the GIL, as GDAL, numpy and compiled loops do. If a call raises an
    error, the tasks that have not begun are dropped, and the error is raised here.
    """

    def call_for_each(own_tasks: Iterator[Task]) -> None:
        for task in own_tasks:
            function(task)

    all_tasks = list(tasks)
    share_tasks(call_for_each, all_tasks, most_threads=len(all_tasks))


def share_tasks(worker: Callable[[Iterator[Task]], None], tasks: Iterable[Task], most_threads: int) -> None:
    """Share tasks among threads as `on_threads` does, for work that has something to set up on each thread.

    Parameters
    ----------
    worker : callable
        It is called once on each thread, with an iterator over the tasks that no other thread has taken.
    tasks : iterable
        The tasks, which are begun in this order.
    most_threads : int
        The most threads that the work is worth. The caller's own thread always takes part.
    """
    waiting = collections.deque(tasks)

    def work() -> None:
        try:
            worker(_take_until_empty(waiting))
        finally:
            waiting.clear()

    threads = thread_count()
    pool = _shared_pool(threads, os.getpid())
    others = min(threads, most_threads) - 1
    futures = [pool.submit(work) for _ in range(others)]
    work()
    for future in futures:
        # One that has not started has nothing left to do, and waiting for it could block a full pool for ever.
        if not future.cancel():
            future.result()


def _take_until_empty(waiting: collections.deque[Task]) -> Iterator[Task]:
    """Yield tasks from a queue that other threads also take from, which a deque allows without a lock."""
    while True:
        try:
            task = waiting.popleft()
        except IndexError:
            return
        yield task


@functools.cache
def _shared_pool(threads: int, process_id: int) -> ThreadPoolExecutor:
    """Return the pool that all callers share, as numba's own threads would abort on a second caller.

    The process's id is part of the cache's key, so that the pool is made anew after a fork.
    """
    return ThreadPoolExecutor(threads, "sebs-kernel")
