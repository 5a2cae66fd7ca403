"""α with unknown short-range correlation: the posterior mean over many explanations of ln F̂².

An explanation is a candidate spectrum times exp(Σ c_k cos kω), with c_k ~ N(0, (τ·0.7^(k−1))²),
for what no candidate describes. To first order that factor only adds to the covariance.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg
from scipy.special import chdtrc

from skfluct._exponents.calibrated import ModelFit, Sample, thin
from skfluct._exponents.candidates import Candidates
from skfluct._exponents.families import Family
from skfluct._exponents.jackknife import inflation, robust_error
from skfluct._exponents.lines import fit_slope
from skfluct._exponents.sampling import Model, recall_for
from skfluct._exponents.spectra import ALPHA_STEP, ALPHAS
from skfluct._measure.setting import Setting
from skfluct._support.arrays import Floats, Ints
from skfluct._support.lazy import lazy

_TAUS = np.array([0, 0.1, 0.3, 1, 3])
_LOG_PRIORS = np.log([0.5, 0.22, 0.15, 0.09, 0.04])
_DECAY = 0.7
_RIDGE = 0.003
_EDGE = 1.5 * ALPHA_STEP
# After a first weighing, so many of the best candidates give the covariance for the second, and
# those this far below the best, in the logarithm, are dropped.
_BLENDED, _HOPELESS = 24, 25


class _Fit(NamedTuple):
    alpha: float
    error: float
    pvalue: float
    curve: Floats


def fit_mixture(setting: Setting, family: Family, scales: Ints, sample: Sample) -> ModelFit:
    """Fit ln F̂² of each track. `family` gives the covariance for the segments that it has."""
    kept = thin(scales)
    model, logs = Model.recall(setting, family, scales[kept]), sample.logs[:, kept]
    candidates = recall_for(setting, scales[kept], "candidates", lambda: Candidates(model.kernels))
    result, curve = np.full((3, len(logs)), np.nan), np.full(logs.shape, np.nan)
    upper = len(kept) // 2
    far_slopes = fit_slope(np.log(scales[kept][upper:]), logs[:, upper:]) / 2
    for rows, errors in model.errors(sample.shapes):
        slopes = np.clip(model.match_slope(logs[rows], scales[kept] ** -0.5), 0.3, 1.5)
        starts = np.abs(ALPHAS - slopes[:, None]).argmin(axis=1)
        covariances, biases = errors.covariance(ALPHAS[starts]), errors.bias(ALPHAS[starts])
        for row, start, covariance, bias in zip(rows, starts, covariances, biases, strict=True):
            joined = sample.shapes[row].joined
            rises = candidates.rises if joined is None else candidates.joined_rises(joined)
            scores = None if sample.scores is None else sample.scores[row, kept]
            if scores is not None and np.isnan(scores).any():  # too short for blocks
                scores = None
            y = logs[row] - bias
            found = _fit(candidates, rises, y, start, covariance, model.covariance.ridge, scores)
            if _is_inside(found, family, far_slopes[row]):
                result[:, row], curve[row] = found[:3], found.curve + bias
    return ModelFit(result[0], result[1], result[2], curve)


def _is_inside(found: _Fit, family: Family, far_slope: float) -> bool:
    """A mean stays clear of a bound even if the truth is past it, which the large scales show."""
    alpha, error, low, high = found.alpha, found.error, family.low + _EDGE, family.high - _EDGE
    below = alpha - 3 * error < low and far_slope < low
    above = alpha + 3 * error > high and far_slope > high + 2 * error
    return low < alpha < high and not (below or above)


def _fit(
    candidates: Candidates,
    rises: Floats,
    y: Floats,
    start: int,
    covariance: Floats,
    ridge: float,
    scores: Floats | None,
) -> _Fit:
    """Weigh with the covariance of the candidate `start`, and again with that of the best."""
    spread, spectra = np.sqrt(covariance.diagonal()), candidates.spectra
    values, vectors = np.linalg.eigh(covariance / np.outer(spread, spread))
    root = spread[:, None] * vectors * np.sqrt(np.abs(values) + ridge + _RIDGE)
    answers, shape = candidates.respond(np.array([start]), np.ones(1))
    plain, residuals = np.linalg.solve(shape, root), np.diff(y)[:, None] - rises

    def weigh(answers: Floats, shape: Floats, among: Ints | slice) -> _Posterior:
        root = np.diff(shape @ plain, axis=0)
        covariance = root @ root.T
        if scores is not None:
            white = np.linalg.solve(np.linalg.cholesky(covariance), np.diff(scores, axis=0))
            covariance *= inflation(white.T[:, None], len(white), scores[0], spread[0] ** 2)
        wobble = np.diff(answers, axis=0) * _DECAY ** np.arange(answers.shape[1])
        slopes, log_priors = candidates.slopes[:, among], spectra.log_priors[among]
        return _Posterior(residuals[:, among], slopes, log_priors, covariance, wobble)

    logs = weigh(answers, shape, slice(None)).logs
    among = np.flatnonzero(logs.max(axis=0) > -_HOPELESS)
    weights = np.exp(logs[:, among].clip(-2 * _HOPELESS)).sum(axis=0)
    best = np.argsort(weights)[-_BLENDED:]
    posterior = weigh(*candidates.respond(among[best], weights[best]), among)

    alpha, error, gradient = posterior.exponent(spectra.alphas[among], spectra.spreads[among])
    if scores is not None:
        error = float(robust_error(error, gradient @ np.diff(scores, axis=0)))
    curve = y - np.append(0, np.cumsum(posterior.noise()))
    curve += np.average(y - curve, weights=spread**-2.0)
    return _Fit(alpha, error, posterior.pvalue(), curve)


class _Posterior:
    """The weight of each τ and candidate, with the distance to the candidate's α integrated out.

    Attributes
    ----------
    logs : the logarithms of the weights, relative to the largest.
    shifts, certainties : the mean and the inverse variance of that distance, in spreads.
    """

    def __init__(
        self, residuals: Floats, slopes: Floats, priors: Floats, covariance: Floats, wobble: Floats
    ) -> None:
        # In these coordinates the covariance is diagonal at every τ.
        sizes, self.axes = linalg.eigh(wobble @ wobble.T, covariance, check_finite=False)
        self.precisions = precisions = 1 / (1 + np.outer(_TAUS**2, np.maximum(sizes, 0)))
        self.covariance, self.z, self.s = covariance, self.axes.T @ residuals, self.axes.T @ slopes
        along = precisions @ (self.z * self.s)
        self.certainties = 1 + precisions @ (self.s * self.s)
        self.shifts = along / self.certainties
        self.chi2 = precisions @ (self.z * self.z) - along * self.shifts
        self.logs = priors - (self.chi2 + np.log(self.certainties)) / 2
        self.logs += (_LOG_PRIORS + np.log(precisions).sum(axis=1) / 2)[:, None]
        self.logs -= self.logs.max()

    @lazy
    def weights(self) -> Floats:
        weights = np.exp(self.logs.clip(-2 * _HOPELESS))
        return weights / weights.sum()

    def exponent(self, centers: Floats, spreads: Floats) -> tuple[float, float, Floats]:
        """Return the mean of α, its standard deviation, and the mean's gradient by the rises."""
        alphas = centers + spreads * self.shifts
        alpha = np.vdot(self.weights, alphas)
        moments = self.weights * (alphas - alpha)
        pulls = self.weights * spreads / self.certainties
        variance = np.vdot(moments, alphas - alpha) + pulls.sum(axis=0) @ spreads
        gradient = self._combine(-moments, pulls + moments * self.shifts)
        return alpha, np.sqrt(variance), gradient

    def pvalue(self) -> float:
        freedom = max(1, len(self.z) - 1)
        return self.weights.sum(axis=1) @ chdtrc(freedom, self.chi2.min(axis=1).clip(0))

    def noise(self) -> Floats:
        """Return the part of the rises that the explanations leave to chance."""
        return self.covariance @ self._combine(self.weights, -self.weights * self.shifts)

    def _combine(self, of_residuals: Floats, of_slopes: Floats) -> Floats:
        """Add up residuals and slopes with these factors, each over its own covariance."""
        sums = of_residuals @ self.z.T + of_slopes @ self.s.T
        return self.axes @ (sums * self.precisions).sum(axis=0)
