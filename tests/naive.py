"""Slow, obvious versions of the methods, from their original definitions.

Nothing here comes from the package.
"""

from math import comb

import numpy as np
import pywt


def fit_residual(profile, order, periods=()):
    t = np.arange(len(profile))
    columns = list(np.polynomial.legendre.legvander(np.linspace(-1, 1, len(t)), order).T)
    for period in periods:
        columns += [np.sin(2 * np.pi * t / period), np.cos(2 * np.pi * t / period)]
    design = np.column_stack(columns)
    return profile - design @ np.linalg.lstsq(design, profile, rcond=None)[0]


def dfa(order, periods=()):
    return lambda segment, s: fit_residual(np.cumsum(segment), order, periods) / np.sqrt(s)


def dma(order, position="centered"):
    def residual(segment, s):
        point = {"centered": (s - 1) // 2, "backward": s - 1, "forward": 0}[position]
        return fit_residual(np.cumsum(segment), order)[[point]]

    return residual


def fa():
    return lambda segment, s: np.array([segment.sum()])


def haar(order):
    def coefficient(segment, s):
        sums = segment.reshape(order + 1, -1).sum(axis=1)
        return (-1) ** order * np.diff(sums, order) * np.sqrt((order + 1) / comb(2 * order, order))

    return coefficient


def daubechies(order):
    wavelet = pywt.Wavelet(f"db{order}")

    def coefficient(segment, s):
        for _ in range(int(np.log2(s)) - 1):
            segment = np.convolve(segment, wavelet.dec_lo, "valid")[::2]
        return np.convolve(segment, wavelet.dec_hi, "valid") * np.sqrt(s)

    return coefficient


def starts(n, span, step, both_ends=False):
    forward = list(range(0, n - span + 1, step))
    return forward + [n - span - start for start in forward[::-1]] * both_ends


def residuals(rule, x, s, step, *, span=None, both_ends=False, center=True):
    """What is left of each complete segment, one a row."""
    x, span = np.asarray(x, float), span or s
    x = x - np.nanmean(x) if center else x
    segments = [x[start : start + span] for start in starts(len(x), span, step, both_ends)]
    return np.array([rule(part, s) for part in segments if not np.isnan(part).any()])


def fluctuations(*args, **kwargs):
    return np.array([row @ row for row in residuals(*args, **kwargs)])


def alpha(scales, f2):
    return np.polyfit(np.log(scales), np.log(f2), 1)[0] / 2


def clean_intervals(x, low, high, tolerance, window):
    x = np.where((x < low) | (x > high), np.nan, x)
    kept = np.flatnonzero(~np.isnan(x))
    result = x.copy()
    for rank, index in enumerate(kept):
        first = max(0, min(rank - window // 2, len(kept) - window))
        median = np.median(x[kept[first : first + window]])
        if abs(x[index] - median) > tolerance * median:
            result[index] = np.nan
    return result
