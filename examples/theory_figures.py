"""
Weights and kernels
===================

Draw the framework of Höll, Kiyono and Kantz: weights, kernels, and why detrending works.

Usage: ``python examples/theory_figures.py [FOLDER]``
"""

# sphinx_gallery_multi_image = "single"
import sys
from pathlib import Path

import numpy as np
from matplotlib import pyplot

from skfluct import DFA, DMA
from skfluct.processes import AR1, FBM, Trend


def two_panels(name):
    figure, axes = pyplot.subplots(1, 2, figsize=(10, 4), layout="constrained")
    figures[name] = figure
    for ax, letter in zip(axes, "ab", strict=True):
        ax.set_prop_cycle(color=["#0072B2", "#D55E00", "#009E73", "#CC79A7"])
        ax.set_title(f"({letter})", loc="left", fontweight="bold")
    return axes


figures, s = {}, 41
i = np.arange(1, s + 1)

middle, aside = two_panels("weights")
for order in (0, 2, 4):
    middle.plot(i, DMA(order).weights(s)[0], ".-", label=f"orders {order} and {order + 1}")
for order in range(4):
    aside.plot(i, np.sqrt(s) * DFA(order).weights(s)[16], ".-", label=f"order {order}")
for ax, t in ((middle, 21), (aside, 17)):
    ax.set(
        title=f"Weights of the residual at t = {t}, s = {s}", xlabel="$i$", ylabel=r"$\omega(i, t)$"
    )

for ax, method, orders in zip(
    two_panels("kernels"), (DFA, DMA), ((0, 1, 2), (0, 2, 4)), strict=True
):
    for order in orders:
        ax.plot(i - 1, method(order).lag_kernel(s), label=f"order {order}")
    ax.axhline(0, color="grey", linewidth=0.5)
    ax.set(
        title=f"{method.__name__}, s = {s}", xlabel=r"lag $\tau$", ylabel=r"$\mathcal{L}(\tau, s)$"
    )

# A later segment's second moments are the first segment's covariance, plus a difference that a
# detrending kernel must not see.
j, shift = 30, s
cases = {"Brownian motion": FBM(0.5), "AR(1) plus a ramp": AR1(0.9) + Trend(lambda t: 0.05 * t)}
for ax, (title, process) in zip(two_panels("splitting"), cases.items(), strict=True):
    mean = 0.05 * np.arange(1, 2 * s + 1) * ("ramp" in title)
    covariance = process.covariance(2 * s)
    first = covariance[j - 1, :s]
    second = (covariance + np.outer(mean, mean))[shift + j - 1, shift:]
    ax.plot(i, second, label="second segment")
    ax.plot(i, first, label="Cov$(i, j)$")
    ax.plot(i, second - first, "--", label="difference $D(i, j)$")
    ax.set(title=f"{title}, j = {j}", xlabel="$i$", ylabel=r"$\langle x(i + d)\,x(j + d)\rangle$")

for name, figure in figures.items():
    for ax in figure.axes:
        ax.legend(fontsize="small")
    figure.savefig(Path(*sys.argv[1:2], f"theory_{name}.png"), dpi=110)
    print(f"Saved theory_{name}.png")
