"""Generalised least squares of log F̂² on a family's exact curve."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import chdtrc, digamma

from skfluct import _memo
from skfluct._exponents.covariance import ScaleCovariance
from skfluct._exponents.families import Family
from skfluct._exponents.lines import slope_weights
from skfluct._exponents.segment_pairs import N_NODES
from skfluct._kernels.base import Kernel, lag_sum
from skfluct._typing import Floats, Ints

if TYPE_CHECKING:
    from skfluct._method import DetrendingMethod

_CURVE_NODES = 41
# Scales closer than this add no information, only collinearity that spoils the χ² test.
_MIN_RATIO = 1.24
_MAX_SCALES = 24
_MAX_LINE_SCALES = 64
# No combination of scales is trusted to be steadier than this share of one scale's variance.
_MIN_EIGENVALUE = 1e-3
_ROUNDS, _STEPS = 3, 4
_CHUNK = 256

Geometry = tuple[int, Ints | None]  # a track's length, and its stretches if it has gaps


class ModelFit(NamedTuple):
    """By track, NaN where the fit ended on a bound. `level` is to be added to `model_curve`."""

    alpha: Floats
    alpha_se: Floats
    gof_pvalue: Floats
    level: Floats


def calibration_obstacle(method: "DetrendingMethod", kernels: Sequence[Kernel]) -> str | None:
    """Say why the method has no calibrated exponent or errors, if that is so."""
    subject = "model, alpha_se and gof_pvalue need"
    if method.average != "rms":
        return f"{subject} average='rms', since only that has an exact mean and covariance."
    if not all(kernel.zero_sum for kernel in kernels):
        return (
            f"{subject} a kernel whose rows sum to zero, and those of {method._label()} do not. "
            "Use DFA from order 1, centered DMA or a wavelet."
        )
    return None


def check_calibration(method: "DetrendingMethod", kernels: Sequence[Kernel]) -> None:
    if obstacle := calibration_obstacle(method, kernels):
        raise ValueError(obstacle)


def thin(scales: Ints) -> Ints:
    """Choose well-separated scales, the two ends among them; return their positions."""
    ratio = max(_MIN_RATIO, (scales[-1] / scales[0]) ** (1 / (_MAX_SCALES - 1)))
    kept = [0]
    for position in range(1, len(scales)):
        if scales[position] >= ratio * scales[kept[-1]]:
            kept.append(position)
    if len(kept) < 3:
        return np.array([0, len(scales) // 2, len(scales) - 1])
    return np.array([*kept[:-1], len(scales) - 1])


def fit_model(
    method: "DetrendingMethod", family: Family, scales: Ints, logs: Floats, shapes: list[Geometry]
) -> ModelFit:
    """Fit ln F̂² of each track, which must be finite.

    The weights depend on α, so they are renewed a fixed number of times. With no test of
    convergence, the result is a smooth function of the data.
    """
    kept = thin(scales)
    model, logs = _Model(method, family, scales[kept]), logs[:, kept]
    result = np.empty((4, len(logs)))
    for rows, errors in model.errors(shapes):
        y = logs[rows] - logs[rows].mean(axis=1, keepdims=True)
        alpha = model.match_slope(y, 1 / scales[kept])
        for _ in range(_ROUNDS):
            bias, covariance = errors.at(alpha)
            whiten = _whitener(covariance)
            for _ in range(_STEPS):
                residual = np.einsum("nij,nj->ni", whiten, y - bias - model.curve(alpha))
                slope = np.einsum("nij,nj->ni", whiten, model.curve(alpha, 1))
                information, score = (slope * slope).sum(axis=1), (slope * residual).sum(axis=1)
                alpha = np.clip(alpha + score / information, *model.bounds)
        chi2 = np.maximum(0, (residual * residual).sum(axis=1) - score**2 / information)
        inside = (alpha > model.bounds[0]) & (alpha < model.bounds[1])
        precision = 1 / np.einsum("nii->ni", covariance)
        level = np.average(logs[rows] - bias - model.curve(alpha), axis=1, weights=precision)
        fitted = alpha, information**-0.5, chdtrc(len(kept) - 2, chi2), level
        result[:, rows] = np.where(inside, fitted, np.nan)
    return ModelFit(*result)


def model_curve(method: "DetrendingMethod", family: Family, scales: Ints, alpha: Floats) -> Floats:
    """Return the family's ln F²(s) for each α, less its value at the smallest scale."""
    return _spline([method._kernel(s) for s in scales.tolist()], family)(alpha)


def line_error(
    method: "DetrendingMethod", family: Family, scales: Ints, logs: Floats, shapes: list[Geometry]
) -> Floats:
    """Return the spread of the plain line's α̂, for the family's member with the slope observed."""
    x = np.log(scales)
    weights, kept = slope_weights(x) / 2, np.arange(len(x))
    if len(x) > _MAX_LINE_SCALES:  # each scale hands its weight to the two kept around it
        targets = np.linspace(x[0], x[-1], _MAX_LINE_SCALES)
        kept = np.unique(np.minimum(np.searchsorted(x, targets), len(x) - 1))
        weights = np.array([weights @ np.interp(x, x[kept], unit) for unit in np.eye(len(kept))])
    model, result = _Model(method, family, scales[kept]), np.empty(len(logs))
    for rows, errors in model.errors(shapes):
        _, covariance = errors.at(model.match_slope(logs[rows][:, kept], np.ones(len(kept))))
        result[rows] = np.sqrt(np.einsum("nij,i,j->n", covariance, weights, weights))
    return result


