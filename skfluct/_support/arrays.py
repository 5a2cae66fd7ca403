"""Names for the kinds of array, and the form in which they are shared."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_] | Any  # NumPy's stubs let a reduction along an axis be a scalar


def read_only(array: Floats) -> Floats:
    """Return a read-only view. numba would compile everything again for a writable array."""
    view = array.view()
    view.setflags(write=False)
    return view


def within(array: np.ndarray, low: float, high: float = np.inf) -> bool:
    """Tell whether all values lie from low to below high. On a few, NumPy is slow to say."""
    if array.size > 32:
        return bool(array.min() >= low and (high == np.inf or array.max() < high))
    if array.size == 1:
        return bool(low <= array.item() < high)
    values = array.ravel().tolist()
    return not values or (min(values) >= low and max(values) < high and not math.isnan(sum(values)))


def nan_quantiles(values: np.ndarray, quantiles: Any) -> np.ndarray:
    """Take quantiles over the first axis without NaN, and give NaN silently where all is NaN."""
    empty = np.isnan(values).all(axis=0)
    return np.where(empty, np.nan, np.nanquantile(np.where(empty, 0, values), quantiles, axis=0))
