"""Errors of the exponent, on simulated series and on the recordings in SKFLUCT_TEST_DATA."""

import os
import warnings
from pathlib import Path

import antropy
import batteries
import nolds
import numpy as np
import peers
from common import antropy_scales, row, table
from pyelw import LW
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import RepeatedStratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from whittlehurst import whittle

from skfluct import DFA, DMA, FA, FluctuationWarning, Wavelet
from skfluct.datasets import load_recordings
from skfluct.preprocessing import IntervalCleaner
from skfluct.processes import AR1, ARFIMA, FBM, FGN, Trend

HURSTS = np.arange(2, 10) / 10
ERRORS = ("alpha", "alpha_se", "gof_pvalue")
warnings.simplefilter("ignore", FluctuationWarning)


def calibrated(X, method=DFA, order=2, model="fgn", **options):
    return method(order, model=model, features=ERRORS, **options).fit_transform(X).T


def each(function):
    return lambda X: np.array([function(x) for x in X])


def fgn(count, n, ramp=0):
    return [FGN(h).sample(count, n, k) + np.linspace(0, ramp, n) for k, h in enumerate(HURSTS)]


def rmse(estimator, panels):
    errors = [estimator(X) - h for X, h in zip(panels, HURSTS, strict=True)]
    return np.sqrt(np.nanmean(np.square(errors), axis=1))


def summary(alpha, se, p, truth):
    known = ~np.isnan(alpha)
    error = alpha[known] - truth
    return (
        error.mean(),
        error.std(),
        np.mean(np.abs(error) < 1.96 * se[known]),
        np.mean(p[known] < 0.05),
    )


def against_peers():
    table(
        "RMSE on fGn, N = 1,024, mean over H = 0.2 to 0.9",
        "estimator",
        "no trend",
        "ramp of 2 standard deviations",
    )
    scales = antropy_scales(1024)
    for name, estimator in {
        "antropy": each(antropy.detrended_fluctuation),
        "nolds": each(lambda x: nolds.dfa(x, fit_exp="poly")),
        "fathon, order 2": each(
            lambda x: peers.slope(scales[2:], peers.fathon_f(x, scales[2:], 2))
        ),
        "Whittle": each(whittle),
        "`DFA(2)`": lambda X: DFA(2).analyze(X).alpha,
        '`DFA(2, model="fgn")`': lambda X: calibrated(X)[0],
        '`DMA(2, model="fgn")`': lambda X: calibrated(X, DMA)[0],
        '`Wavelet(2, model="fgn")`': lambda X: calibrated(X, Wavelet)[0],
    }.items():
        row(name, *(f"{rmse(estimator, fgn(200, 1024, ramp)).mean():.3f}" for ramp in (0, 2)))


def against_whittle():
    table(
        '`DFA(2, model="fgn")` under a ramp of 20, over H = 0.2 to 0.9',
        "N",
        "RMSE ÷ Whittle's without the ramp",
        "largest bias",
        "coverage",
        "p < 0.05",
    )
    for n in (256, 1024, 4096):
        ratio = rmse(lambda X: calibrated(X)[0], fgn(1500, n, 20)) / rmse(
            each(whittle), fgn(1500, n)
        )
        found = [summary(*calibrated(X), h) for X, h in zip(fgn(4000, n, 20), HURSTS, strict=True)]
        bias, _, covered, rejected = np.transpose(found)
        spans = (f"{100 * v.min():.1f}–{100 * v.max():.1f}%" for v in (covered, rejected))
        row(f"{n:,}", f"{ratio.mean():.3f}", f"{np.abs(bias).max():.4f}", *spans)


