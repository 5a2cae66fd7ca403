"""Simulated processes with a known α."""

import numpy as np
from scipy import fft, signal

from skfluct.processes import AR1, ARFIMA, FBM, FGN

BURN = 2000


def exact(process):
    return process.alpha, process.sample


def filtered(alpha, ma=(1,), ar=(1,), base=None):
    def sample(count, n, rng):
        source = (base or ARFIMA(alpha - 0.5)).sample(count, n + BURN, rng)
        return signal.lfilter(ma, ar, source)[:, BURN:]

    return alpha, sample


def mixed(alpha, *parts):
    return alpha, lambda count, n, rng: sum(size * p.sample(count, n, rng) for size, p in parts)


def driven(hurst, innovations):
    """fGn's second moments, from uncorrelated innovations of any kind."""

    def sample(count, n, rng):
        lags = np.abs(np.arange(-1.0, n + 2)) ** (2 * hurst)
        gain = np.sqrt(fft.hfft(np.diff(lags, 2) / 2)[: n + 1].clip(0))
        return fft.irfft(fft.rfft(innovations(count, 2 * n, rng)) * gain)[:, n // 2 : n // 2 + n]

    return hurst, sample


def garch(count, n, rng):
    values, variance = rng.standard_normal((n, count)), np.ones(count)
    for row in values:
        row *= np.sqrt(variance)
        variance = 0.02 + 0.1 * row**2 + 0.88 * variance
    return values.T


def volatile(memory):
    def draw(count, n, rng):
        level = AR1(memory).sample(count, n, rng) * np.sqrt(1 - memory**2)
        return rng.standard_normal((count, n)) * np.exp(level / 2)

    return draw


def student(freedom):
    return lambda count, n, rng: rng.standard_t(freedom, (count, n))


def swelling(hurst):
    swell = lambda n: 1 + 0.8 * np.sin(np.linspace(0, 3 * np.pi, n))  # noqa: E731
    return hurst, lambda count, n, rng: FGN(hurst).sample(count, n, rng) * swell(n)


def changed(hurst, change):
    return hurst, lambda count, n, rng: change(FGN(hurst).sample(count, n, rng), rng)


def switching(count, n, rng):
    """Two levels that swap at random, under noise."""
    levels = np.cumsum(rng.random((count, n)) < 0.08, axis=1) % 2
    return 2 * levels + rng.standard_normal((count, n))


def held(count, n, rng):
    """Values that each last for a random time of up to 12 samples."""
    rows = rng.standard_normal((count, n))
    return np.array([row.repeat(rng.integers(1, 13, n))[:n] for row in rows])


def drifting(count, n, rng):
    """AR(1) whose coefficient moves from 0.1 to 0.7."""
    values = rng.standard_normal((n, count))
    for t, a in enumerate(np.linspace(0.1, 0.7, n - 1), 1):
        values[t] += a * values[t - 1]
    return values.T


def pole(radius, period):
    return 1, -2 * radius * np.cos(2 * np.pi / period), radius**2


def halves(x, rng):
    """Deal a recording's blocks of 256 samples at random into two halves."""
    x = x[~np.isnan(x)]
    blocks = x[: len(x) // 256 * 256].reshape(-1, 256)
    order = rng.permutation(len(blocks))
    return [blocks[np.sort(order[k::2])].ravel() for k in (0, 1)]


UNRULY = {
    "GARCH(1, 1)": driven(0.7, garch),
    "stochastic volatility": driven(0.7, volatile(0.95)),
    "a slowly changing variance": driven(0.7, volatile(0.995)),
    "a swelling amplitude": swelling(0.7),
    "Student innovations, 5 degrees of freedom": driven(0.7, student(5)),
    "Student innovations, 3 degrees of freedom": driven(0.7, student(3)),
}

# The fit was tuned on these.
FAMILIAR = {
    **{f"fGn {h}": exact(FGN(h)) for h in (0.3, 0.7, 0.9)},
    **{f"ARFIMA {a}": exact(ARFIMA(a - 0.5)) for a in (0.7, 0.9, 1.3)},
    "fBm 0.3": exact(FBM(0.3)),
    **{f"AR(1) {a}": exact(AR1(a)) for a in (0.5, 0.8)},
    **{f"ARFIMA 0.8, AR {a:+}": exact(ARFIMA(0.3, a)) for a in (0.4, -0.4)},
    "ARFIMA 0.8, MA 0.5": filtered(0.8, ma=(1, 0.5)),
    "fGn 0.9 + white noise": mixed(0.9, (1, FGN(0.9)), (1, FGN(0.5))),
    "ARFIMA 0.9, AR(2)": filtered(0.9, ar=(1, -0.5, 0.6)),
}

# These showed what its list of spectra lacked, so they prove less.
PROMPTING = {
    "ARMA(1, 1)": filtered(0.5, (1, -0.4), (1, -0.8)),
    "fGn 0.8 + AR(1) 0.6": mixed(0.8, (1, FGN(0.8)), (0.7, AR1(0.6))),
    "ARMA(2, 1)": filtered(0.5, (1, 0.3), (1, -0.9, 0.2)),
    "moving average of 4": filtered(0.5, np.ones(4)),
    "fGn 0.8, MA -0.5": filtered(0.8, (1, -0.5), base=FGN(0.8)),
    "fGn 0.7, resonance at 10 samples": filtered(0.7, ar=pole(0.8, 10), base=FGN(0.7)),
    "ARFIMA 1.1, resonance at 4 samples": filtered(1.1, ar=pole(0.85, 4)),
    "ARFIMA 0.75, echo at 7 samples": filtered(0.75, (1, 0, 0, 0, 0, 0, 0, 0.4)),
    "fGn 0.6 + fGn 0.9": mixed(0.9, (1, FGN(0.6)), (1.5, FGN(0.9))),
    "fBm 0.2 + AR(1) -0.5": mixed(1.2, (1, FBM(0.2)), (1, AR1(-0.5))),
    "fBm 0.4 + white noise": mixed(1.4, (1, FBM(0.4)), (2, FGN(0.5))),
    "fGn 0.25, AR 0.5": filtered(0.25, ar=(1, -0.5), base=FGN(0.25)),
    "fGn 0.8, rounded to whole numbers": (0.8, lambda *size: FGN(0.8).sample(*size).round()),
    "fGn 0.7, GARCH": driven(0.7, garch),
    "white noise, swelling": swelling(0.5),
    "AR(3)": filtered(0.5, ar=(1, -0.6, 0.3, -0.3)),
    "two levels that swap, under noise": (0.5, switching),
    "ARFIMA 0.85, ARMA(2, 2)": filtered(0.85, (1, 0.5, 0.4), (1, -0.3, -0.2)),
    "ARFIMA 0.35, two resonances": filtered(0.35, ar=np.convolve(pole(0.7, 3), pole(0.8, 9))),
    "fGn 0.7, a season of 12": filtered(0.7, ar=(1, *[0] * 11, -0.3), base=FGN(0.7)),
    "fGn 0.75, smoothed over 5": filtered(0.75, (1, 4, 6, 4, 1), base=FGN(0.75)),
    "fBm 0.15, AR 0.3": filtered(1.15, ar=(1, -0.3), base=FBM(0.15)),
    "fGn 0.3 + 0.6 + 0.85": mixed(0.85, (0.7, FGN(0.3)), (0.7, FGN(0.6)), (1.5, FGN(0.85))),
    "ARFIMA 1.2 + fGn 0.7": mixed(1.2, (1, ARFIMA(0.7)), (1.5, FGN(0.7))),
    "exp of fGn 0.8": changed(0.8, lambda x, rng: np.exp(x / 2)),
    "sign of fGn 0.85": changed(0.85, lambda x, rng: np.sign(x)),
    "fGn 0.65, outliers": changed(0.65, lambda x, rng: x + 6 * (rng.random(x.shape) < 0.01)),
    "fGn 0.7, each value twice": changed(0.7, lambda x, rng: x.repeat(2, 1)[:, : x.shape[1]]),
    "fGn 0.9, stochastic volatility": driven(0.9, volatile(0.98)),
}

# These are no candidates of the fit, and no choice in it was made for them.
FOREIGN = {
    "AR(4)": filtered(0.5, ar=(1, -0.4, -0.2, 0.25, -0.35)),
    "AR(1) 0.3 + AR(1) 0.9": mixed(0.5, (1, AR1(0.3)), (0.3, AR1(0.9))),
    "AR(1) that drifts": (0.5, drifting),
    "values held for random times": (0.5, held),
    "fGn 0.85, Butterworth low-pass": filtered(0.85, *signal.butter(3, 0.3), base=FGN(0.85)),
    "fGn 0.6, notch": filtered(0.6, *signal.iirnotch(0.2, 2), base=FGN(0.6)),
    "ARFIMA 1.0, a week of 7": filtered(1.0, (1, 0.3), (1, *[0] * 6, -0.25)),
    "ARFIMA 0.3, MA(3)": filtered(0.3, (1, 0.8, -0.3, 0.5)),
    "ARFIMA 0.7, mean of 8": filtered(0.7, np.ones(8)),
    "fBm 0.6, ARMA(1, 2)": filtered(1.6, (1, -0.3, 0.4), (1, -0.4), base=FBM(0.6)),
    "fBm 0.25 + fGn 0.8": mixed(1.25, (1, FBM(0.25)), (1, FGN(0.8))),
    "fGn 0.9 + breathing": changed(
        0.9, lambda x, rng: x + signal.lfilter([0.2], pole(0.95, 4.5), rng.standard_normal(x.shape))
    ),
    "fGn 0.75, clipped": changed(0.75, lambda x, rng: x.clip(-0.5, 1)),
    "fGn 0.35, Student innovations": driven(0.35, student(4)),
}
