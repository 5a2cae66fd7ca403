"""Threads for the compiled loops, which release the GIL."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from joblib import cpu_count, effective_n_jobs

Mapper = Callable[..., Iterator]


def count_threads(n_jobs: int | None) -> int:
    """Give n_jobs its meaning in joblib, where a backend may report a whole cluster's cores."""
    count = effective_n_jobs(n_jobs)
    return count if count == 1 or count == n_jobs else min(count, cpu_count())


@contextmanager
def thread_map(n_threads: int) -> Iterator[Mapper]:
    """Provide a `map` that keeps the order.

    The threads live for one call, so none is missing after a fork. joblib's own would do, but
    it polls for results every 10 ms, which is longer than most transforms take.
    """
    if n_threads == 1:
        yield map
        return
    pool = ThreadPoolExecutor(n_threads)
    try:
        yield pool.map
    except BaseException:  # Ctrl-C above all: do not wait for the queue
        pool.shutdown(wait=False, cancel_futures=True)
        raise
    pool.shutdown()