def other_cases():
    n, count = 2048, 4000

    def case(name, process, truth=None, **options):
        X = process.sample(count, n, 1) if truth is None else process
        bias, spread, covered, rejected = summary(*calibrated(X, **options), truth or process.alpha)
        row(name, f"{bias:+.3f}", f"{spread:.3f}", f"{covered:.0%}", f"{rejected:.0%}")

    columns = "case", "bias", "spread", "coverage", "p < 0.05"
    table("The right model, N = 2,048", *columns)
    case("DFA2, fGn 0.7, every scale from 16 to 64", FGN(0.7), scales=range(16, 65))
    case("DFA1, fGn 0.7", FGN(0.7), order=1)
    case("DMA0, fGn 0.7", FGN(0.7), method=DMA, order=0)
    case("DMA2, fGn 0.7", FGN(0.7), method=DMA)
    case("Haar 2, fGn 0.7", FGN(0.7), method=Wavelet)
    case("Daubechies 2, fGn 0.7", FGN(0.7), method=Wavelet, family="db")
    for d in (0.4, 0.5, 0.6):
        case(f"DFA2, ARFIMA with α = {d + 0.5:.1f}", ARFIMA(d), model="arfima")
    for hurst in (0.3, 0.9):
        case(f"DFA2, fBm {hurst}", FBM(hurst), model="fbm")
    for hurst in (0.7, 0.9):
        case(f"DFA1, fBm {hurst}", FBM(hurst), order=1, model="fbm")

    table("fGn 0.7 plus a sinusoid of amplitude 3 and period 50, N = 2,048", *columns)
    rhythm = FGN(0.7) + Trend(lambda t: 3 * np.sin(2 * np.pi * t / 50))
    case("`DFA()`", rhythm, order=1, model=None)
    case("`DFA(periods=50)`", rhythm, order=1, model=None, periods=50)
    case('`DFA(periods=50, model="fgn")`', rhythm, order=1, periods=50)

    table("A wrong model, DFA2, N = 2,048", *columns)
    for d in (-0.2, 0.2, 0.4, 0.8):
        case(f'"fgn" on ARFIMA with α = {d + 0.5:.1f}', ARFIMA(d))
    case('"arfima" on fGn 0.9', FGN(0.9), model="arfima")
    case('"fgn" on AR(1), a = 0.5', AR1(0.5))
    case(
        "the plain line on white noise, scales 4 to 16",
        FGN(0.5),
        order=1,
        model=None,
        scales=range(4, 17),
    )


def real_recordings():
    if not (folder := os.environ.get("SKFLUCT_TEST_DATA")):
        print("\nReal recordings are skipped: SKFLUCT_TEST_DATA is unset")
        return
    X, y = load_recordings(Path(folder, "heartbeat"), return_X_y=True)
    hearts, rng = IntervalCleaner(0.3, 2).fit_transform(X), np.random.default_rng(0)
    halves = [
        list(half) for half in zip(*(batteries.halves(x, rng) for x in hearts * 20), strict=True)
    ]
    table("Random halves of a heart that agree", "scales", '`errors="model"`', '`"robust"`')
    for low, high in (4, 16), (16, 64):
        cells = []
        for errors in "model", "robust":
            a, b = map(DFA(min_scale=low, max_scale=high, errors=errors).analyze, halves)
            cells.append(
                np.mean(np.abs(a.alpha - b.alpha) < 1.96 * np.hypot(a.alpha_se, b.alpha_se))
            )
        row(f"{low} to {high}", *(f"{share:.0%}" for share in cells))

    table("Heart failure against healthy, uncleaned, DFA2", "features", "AUC")
    folds = RepeatedStratifiedKFold(n_repeats=10, random_state=0)
    classifier = make_pipeline(StandardScaler(), LogisticRegression(max_iter=1000))
    for options in {}, {"average": "median", "features": ("slopes", "spread")}:
        features = DFA(2, **options).fit_transform(X)
        row(
            options,
            f"{cross_val_score(classifier, features, y, cv=folds, scoring='roc_auc').mean():.2f}",
        )

    files = sorted(Path(folder).glob("gait/*.ts"))
    walks = IntervalCleaner(0.5, 3.0, 0.25).fit_transform([np.loadtxt(f, usecols=1) for f in files])
    control = np.array([file.name.startswith("control") for file in files])
    columns = "α̂, median (quartiles)", "error", '"auto" rejected', '"fgn": α̂', "error", "rejected"
    table('`DFA(2, model="auto")` on real recordings', "data", *columns)
    for name, series, chosen in [
        ("Nile minima", [np.loadtxt(Path(folder, "reference", "nile_minima.txt"))], [True]),
        ("54 healthy hearts", hearts, y == "healthy"),
        ("29 failing hearts", hearts, y != "healthy"),
        ("16 walks of controls", walks, control),
        ("48 walks of patients", walks, ~control),
    ]:
        cells = []
        for model in "auto", "fgn":
            alpha, se, p = calibrated(series, model=model, nan_policy="omit")[:, chosen]
            low, middle, high = np.nanquantile(alpha, [0.25, 0.5, 0.75])
            spread = f" ({low:.2f}, {high:.2f})" * (model == "auto" and len(alpha) > 1)
            cells += [
                f"{middle:.2f}{spread}",
                f"{np.nanmedian(se):.2f}",
                f"{np.mean(p < 0.05):.0%}",
            ]
        row(name, *cells)


