"""Segments of the methods that fit or difference the profile: DFA, DMA, FA and Haar.

Each lane takes one *job*, a few consecutive segments. It first removes from the job's samples the
trends to which the method is blind, and only then sums them. The profile therefore stays as small
as the fluctuations, whatever the offset, the trend or the length of the series.

Common arguments
----------------
width : a tuple as long as the tables have rows, so that the compiler knows that number.
starts, targets : each job's first sample of non-zero weight, and its place in `out`.
trend : orthonormal rows over the job's samples, to be removed from them.
pivot : 1.0 if those rows include the constant, else 0.0.
basis : orthonormal rows over one segment's profile, which begins with a zero.
"""

import numpy as np

from skfluct._compiled.jit import compiled
from skfluct._compiled.lanes import (
    WIDTH,
    Lanes,
    add_bundles,
    add_lower_product,
    add_scaled,
    add_upper_product,
    fma,
    gather,
    gather4,
    if_less,
    load,
    remainder,
    scatter4,
    splat,
    squared_norm,
    store,
    take,
    zero_bundle,
)
from skfluct._typing import Floats, Ints

Bundle = tuple[Lanes, ...]

_TREND_ROUNDING = 2e-14


@compiled
def new_tile(length: int) -> Floats:
    """Allocate `length` vectors, aligned so that none straddles two cache lines."""
    memory = np.empty((length + 1) * WIDTH)
    skip = -(np.int64(memory.ctypes.data) >> 3) & (WIDTH - 1)
    return memory[skip : skip + length * WIDTH]


@compiled
def write_out(tile: Floats, count: int, targets: tuple[int, ...], out: Floats) -> None:
    """Copy each lane of the tile's first `count` vectors to its own place in `out`."""
    for k in range(0, count - 3, 4):
        at = k * WIDTH
        a, b = load(tile, at), load(tile, at + WIDTH)
        scatter4(out, targets, k, (a, b, load(tile, at + 2 * WIDTH), load(tile, at + 3 * WIDTH)))
    for k in range(count & ~3, count):
        for lane in range(WIDTH):
            out[targets[lane] + k] = tile[k * WIDTH + lane]


@compiled
def _build_profile(
    width: tuple[int, ...],
    data: Floats,
    at: tuple[int, ...],
    trend: Floats,
    pivot: float,
    basis: Floats,
    tile: Floats,
) -> tuple[Bundle, Lanes, Lanes]:
    """Fill the tile with the profile.

    Return the first segment's projections and Σy², and the Σy² that the rounding of the removed
    trend could make alone. A profile that small has no digits to lose, so it raises no doubt.
    """
    n, points = trend.shape[1], basis.shape[1]
    level = gather(data, at, 0) * splat(pivot)
    fit = zero_bundle(width)
    for t in range(0, n - 3, 4):
        a, b, c, d = gather4(data, at, t)
        a, b, c, d = a - level, b - level, c - level, d - level
        store(tile, (t + 1) * WIDTH, a)
        store(tile, (t + 2) * WIDTH, b)
        store(tile, (t + 3) * WIDTH, c)
        store(tile, (t + 4) * WIDTH, d)
        fit = add_scaled(add_scaled(fit, trend, t, a), trend, t + 1, b)
        fit = add_scaled(add_scaled(fit, trend, t + 2, c), trend, t + 3, d)
    for t in range(n & ~3, n):
        a = gather(data, at, t) - level
        store(tile, (t + 1) * WIDTH, a)
        fit = add_scaled(fit, trend, t, a)

    y, energy, projections = splat(0.0), splat(0.0), zero_bundle(width)
    store(tile, 0, y)
    for t in range(1, points):
        y = y + remainder(load(tile, t * WIDTH), fit, trend, t - 1)
        store(tile, t * WIDTH, y)
        projections = add_scaled(projections, basis, t, y)
        energy = fma(y, y, energy)
    for t in range(points, n + 1):
        y = y + remainder(load(tile, t * WIDTH), fit, trend, t - 1)
        store(tile, t * WIDTH, y)
    return projections, energy, squared_norm(fit) * splat((_TREND_ROUNDING * n) ** 2)


@compiled
def fit_residuals(
    width: tuple[int, ...],
    data: Floats,
    starts: Ints,
    targets: Ints,
    trend: Floats,
    pivot: float,
    basis: Floats,
    whole: bool,
    out: Floats,
) -> None:
    """DFA, one segment per job: write its f², or with `whole` all of its residuals."""
    points = basis.shape[1]
    tile = new_tile(points)
    for job in range(0, len(starts), WIDTH):
        projections, _, _ = _build_profile(
            width, data, take(starts, job), trend, pivot, basis, tile
        )
        energy = splat(0.0)
        for t in range(points):
            residual = remainder(load(tile, t * WIDTH), projections, basis, t)
            store(tile, t * WIDTH, residual)
            energy = fma(residual, residual, energy)
        if not whole:
            store(tile, 0, energy * splat(1 / points))
        write_out(tile, points if whole else 1, take(targets, job), out)


