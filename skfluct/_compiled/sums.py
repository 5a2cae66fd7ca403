"""Sums over the samples of each track, and over the segments of each run."""

import numpy as np

from skfluct._compiled.jit import compiled
from skfluct._compiled.lanes import WIDTH, fma, if_less, load, splat, store, total
from skfluct._compiled.layout import COUNT, TRACK
from skfluct._typing import Floats, Ints


@compiled
def survey(data: Floats, bounds: Ints) -> tuple[Floats, Floats]:
    """Return the means of x and of |x| by track. A NaN or an infinity shows in both."""
    means, magnitudes = np.zeros(len(bounds) - 1), np.zeros(len(bounds) - 1)
    zero = splat(0.0)
    for track in range(len(means)):
        begin, end = bounds[track], bounds[track + 1]
        plain, absolute = zero, zero
        for t in range(begin, end - WIDTH + 1, WIDTH):
            x = load(data, t)
            plain, absolute = plain + x, absolute + if_less(x, zero, zero - x, x)
        mean, magnitude = total(plain), total(absolute)
        for t in range(end - (end - begin) % WIDTH, end):
            mean, magnitude = mean + data[t], magnitude + abs(data[t])
        if end > begin:
            means[track], magnitudes[track] = mean / (end - begin), magnitude / (end - begin)
    return means, magnitudes


@compiled
def sum_runs(values: Floats, runs: Ints, square: bool, n_tracks: int) -> Floats:
    """Add up the values of each track's segments, or their squares."""
    sums = np.zeros(n_tracks)
    end = 0
    for run in range(len(runs)):
        begin, end = end, end + runs[run, COUNT]
        vector = splat(0.0)
        for k in range(begin, end - WIDTH + 1, WIDTH):
            x = load(values, k)
            vector = fma(x, x if square else splat(1.0), vector)
        scalar = total(vector)
        for k in range(end - (end - begin) % WIDTH, end):
            scalar += values[k] * values[k] if square else values[k]
        sums[runs[run, TRACK]] += scalar
    return sums


@compiled
def sum_powers(logs: Floats, runs: Ints, moments: Floats, totals: Floats) -> None:
    """From each segment's ln f, fill ``totals[track, moment]`` for the tracks that have any.

    The three totals are ln Σ f^q, the mean of ln f weighted by f^q, and the least ln f. Powers are
    taken of f over its extreme, so none overflows. `moments` ascend.
    """
    powers, factors = np.empty(len(logs)), np.empty(len(logs))
    zero, begin, end = (moments < 0).sum(), 0, 0
    for run in range(len(runs)):
        track, end = runs[run, TRACK], end + runs[run, COUNT]
        if run + 1 < len(runs) and runs[run + 1, TRACK] == track:
            continue
        least, most = logs[begin], logs[begin]
        for i in range(begin, end):
            least, most = min(least, logs[i]), max(most, logs[i])
        # Outward from 0, each power is the last times a factor, which even spacing lets us keep.
        for first, stop, direction, extreme in (
            (zero, len(moments), 1, most),
            (zero - 1, -1, -1, least),
        ):
            previous, gap = 0.0, 0.0
            powers[begin:end], factors[begin:end] = 1.0, 1.0
            for k in range(first, stop, direction):
                if abs(moments[k] - previous - gap) > 1e-14:
                    gap = moments[k] - previous
                    for i in range(begin, end):
                        factors[i] = np.exp(gap * (logs[i] - extreme))
                previous, plain, weighted = moments[k], splat(0.0), splat(0.0)
                for i in range(begin, end - WIDTH + 1, WIDTH):
                    power = load(powers, i) * load(factors, i)
                    store(powers, i, power)
                    plain, weighted = plain + power, fma(power, load(logs, i), weighted)
                size, moment = total(plain), total(weighted)
                for i in range(end - (end - begin) % WIDTH, end):
                    powers[i] *= factors[i]
                    size, moment = size + powers[i], moment + powers[i] * logs[i]
                totals[track, k, 0] = np.log(size) + moments[k] * extreme
                totals[track, k, 1], totals[track, k, 2] = moment / size, least
        begin = end
