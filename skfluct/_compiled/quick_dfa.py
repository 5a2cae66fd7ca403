"""Σ f²_ν of DFA up to order 3 in one pass per scale, with no tables and no stores.

The residual sum of squares is Σy² less the squared projections of the profile y on the discrete
Chebyshev polynomials, and those follow from repeated running sums of y. The subtraction cancels
under a strong trend, so sums that have lost too many digits come back as NaN.
"""

import numpy as np

from skfluct._compiled.jit import compiled
from skfluct._compiled.lanes import (
    WIDTH,
    Lanes,
    fma,
    gather4,
    if_less,
    lane_numbers,
    progression,
    splat,
    total,
)
from skfluct._compiled.layout import COUNT, START, TRACK, lay_runs
from skfluct._typing import Floats, Ints

MAX_ORDER = 3
MIN_SCALE = 4

# Up to this scale a segment is measured from its own first sample, above it from the series' mean.
_LOCAL_PIVOT = 128
# Rounding error of the projections, by order, over the relative error of 1e-9 that is accepted.
_DOUBT = (1e-7, 3e-7, 13e-7, 63e-7)


@compiled
def _advance(sums: tuple[Lanes, ...], x: Lanes, pivot: Lanes, one: Lanes) -> tuple[Lanes, ...]:
    # Multiplying by a 1 that the compiler cannot see moves additions to the idle FMA units.
    y, energy, s0, s1, s2, s3 = sums
    y = y + fma(x, one, pivot)
    s0 = s0 + y
    s1 = s1 + s0
    s2 = fma(s1, one, s2)
    return y, fma(y, y, energy), s0, s1, s2, s3 + s2


@compiled
def quick_sums(
    data: Floats,
    bounds: Ints,
    stretches: Ints,
    means: Floats,
    terms: tuple[float, ...],
    scales: Ints,
    steps: Ints,
    window: tuple[int, int, bool],
) -> tuple[Floats, Ints]:
    """Return Σ f²_ν and the number of segments, by track and scale.

    `terms` holds order + 1 ones: a tuple's length is known at compile time.
    """
    sums = np.zeros((len(means), len(scales)))
    counts = np.zeros((len(means), len(scales)), np.int64)
    order, zero, one = len(terms) - 1, splat(0.0), splat(terms[0])
    for column in range(len(scales)):
        s, step = scales[column], steps[column]
        n = float(s)
        norm1 = n * (n * n - 1) / 12
        norm2 = norm1 * (n * n - 4) / 15
        norm3 = norm2 * (n * n - 9) * 9 / 140
        doubt = _DOUBT[order] * np.sqrt(n)
        runs = lay_runs(stretches, bounds, s, step, WIDTH, window)
        for run in range(len(runs)):
            track, start, count = runs[run, TRACK], runs[run, START], runs[run, COUNT]
            level = splat(-means[track] if order > 0 else 0.0)
            at = progression(0, step, (count - 1) * step)
            residuals, energies = zero, zero
            for done in range(0, count, WIDTH):
                first = max(0, min(done, count - WIDTH))
                origin = start + first * step
                # The first sample only moves the whole profile, which the fit absorbs.
                _, b, c, d = gather4(data, at, origin)
                pivot = zero - b if order > 0 and s <= _LOCAL_PIVOT else level
                y = b + pivot
                state = _advance((y, y * y, y, y, y, y), c, pivot, one)
                state = _advance(state, d, pivot, one)
                for t in range(origin + 4, origin + s - 3, 4):
                    a, b, c, d = gather4(data, at, t)
                    state = _advance(_advance(state, a, pivot, one), b, pivot, one)
                    state = _advance(_advance(state, c, pivot, one), d, pivot, one)
                if s & 3:
                    _, b, c, d = gather4(data, at, origin + s - 4)
                    if s & 3 > 2:
                        state = _advance(state, b, pivot, one)
                    if s & 3 > 1:
                        state = _advance(state, c, pivot, one)
                    state = _advance(state, d, pivot, one)

                _, energy, s0, s1, s2, s3 = state
                residual = fma(s0 * splat(-1 / n), s0, energy)
                if order > 0:
                    p = fma(s0, splat(-(n + 1) / 2), s1)
                    residual = fma(p * splat(-1 / norm1), p, residual)
                if order > 1:
                    p = fma(fma(s0, splat(-(n + 1) / 6), s1), splat(-(n + 2)), s2 + s2)
                    residual = fma(p * splat(-1 / norm2), p, residual)
                if order > 2:
                    p = fma(fma(s0, splat(-(n + 1) / 12), s1), splat(-(n + 2) / 5), s2)
                    p = fma(p, splat(-3 * (n + 3)), s3 * splat(6.0))
                    residual = fma(p * splat(-1 / norm3), p, residual)
                if count - done < WIDTH:  # some lanes repeat a segment
                    lanes = lane_numbers() + splat(float(first))
                    residual = if_less(lanes, splat(float(done)), zero, residual)
                    residual = if_less(lanes, splat(float(count)), residual, zero)
                residuals = residuals + residual
                energies = energies + energy
            result = total(residuals)
            sums[track, column] += result / n if result >= doubt * total(energies) else np.nan
            counts[track, column] += count
    return sums, counts
