"""Errors that hold on data that is not Gaussian, and on real recordings."""

import pickle

import batteries
import naive
import numpy as np
import pandas as pd
import pytest
from cases import TYPICAL, Cosines, naive_fluctuations, noise
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from sklearn.base import clone

from skfluct import DFA, DMA, FA, FluctuationWarning, Wavelet
from skfluct.processes import FGN

ERRORS = ("alpha", "alpha_se", "gof_pvalue")


@pytest.mark.parametrize("average", ["rms", "mean"])
@pytest.mark.parametrize("options", [{}, {"overlap": 0.5, "both_ends": True}], ids=str)
def test_error_without_a_model_is_the_jackknife_of_the_oracle(average, options):
    x, scales = noise(1999) * np.linspace(1, 3, 1999), [4, 9, 30]
    x[:50] = x[700:710] = np.nan
    method = DFA(0, scales=scales, average=average, nan_policy="segments", **options)
    changes, power = [], 2 if average == "mean" else 1
    for s in scales:
        starts = naive.starts(1999, s, s // 2 if options else s, bool(options))
        starts = np.array([d for d in starts if not np.isnan(x[d : d + s]).any()])
        f, block = (
            naive_fluctuations(method, x, s) ** (1 / power),
            (starts + s / 2 - 50) * 16 // 1949,
        )
        left = [(f[block != b].mean() / f.mean(), np.mean(block != b)) for b in range(16)]
        changes.append([power * np.log(ratio) * np.sqrt(share) for ratio, share in left])
    changes = np.array(changes) * stats.t.ppf(0.975, 15) / 1.96
    result = method.analyze(x)
    assert_allclose(result.log_f2_se, np.linalg.norm(changes, axis=1) / np.log(10))
    assert_allclose(result.alpha_se, np.linalg.norm(np.polyfit(np.log(scales), changes, 1)[0] / 2))


@pytest.mark.parametrize("name", batteries.UNRULY)
def test_intervals_and_tests_hold_under_heavy_tails_and_a_changing_variance(name):
    hurst, sample = batteries.UNRULY[name]
    X = sample(1000, 4096, np.random.default_rng(0))
    alpha, se, p = DFA(2, model="fgn", features=ERRORS).fit_transform(X).T
    assert np.mean(np.abs(alpha - hurst) < 1.96 * se) >= 0.9
    assert np.mean(p < 0.05) <= 0.1


@pytest.mark.parametrize(
    "method", [*TYPICAL, DFA(average="mean"), DFA(nan_policy="segments", max_scale=64)], ids=repr
)
def test_errors_of_every_method_cover_its_own_mean(method):
    X = batteries.UNRULY["stochastic volatility"][1](500, 4096, np.random.default_rng(0))
    X[:, 1000:1200] = np.nan if method.nan_policy == "segments" else X[:, 1000:1200]
    result = method.analyze(X)
    assert np.mean(np.abs(result.alpha - result.alpha.mean()) < 1.96 * result.alpha_se) >= 0.89
    logs = np.log10(result.f2)
    assert np.mean(np.abs(logs - logs.mean(axis=0)) < 1.96 * result.log_f2_se) >= 0.88


@pytest.mark.parametrize("bounds", [(4, 16), (16, 64)])
def test_random_halves_of_real_hearts_agree(hearts, bounds):
    rng, method = np.random.default_rng(0), DFA(fit_ranges={"a": bounds}, features=ERRORS[:2])
    halves = zip(*(batteries.halves(x, rng) for x in hearts * 10), strict=True)
    (a, first), (b, second) = (method.fit_transform(list(half)).T for half in halves)
    assert 0.92 <= np.mean(np.abs(a - b) < 1.96 * np.hypot(first, second)) <= 0.98


@pytest.mark.parametrize("method", [DFA(), DMA(2, model="fgn"), Wavelet(), Cosines()], ids=repr)
def test_robust_error_is_never_the_smaller_and_moves_nothing_else(method):
    X = noise(30, 2000) * np.linspace(0.2, 2, 2000)
    robust, model = method.analyze(X), clone(method).set_params(errors="model").analyze(X)
    assert_array_equal([robust.alpha, *robust.f2.T], [model.alpha, *model.f2.T])
    assert (robust.alpha_se >= model.alpha_se).all()
    assert (robust.log_f2_se >= model.log_f2_se).all()
    assert robust.alpha_se.mean() > 1.05 * model.alpha_se.mean()


def test_log_f2_se_of_the_model_is_the_spread():
    result = DFA(errors="model").analyze(FGN(0.7).sample(2000, 2048, 0))
    assert_allclose(result.log_f2_se.mean(axis=0), np.log10(result.f2).std(axis=0), rtol=0.1)


def test_under_64_samples_there_is_only_the_models_error():
    x = noise(63) * np.linspace(0.1, 5, 63)
    assert DFA().analyze(x).alpha_se == DFA(errors="model").analyze(x).alpha_se
    with pytest.warns(FluctuationWarning, match="too little data for a jackknife"):
        assert np.isnan(FA().analyze(x).alpha_se)


class TestResult:
    def test_properties_are_the_features(self):
        X, names = noise(3, 2, 1000), ("alpha_se", "intercept", "r2", "crossover")
        result = DFA().analyze(X)
        found = np.dstack([getattr(result, name) for name in names])
        assert_array_equal(found.reshape(3, -1), DFA(features=names).fit_transform(X))
        slopes = np.diff(np.log(result.f2)) / np.diff(np.log(result.scales)) / 2
        assert_allclose(result.slopes, slopes)

    def test_a_later_change_of_x_does_not_reach_it(self):
        x = noise(2000) * np.linspace(0.1, 5, 2000)
        result, expected = DFA().analyze(x), DFA().analyze(x.copy()).summary()
        x[:] = 0
        assert result.summary().equals(expected)
        assert pickle.loads(pickle.dumps(result)).summary().equals(expected)

    def test_summary_has_a_row_per_series_channel_and_range(self):
        X = pd.DataFrame({"rr": list(noise(2, 900)), "qt": list(noise(2, 900, seed=1))}, ["x", "y"])
        result = DFA(fit_ranges={"short": (4, 16), "long": (16, 64)}).analyze(X)
        table, part = result.summary(0.9), result.ranges["long"]
        assert table.index.names == ["series", "channel", "range"]
        assert list(table) == ["alpha", "alpha_se", "low", "high", "gof_pvalue"]
        alpha, se = part.alpha[1, 0], part.alpha_se[1, 0]
        expected = alpha, se, *stats.norm.interval(0.9, alpha, se), part.gof_pvalue[1, 0]
        assert_allclose(table.loc["y", "rr", "long"], expected)

    def test_summary_without_a_model_and_in_a_notebook(self):
        result = FA().analyze(noise(900))
        assert result.summary().isna().to_numpy().tolist() == [[False] * 4 + [True]]
        assert f"<td>{result.alpha:.3f}</td>" in result._repr_html_()
        with pytest.raises(ValueError, match="level"):
            result.summary(95)


def test_no_error_comes_of_segments_that_all_lie_in_one_block():
    X = np.full((300, 3200), np.nan)
    X[:, 210:990], X[:, [0, -1]] = noise(300, 780), 0
    method = DMA(scales=[5, 9, 211], average="mean", nan_policy="segments", features="alpha_se")
    with pytest.warns(FluctuationWarning, match="too little data for a jackknife"):
        assert np.isnan(method.fit_transform(X)).all()
