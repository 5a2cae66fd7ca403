"""The one way in which this package compiles a function."""

import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# numba's cache notices a change to a function's own file, but not to a callee's. A checksum of
# the whole folder in the cache's file names covers both.
_CHECKSUM = zlib.crc32(b"".join(map(Path.read_bytes, sorted(Path(__file__).parent.glob("*.py")))))
_STALE_SECONDS = 60


def compiled(function: Function) -> Function:
    """Compile on first call, and cache on disk where some folder is writable.

    There is no ``parallel=True``: numba's own threads abort the process when two threads call
    them, or after a fork. There is no ``fastmath``: it breaks ``isnan``, and callees inherit it.
    """
    function.__qualname__ += f"_{_CHECKSUM:08x}" + "_checked" * bool(
        getattr(numba.config, "BOUNDSCHECK", 0)
    )
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    try:
        dispatcher = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # nowhere to write the cache
        return cast(Function, numba.njit(**options)(function))
    _guard_saving(getattr(dispatcher, "_cache", None), function.__qualname__)
    return cast(Function, dispatcher)


def _guard_saving(cache: Any, name: str) -> None:
    """Let one process at a time save a function, and never fail for want of saving.

    numba has no lock. Two workers of a search that compile different orders at once could file one
    order's code under the other's signature, for good. There is no public hook for this, so it is
    left out if numba's private one should go.
    """
    if not (hasattr(cache, "save_overload") and hasattr(cache, "cache_path")):
        return
    save, lock = cache.save_overload, Path(cache.cache_path, f"{name}.lock")

    def save_alone(*arguments: Any) -> None:
        with suppress(OSError):
            if time.time() - lock.stat().st_mtime > _STALE_SECONDS:
                lock.unlink()
        with suppress(OSError):  # the lock is taken, or the disk is full: compile again next time
            lock.touch(exist_ok=False)
            try:
                save(*arguments)
            finally:
                lock.unlink()

    cache.save_overload = save_alone


def inlined(function: Function) -> Function:
    """Mark a helper that only compiled code calls, and that neither makes nor returns an array.

    ``_nrt=False``, which numba sets on its own helpers, turns off the counting of references to
    arrays. In an inner loop that costs more than the arithmetic.
    """
    options = {"forceinline": True, "error_model": "numpy", "_nrt": False}
    return register_jitable(**options)(function)
