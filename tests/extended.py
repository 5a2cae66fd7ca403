"""DFA and DMA in extended precision, from their definitions. Nothing comes from the package."""

import numpy as np


def basis(n, terms):
    t, rows = np.linspace(np.longdouble(-1), 1, n), []
    for _ in range(terms):
        row = t * rows[-1] if rows else np.ones_like(t)
        for other in rows + rows:
            row = row - other * (other @ row)
        rows.append(row / np.sqrt(row @ row))
    return np.array(rows).reshape(terms, n)


def fluctuations(x, s, order, starts, middle=False):
    """f² of the segments at `starts`: DFA's, or with `middle` centered DMA's."""
    segments = np.lib.stride_tricks.sliding_window_view(x, s)[starts].astype(np.longdouble)
    # Removing what the method ignores changes nothing, and saves digits for the sum.
    segments -= segments[:, s // 2, None].copy()
    trend, fit = basis(s, order), basis(s, order + 1)
    profile = np.cumsum(segments - segments @ trend.T @ trend, axis=1)
    residuals = profile - profile @ fit.T @ fit
    return residuals[:, s // 2] ** 2 if middle else np.mean(residuals**2, axis=1)
