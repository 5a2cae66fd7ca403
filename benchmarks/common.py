"""Timing and printing."""

import time

import numpy as np


def race(*calls, rounds=7, budget=6.0):
    """Return each call's best time after a warm-up. They take turns, and so share any noise."""
    best, spent = [np.inf] * len(calls), [0.0] * len(calls)
    for done in range(rounds + 1):
        for k, call in enumerate(calls):
            if done < 2 or spent[k] < budget:
                start = time.perf_counter()
                call()
                elapsed = time.perf_counter() - start
                spent[k] += elapsed
                best[k] = min(best[k], elapsed) if done else np.inf
    return best


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def antropy_scales(n):
    """The distinct ⌊4·1.2ᵏ⌋, while 4·1.2ᵏ ≤ n/10."""
    return np.unique([int(4 * 1.2**k) for k in range(200) if 4 * 1.2**k <= n / 10])


def table(title, *columns):
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
