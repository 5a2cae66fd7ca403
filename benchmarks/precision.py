"""The largest relative error of F̂² on hard input of 2²⁰ samples, against extended precision."""

import runpy
from pathlib import Path

import numpy as np
import peers
from common import noise, row, table

from skfluct import DFA, DMA

oracle = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "extended.py"))["fluctuations"]
N = 2**20
DISJOINT = np.array([16, 256, 4096, 65_536])  # divisors of N, so that both ends agree
SLIDING = [11, 101]  # the oracle's work grows as N·s


def error(ours, exact):
    return f"{np.abs(np.array(ours) / exact - 1).astype(float).max():.0e}"


def sliding(x, s, order, middle):
    chunks = (x[first : first + 2**14 + s - 1] for first in range(0, N - s + 1, 2**14))
    return np.concatenate([oracle(part, s, order, slice(None), middle) for part in chunks]).mean()


table("Relative error of F̂²", "input", "order", "DFA", "sliding DFA", "DMA", "fathon", "MFDFA")
white = noise(N)
for name, order, x in [
    ("Brownian motion", 2, white.cumsum()),
    ("noise + 1e9", 2, white + 1e9),
    ("noise + a ramp of 1e6", 2, white + np.linspace(0, 1e6, N)),
    ("one spike of 1e12", 2, white + 1e12 * (np.arange(N) == N // 3)),
    ("noise", 7, white),
]:
    exact = np.array([oracle(x, s, order, slice(None, None, s)).mean() for s in DISJOINT])
    ours = [error(DFA(order, scales=DISJOINT).analyze(x).f2, exact)]
    for method in (DFA(order, overlap=1), DMA(order)):
        f2 = method.set_params(scales=SLIDING, features="f2").fit_transform([x])[0]
        ours.append(error(f2, [sliding(x, s, order, isinstance(method, DMA)) for s in SLIDING]))
    theirs = peers.fathon_f(x, DISJOINT, order), peers.mfdfa_f(x, DISJOINT, order)[:, 0]
    row(name, order, *ours, *(error(f**2, exact) for f in theirs))
