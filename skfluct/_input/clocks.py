"""Finding the regular clock that a table's times lie on, so that its missing steps can be shown."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from skfluct._support.arrays import Bools, Ints

_TOLERANCE = 0.1  # of a step, for time stamps that jitter or were rounded
_OWN_STEP = 8  # with this many samples a series may have a slower clock than the others


class Clock(NamedTuple):
    """Times as numbers in which the steps are even, and the way back."""

    readings: np.ndarray
    to_times: Callable[[np.ndarray], pd.Index]


def read_clock(times: pd.Index, follows: Bools) -> Clock:
    """Count in months, business days or local days where the times fit those, else as they are.

    `follows` tells of each time but the first whether it is of the same series as the one before.
    """
    if isinstance(times, pd.PeriodIndex):
        return Clock(
            times.asi8,
            lambda n: pd.PeriodIndex.from_ordinals(n.round().astype(int), freq=times.freq),
        )
    if not isinstance(times, pd.DatetimeIndex | pd.TimedeltaIndex):
        return Clock(
            times.to_numpy(float),
            lambda n: pd.Index(n.round() if times.dtype.kind in "iu" else n, times.dtype),
        )
    if isinstance(times, pd.DatetimeIndex) and (clock := _calendar(times, follows)):
        return clock
    first = times.min()
    return Clock((times - first).asi8, lambda n: first + pd.to_timedelta(n.round(), times.unit))


def _calendar(times: pd.DatetimeIndex, follows: Bools) -> Clock | None:
    local = times.tz_localize(None).to_numpy()
    days = local.astype("M8[D]")
    steps, hours = np.diff(days)[follows].astype(int), local - days

    def dated(whole_days: np.ndarray) -> pd.Index:
        found = pd.DatetimeIndex(whole_days + hours[0])
        return found.tz_localize(
            times.tz, ambiguous=np.ones(len(found), bool), nonexistent="shift_forward"
        )

    if not len(steps) or steps.min() < 1:
        return None
    months = days.astype("M8[M]")
    if (
        steps.min() >= 26
        and np.diff(months)[follows].astype(int).min() > 0
        and _near_one_day(days, months)
    ):
        day = days[0] - months[0]
        return Clock(months.astype(int), lambda n: dated(_day_of(n.round().astype("M8[M]"), day)))
    if (np.diff(hours)[follows] != np.timedelta64(0, "s")).any():
        return None
    if steps.min() == 1 and steps.max() >= 3 and np.is_busday(days).all():
        monday = np.datetime64("1970-01-05")
        return Clock(
            np.busday_count(monday, days),
            lambda n: dated(np.busday_offset(monday, n.round().astype(int))),
        )
    return Clock(days.astype(int), lambda n: dated(n.round().astype(int).astype("M8[D]")))


def _near_one_day(days: np.ndarray, months: np.ndarray) -> bool:
    """Tell months from steps of four weeks, which drift through the month."""
    return bool(np.ptp((days - months).astype(int)) <= 6)


def _day_of(months: np.ndarray, day: np.timedelta64) -> np.ndarray:
    last = (months + np.timedelta64(1, "M")).astype("M8[D]") - np.timedelta64(1, "D")
    return last if day >= np.timedelta64(27, "D") else months.astype("M8[D]") + day


def count_steps(readings: np.ndarray, follows: Bools) -> Ints | None:
    """Return the steps from each time to the next, 1 between series; None if there is no clock."""
    gaps = np.diff(readings)[follows].astype(float)
    steps = np.ones(len(follows), np.int64)
    if not len(gaps):
        return steps
    # The usual step is the median, unless more than half of the steps are missing.
    for guess in np.quantile(gaps, 0.5, method="lower"), gaps.min():
        ratios = gaps / gaps[np.abs(gaps / guess - 1) < 0.5].mean()
        whole = np.minimum(ratios.round(), 2.0**53)
        if whole.min() >= 1 and (np.abs(ratios - whole) <= _TOLERANCE + 1e-3 * whole).all():
            break
    else:
        return None
    starts = np.flatnonzero(np.diff(np.cumsum(~follows)[follows], prepend=-1))
    sizes, whole = np.diff(starts, append=len(gaps)), whole.astype(np.int64)
    own = np.where(sizes >= _OWN_STEP, np.gcd.reduceat(whole, starts), 1)
    steps[follows] = whole // np.repeat(own, sizes)
    return steps
