"""The one way in which this package compiles a function."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# numba's cache notices a change to a function's own file, but not to a callee's. A checksum of
# the whole folder in the cache's file names covers both.
_CHECKSUM = zlib.crc32(b"".join(map(Path.read_bytes, sorted(Path(__file__).parent.glob("*.py")))))


def compiled(function: Function) -> Function:
    """Compile on first call, and cache on disk where some folder is writable.

    There is no ``parallel=True``: numba's own threads abort the process when two threads call
    them, or after a fork. There is no ``fastmath``: it breaks ``isnan``, and callees inherit it.
    """
    function.__qualname__ += f"_{_CHECKSUM:08x}"
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # nowhere to write the cache
        return cast(Function, numba.njit(**options)(function))


def inlined(function: Function) -> Function:
    """Mark a helper that only compiled code calls, and that neither makes nor returns an array.

    ``_nrt=False``, which numba sets on its own helpers, turns off the counting of references to
    arrays. In an inner loop that costs more than the arithmetic.
    """
    options = {"forceinline": True, "error_model": "numpy", "_nrt": False}
    return register_jitable(**options)(function)
