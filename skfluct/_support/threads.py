"""Threads for the compiled loops, which release the GIL."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from joblib import cpu_count, effective_n_jobs

Mapper = Callable[..., Iterator]


def count_threads(n_jobs: int | None) -> int:
    """Give n_jobs the meaning that it has for joblib's threads."""
    if n_jobs is not None:
        return int(n_jobs) if n_jobs > 0 else max(1, cpu_count() + 1 + n_jobs)
    configured = effective_n_jobs(None)  # a backend may report a whole cluster's cores
    return 1 if configured == 1 else min(configured, cpu_count())


@contextmanager
def thread_map(n_threads: int, slow: bool = False) -> Iterator[Mapper]:
    """Provide a `map` that keeps the order.

    The threads live for one call, so none is missing after a fork. joblib's own would do, but
    it polls for results every 10 ms, which is longer than most transforms take. If a call may be
    `slow`, even one thread works aside, so that the caller hears Ctrl-C.
    """
    if n_threads == 1 and not slow:
        yield map
        return
    pool = ThreadPoolExecutor(n_threads)
    try:
        yield pool.map
    except BaseException:  # Ctrl-C above all: do not wait for the queue
        pool.shutdown(wait=False, cancel_futures=True)
        raise
    pool.shutdown()


def raise_interruption(error: SystemError) -> None:
    """Raise the Ctrl-C behind an error, if any. numba wraps one that comes as a loop returns."""
    cause: BaseException | None = error
    while isinstance(cause, SystemError):
        cause = cause.__cause__
    if isinstance(cause, KeyboardInterrupt):
        raise cause from None