class _Model:
    """A family's ln F²(s) as a function of α, up to a constant, and the errors around it."""

    def __init__(self, method: "DetrendingMethod", family: Family, scales: Ints) -> None:
        kernels = [method._kernel(s) for s in scales.tolist()]
        check_calibration(method, kernels)
        self.scales, self.nodes = scales, family.nodes(_CURVE_NODES)
        self.bounds = self.nodes[0], self.nodes[-1]
        self.curve = _spline(kernels, family)
        self.covariance = ScaleCovariance(method, scales, [k.span for k in kernels], family)

    def match_slope(self, logs: Floats, importance: Floats) -> Floats:
        """Find the α whose curve has the same weighted slope as each row."""
        x = np.log(self.scales)
        weights = importance * (x - np.average(x, weights=importance))
        expected = np.maximum.accumulate(self.curve(self.nodes) @ weights)
        return np.interp(np.einsum("ni,i->n", logs, weights), expected, self.nodes)

    def errors(self, shapes: list[Geometry]) -> Iterator[tuple[Ints, "_Errors"]]:
        """Go through the tracks in chunks, computing each distinct geometry of a chunk once."""
        order = np.argsort([length for length, _ in shapes], kind="stable")
        for first in range(0, len(order), _CHUNK):
            rows = order[first : first + _CHUNK]
            known: dict[tuple[int, bytes | None], int] = {}
            tables, which = [], []
            for length, stretches in (shapes[row] for row in rows):
                key = length, None if stretches is None else stretches.tobytes()
                if key not in known:
                    known[key] = len(tables)
                    tables.append(self.covariance.at_nodes(length, stretches))
                which.append(known[key])
            yield rows, _Errors(self.covariance.alphas, np.array(tables), np.array(which))


class _Errors:
    """The bias and the covariance of ln F̂² for some tracks, at any α."""

    def __init__(self, nodes: Floats, tables: Floats, which: Ints) -> None:
        variances = np.einsum("...ii->...i", tables)
        spreads = np.sqrt(variances)
        self.correlations = tables / spreads[..., None] / spreads[..., None, :]
        self.nodes, self.log_variances, self.which = nodes, np.log(variances), which

    def at(self, alpha: Floats) -> tuple[Floats, Floats]:
        # Cubic interpolation between the four nearest nodes.
        place = (alpha - self.nodes[0]) / (self.nodes[1] - self.nodes[0])
        first = np.clip(place.astype(int) - 1, 0, N_NODES - 4)
        a, b, c, d = (place - first - k for k in range(4))
        weights = np.column_stack([-b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6])
        near = self.which[:, None], first[:, None] + np.arange(4)
        variance = np.exp(np.einsum("nk,nki->ni", weights, self.log_variances[near]))
        correlation = np.einsum("nk,nkij->nij", weights, self.correlations[near])

        # F̂²/F² is close to a gamma variable of mean 1 and this variance.
        bias = digamma(1 / variance) + np.log(variance)
        spread = np.sqrt(variance * (1 + variance**2 * 0.6))
        return bias, correlation * spread[:, :, None] * spread[:, None, :]


def _whitener(covariance: Floats) -> Floats:
    """Return matrices that make the errors independent and remove a common constant."""
    spread = np.sqrt(np.einsum("nii->ni", covariance))[:, None, :]
    values, vectors = np.linalg.eigh(covariance / spread / spread.transpose(0, 2, 1))
    values = np.hypot(values, _MIN_EIGENVALUE)
    whiten = vectors.transpose(0, 2, 1) / np.sqrt(values)[:, :, None] / spread
    constant = whiten.sum(axis=2)
    constant /= np.linalg.norm(constant, axis=1, keepdims=True)
    return whiten - constant[:, :, None] * np.einsum("ni,nij->nj", constant, whiten)[:, None, :]


def _spline(kernels: list[Kernel], family: Family) -> CubicSpline:
    """Interpolate ln F² over α, relative to the first kernel's."""
    nodes = family.nodes(_CURVE_NODES)

    def compute() -> Floats:
        lag_kernels = [kernel.lag_kernel() for kernel in kernels]
        result = np.empty((len(nodes), len(kernels)))
        for row, alpha in enumerate(nodes):
            variogram = family.variogram(alpha, max(map(len, lag_kernels)))
            for column, lags in enumerate(lag_kernels):
                result[row, column] = lag_sum(
                    lags, variogram[len(lags) - 1] - variogram[: len(lags)]
                )
        return np.log(result / result[:, :1])

    key = "curve", family.name, *(kernel.key for kernel in kernels)
    return CubicSpline(nodes, _memo.recall(key, compute))
