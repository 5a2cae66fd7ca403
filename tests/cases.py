"""The methods under test, each with its naive counterpart."""

from dataclasses import dataclass

import naive
import numpy as np

from skfluct import DFA, DMA, FA, DetrendingMethod, Wavelet


@dataclass(eq=False, repr=False)
class Cosines(DetrendingMethod):
    """A user's own method: only weights."""

    n_modes: int = 2

    def weights(self, s):
        return np.cos(np.pi * np.outer(np.arange(2, 2 + self.n_modes), np.arange(s) + 0.5) / s)


class SlowDFA(DetrendingMethod):
    """DFA2 on the general route, with a square matrix of weights."""

    def weights(self, s):
        return naive.fit_residual(np.tri(s), 2) / np.sqrt(s)


def rule_of(method):
    if isinstance(method, DFA):
        return naive.dfa(method.order, method.periods or ())
    if isinstance(method, DMA):
        return naive.dma(method.order, method.position)
    if isinstance(method, Wavelet):
        return (naive.haar if method.family == "haar" else naive.daubechies)(method.order)
    if isinstance(method, FA):
        return naive.fa()
    return lambda segment, s: method.weights(s) @ segment


def span_of(method, s):
    return (2 * method.order - 1) * (s - 1) + 1 if getattr(method, "family", "") == "db" else s


def step_of(method, s):
    if method.overlap is None:
        return 1 if isinstance(method, DMA) else s
    return max(1, s * round(100 * (1 - method.overlap)) // 100)


def naive_residuals(method, x, s):
    options = {"both_ends": method.both_ends, "center": method.center, "span": span_of(method, s)}
    return naive.residuals(rule_of(method), x, s, step_of(method, s), **options)


def naive_fluctuations(method, x, s):
    return np.array([row @ row for row in naive_residuals(method, x, s)])


def valid_from(method, s):
    while not method.is_valid_scale(s):
        s += 1
    return s


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


EVERY = [
    *(DFA(order) for order in range(8)),
    *(DMA(order, position=p) for order in range(6) for p in ("centered", "backward", "forward")),
    FA(),
    *(Wavelet(order) for order in range(1, 6)),
    *(Wavelet(order, family="db") for order in range(1, 5)),
    Cosines(),
]
TYPICAL = [DFA(), DFA(2), DMA(), DMA(2), FA(), Wavelet(), Wavelet(2, family="db"), Cosines()]
