"""What some kernels would measure on each of the spectra that `model="auto"` weighs."""

from functools import cached_property

import numpy as np

from skfluct._exponents.band_sums import SpectralSums
from skfluct._exponents.families import FAMILIES
from skfluct._exponents.joins import Joins
from skfluct._exponents.spectra import Spectra
from skfluct._kernels.base import Kernel
from skfluct._support import memo
from skfluct._support.arrays import Floats, Ints

_N_COSINES = 8


class Candidates:
    """A candidate is a spectrum, seen by its *rises*: how ln F² grows from kernel to kernel.

    Those are all that is left once the level is unknown.

    Attributes
    ----------
    rises, slopes : by pair of kernels and candidate; and what one spread of α adds to them.
    """

    def __init__(self, kernels: list[Kernel]) -> None:
        spans = np.array([kernel.span for kernel in kernels])
        bands = SpectralSums(FAMILIES["arfima"], int(spans.max()))
        self.kernels, self.omega, self.widths = kernels, bands.omega, np.diff(bands.edges)
        self.powers = np.array([bands.power(kernel) for kernel in kernels])
        self.cosines = np.cos(np.outer(self.omega, np.arange(1, 1 + _N_COSINES)))
        # The covariance's integral may diverge at the lowest frequencies, so those are faded out.
        self.fade = 1 / np.sqrt((1 + (self.omega * spans[:, None]) ** -2.0) * self.widths)
        self.spectra = memo.recall(("candidates", len(self.omega)), lambda: Spectra(self.omega))
        self.f2 = self.spectra.integrate(self.powers)
        rises = np.diff(np.log(self.f2))
        self.rises, self.slopes = rises.T.copy(), self.spectra.differentiate(rises).T.copy()
        self.nbytes = 3 * self.f2.nbytes + 2**22  # and the joins, if they come

    def respond(self, chosen: Ints, weights: Floats) -> tuple[Floats, Floats]:
        """Return how ln F² of a blend answers to factors exp(cos kω), and its covariance's shape.

        The second is a lower Cholesky factor, for sliding segments in an endless series.
        """
        shares = self.powers * self.spectra.blend(chosen, weights)
        shares /= shares.sum(axis=1, keepdims=True)
        faded = shares * self.fade
        covariance = faded @ faded.T
        covariance += np.diag(0.003 * covariance.diagonal())
        return shares @ self.cosines, np.linalg.cholesky(covariance)

    def joined_rises(self, stretches: Ints) -> Floats:
        """Return `rises` for a series that was joined from these (begin, end)."""
        joins, variograms = self._joins
        f2 = np.maximum(self.f2 + variograms @ joins.change(stretches), 1e-3 * self.f2)
        return np.diff(np.log(f2)).T

    @cached_property
    def _joins(self) -> tuple[Joins, Floats]:
        joins = Joins(self.kernels)
        phase, width = np.outer(joins.lags, self.omega), np.outer(joins.lags, self.widths)
        # The mean of 2 − 2 cos ωτ over each bin, written so that it keeps its digits near 0.
        damping = np.sinc(width / (2 * np.pi))
        response = 4 * np.sin(phase / 2) ** 2 * damping + 2 * (1 - damping) * (width > 1e-3)
        return joins, self.spectra.integrate(response * self.widths)