def unruly_data():
    columns = 'coverage, `"model"`', '`"robust"`', 'p < 0.05, `"model"`', '`"robust"`'
    table("fGn 0.7 that is not Gaussian, N = 4,096", "innovations", *columns, "DFA1", "FA")
    for name, (hurst, draw) in {"Gaussian": batteries.exact(FGN(0.7)), **batteries.UNRULY}.items():
        X = draw(2000, 4096, np.random.default_rng(1))
        found = [summary(*calibrated(X, errors=kind), hurst)[2:] for kind in ("model", "robust")]
        plain = [method.analyze(X) for method in (DFA(), FA())]
        covered = [np.mean(np.abs(r.alpha - r.alpha.mean()) < 1.96 * r.alpha_se) for r in plain]
        row(name, *(f"{share:.0%}" for share in [*np.transpose(found).ravel(), *covered]))


def unknown_short_range():
    def compare(alpha, draw, n, count, share):
        X, steps = draw(count, n, np.random.default_rng(2)), int(alpha > 1.2)
        ours, se, _ = calibrated(X + np.linspace(0, 20, n), model="auto", max_scale=n // share)
        whittles = [LW().fit(np.diff(x, steps), m=int(n**0.65)).d_hat_ + 0.5 + steps for x in X]
        errors = (np.sqrt(np.nanmean((found - alpha) ** 2)) for found in (ours, np.array(whittles)))
        return *errors, np.mean(np.abs(ours - alpha) < 1.96 * se), np.nanmedian(se)

    lines = []
    for title, battery in [
        (name, getattr(batteries, name.upper())) for name in ("familiar", "prompting", "foreign")
    ]:
        table(
            f'"auto", {title}, N = 4,096', "process", "RMSE", "local Whittle", "coverage", "error"
        )
        for n, share in (512, 8), (512, 2), (4096, 8), (4096, 2), (65_536, 8):
            count = 200 if n <= 4096 else 60
            found = np.array([compare(*process, n, count, share) for process in battery.values()])
            for name, (ours, theirs, covered, se) in zip(battery, found, strict=True):
                if (n, share) == (4096, 8):
                    row(name, f"{ours:.3f}", f"{theirs:.3f}", f"{covered:.0%}", f"{se:.3f}")
            ours, theirs, covered, _ = found.mean(axis=0)
            cells = f"{ours:.3f}", f"{theirs:.3f}", f"{ours / theirs:.2f}", f"{covered:.0%}"
            size = f"{n:,}" + f", `max_scale={n // share}`" * (share != 8)
            lines.append((title, size, *cells, f"{found[:, 2].min():.0%}"))
    table(
        '"auto" under a ramp',
        "processes",
        "N",
        "RMSE",
        "local Whittle",
        "ratio",
        "coverage",
        "worst",
    )
    for line in lines:
        row(*line)


if __name__ == "__main__":
    real_recordings()
    unruly_data()
    unknown_short_range()
    against_peers()
    against_whittle()
    other_cases()