@compiled
def _shift(projections: Bundle, shift: Floats, periodic: bool, old: Lanes, new: Lanes) -> Bundle:
    """Move the segment on by one sample: add ``shift @ (*projections, old, new)``."""
    m = len(projections)
    change = add_scaled(add_scaled(zero_bundle(projections), shift, m, old), shift, m + 1, new)
    change = add_lower_product(change, shift, projections)
    if periodic:  # shifting a polynomial only adds lower ones
        change = add_upper_product(change, shift, projections)
    return add_bundles(projections, change)


@compiled
def slide_fit(
    width: tuple[int, ...],
    data: Floats,
    starts: Ints,
    targets: Ints,
    trend: Floats,
    pivot: float,
    basis: Floats,
    shift: Floats,
    periodic: bool,
    step: int,
    doubt: float,
    out: Floats,
) -> None:
    """DFA, several segments per job: write each f², or NaN if it is under `doubt` times the
    largest Σy² so far, which sets the size of the rounding errors."""
    points, moves = basis.shape[1], trend.shape[1] + 1 - basis.shape[1]
    tile = new_tile(points + moves + 1)
    store(tile, (points + moves) * WIDTH, splat(0.0))
    for job in range(0, len(starts), WIDTH):
        at = take(starts, job)
        projections, energy, floor = _build_profile(width, data, at, trend, pivot, basis, tile)
        peak, due, count = energy, 0, 0
        for t in range(moves + 1):
            old, new = load(tile, t * WIDTH), load(tile, (t + points) * WIDTH)
            if t == due:  # results overwrite the part of the profile that has been left behind
                residual = energy - squared_norm(projections)
                f2 = _vouch(residual * splat(1 / points), residual, peak, floor, doubt)
                store(tile, count * WIDTH, f2)
                due, count = due + step, count + 1
            projections = _shift(projections, shift, periodic, old, new)
            energy = fma(new - old, new + old, energy)
            peak = if_less(peak, energy, energy, peak)
        write_out(tile, count, take(targets, job), out)


@compiled
def slide_point(
    width: tuple[int, ...],
    data: Floats,
    starts: Ints,
    targets: Ints,
    trend: Floats,
    pivot: float,
    basis: Floats,
    shift: Floats,
    point: int,
    step: int,
    doubt: float,
    out: Floats,
) -> None:
    """DMA: write each segment's residual at `point`, or NaN if its square is under `doubt` times
    the job's Σy² so far."""
    points, moves = basis.shape[1], trend.shape[1] + 1 - basis.shape[1]
    tile = new_tile(points + moves + 1)
    store(tile, (points + moves) * WIDTH, splat(0.0))
    readout = basis[:, point : point + 1].copy()
    for job in range(0, len(starts), WIDTH):
        projections, peak, floor = _build_profile(
            width, data, take(starts, job), trend, pivot, basis, tile
        )
        due, count = 0, 0
        for t in range(moves + 1):
            old, new = load(tile, t * WIDTH), load(tile, (t + points) * WIDTH)
            if t == due:
                residual = remainder(load(tile, (t + point) * WIDTH), projections, readout, 0)
                if doubt > 0:
                    residual = _vouch(residual, residual * residual, peak, floor, doubt)
                store(tile, count * WIDTH, residual)
                due, count = due + step, count + 1
            projections = _shift(projections, shift, False, old, new)
            if doubt > 0:
                peak = fma(new, new, peak)
        write_out(tile, count, take(targets, job), out)


@compiled
def slide_taps(
    width: tuple[int, ...],
    data: Floats,
    starts: Ints,
    targets: Ints,
    trend: Floats,
    pivot: float,
    taps: Floats,
    spacing: int,
    step: int,
    doubt: float,
    out: Floats,
) -> None:
    """FA and Haar: write each segment's Σ taps[k]·y(k·spacing), or NaN as in `slide_point`."""
    count = (trend.shape[1] - (len(taps) - 1) * spacing) // step + 1
    tile = new_tile(trend.shape[1] + 1)
    for job in range(0, len(starts), WIDTH):
        # With `trend` as the basis, Σy² is that of the whole job. The projections are not used.
        _, energy, floor = _build_profile(width, data, take(starts, job), trend, pivot, trend, tile)
        for segment in range(count):
            value = splat(0.0)
            for k in range(len(taps)):
                y = load(tile, (segment * step + k * spacing) * WIDTH)
                value = fma(splat(taps[k]), y, value)
            store(tile, segment * WIDTH, _vouch(value, value * value, energy, floor, doubt))
        write_out(tile, count, take(targets, job), out)


@compiled
def _vouch(value: Lanes, square: Lanes, energy: Lanes, floor: Lanes, doubt: float) -> Lanes:
    limit = if_less(floor, energy, energy * splat(doubt), splat(-np.inf))
    return if_less(square, limit, splat(np.nan), value)
