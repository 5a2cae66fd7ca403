"""The covariance of F̂² between scales, for the segments that a track really has."""

from itertools import combinations_with_replacement
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import exprel

from skfluct._compiled.layout import COUNT, START, WHOLE, lay_runs
from skfluct._compiled.pairs import sum_over_pairs
from skfluct._exponents.families import Family
from skfluct._exponents.segment_pairs import N_NODES, first_distance, pair_tables
from skfluct._kernels.base import Kernel
from skfluct._scales import first_valid, nearest_valid, step_at
from skfluct._typing import Floats, Ints

if TYPE_CHECKING:
    from skfluct._method import DetrendingMethod

# Longer segments are represented by the same method at a scale a power of two smaller.
_RESOLUTION = 128
_MAX_SPAN = 512


class ScaleCovariance:
    """Cov(F̂²(s), F̂²(s′))/(F²(s) F²(s′)) of a Gaussian family, at its nodes of α."""

    def __init__(
        self, method: "DetrendingMethod", scales: Ints, spans: list[int], family: Family
    ) -> None:
        self.spans, self.alphas = spans, family.nodes(N_NODES)
        self.steps = np.array([step_at(method, s) for s in scales.tolist()], np.int64)
        self.directions = (False, True)[: 1 + bool(method.both_ends)]

        stand_ins = _StandIns(method, scales.tolist(), spans)
        found = {
            (i, j): pair
            for i, j in combinations_with_replacement(range(len(scales)), 2)
            if (pair := stand_ins.pair(i, j))
        }
        kernels = [(a, b) for a, b, _ in found.values()]
        tables = pair_tables(kernels, family)
        sizes = np.array([len(table) for table in tables])
        firsts = [first_distance(a, b) for a, b in kernels]
        self.pairs = np.column_stack([list(found), np.cumsum(sizes) - sizes, sizes, firsts])
        self.stretches = np.array([stretch for _, _, stretch in found.values()])
        self.tables = np.concatenate(tables)

        # Past the table the covariance falls as a power of the distance: by two degrees for each
        # vanishing moment of either kernel. That matters for one moment only, as α nears 2.
        moments = np.array(
            [stand_ins.moments[a.key] + stand_ins.moments[b.key] for a, b in kernels]
        )
        self.slow = np.flatnonzero(moments < 4)
        self.powers = 4 * self.alphas - 4 - 2 * moments[self.slow, None]
        self.reach = ((sizes - 1) / 2 * self.stretches)[self.slow, None]
        self.last = np.array([table[0] + table[-1] for table in tables])[self.slow]

    def at_nodes(self, length: int, stretches: Ints | None) -> Floats:
        """Return an array (nodes, scales, scales). `stretches` are those between the gaps."""
        parts = np.array([[0, length]]) if stretches is None else stretches
        layout = np.column_stack([np.zeros(len(parts), np.int64), parts]), np.array([0, length])
        groups = [
            lay_runs(*layout, span, step, 1, (0, WHOLE, from_end))
            for span, step in zip(self.spans, self.steps.tolist(), strict=True)
            for from_end in self.directions
        ]
        runs, ends = np.concatenate(groups), np.cumsum([0, *map(len, groups)])
        n, width = len(self.spans), len(self.directions)
        edges = ends[np.arange(n)[:, None] * width + np.arange(width + 1)]
        sums = sum_over_pairs(runs, edges, self.steps, self.pairs, self.stretches, self.tables)
        counts = np.add.reduceat(runs[:, COUNT], edges[:, 0]).astype(float)
        i, j = self.pairs[:, 0], self.pairs[:, 1]
        sums /= (counts[i] * counts[j])[:, None]

        if len(self.slow):
            stops = runs[:, START] + runs[:, COUNT] * np.repeat(self.steps, np.diff(ends[::width]))
            extents = np.maximum.reduceat(stops, edges[:, 0]) - runs[edges[:, 0], START]
            sums[self.slow] += self._far_pairs((extents[i] + extents[j])[self.slow, None] / 2)
        covariance = np.zeros((N_NODES, n, n))
        covariance[:, i, j] = covariance[:, j, i] = sums.T
        return covariance

    def _far_pairs(self, extent: Floats) -> Floats:
        """Integrate the power law against the share of pairs at δ, (1 − δ/extent)/extent."""
        near = np.minimum(1, self.reach / extent)
        log = -np.log(near)
        first, second = (log * exprel((self.powers + k) * log) for k in (1, 2))
        return self.last * near * (first - near * second)


class _StandIns:
    """Short kernels that stand for a pair of scales, both shrunk by the same factor."""

    def __init__(self, method: "DetrendingMethod", scales: list[int], spans: list[int]) -> None:
        self.method, self.scales, self.spans = method, scales, spans
        self.smallest = first_valid(method, 1)
        self.kernels: dict[tuple[int, int], Kernel] = {}
        self.moments: dict[object, int] = {}

    def pair(self, i: int, j: int) -> tuple[Kernel, Kernel, float] | None:
        """Return the stand-ins and the factor, or None for scales too far apart to correlate."""
        small, large, shrink = self.scales[i], self.scales[j], 1
        while self.spans[j] > _RESOLUTION * shrink and large >= 4 * shrink * self.smallest:
            shrink *= 2
        if small < (self.smallest - 0.5) * shrink:
            return None
        a, b = (nearest_valid(self.method, s / shrink) for s in (small, large))
        return self._kernel(a, shrink), self._kernel(b, shrink), (small + large) / (a + b)

    def _kernel(self, s: int, shrink: int) -> Kernel:
        if (s, shrink) not in self.kernels:
            kernel = self.kernels[s, shrink] = self.method._kernel(s, shrink)
            if kernel.span > _MAX_SPAN:
                raise ValueError(
                    f"Calibration needs the method's small scales to have segments of at most "
                    f"{_MAX_SPAN} samples, but scale {s} has {kernel.span}. Use model=None, "
                    "without alpha_se and gof_pvalue."
                )
            weights = kernel.weights()
            response = np.linalg.norm(weights @ np.linspace(-1, 1, kernel.span))
            self.moments[kernel.key] = 1 if response > 1e-9 * np.linalg.norm(weights) else 2
        return self.kernels[s, shrink]
