"""Store fitted estimators with their input and output, for later releases to open.

Usage: python tests/stored/write.py NUMBER. Run it when fitted state changes, with the next number,
and never replace an earlier file.
"""

import pickle
import sys
from pathlib import Path

import numpy as np
from sklearn.pipeline import make_pipeline

from skfluct import DFA, DMA, FA, CrossCorrelation, Multifractal, Rolling, Wavelet
from skfluct.preprocessing import Envelope, IntervalCleaner, SmoothnessPriors

X = 1 + 0.05 * np.random.default_rng(0).standard_normal((2, 2, 400))
estimators = [
    DFA(2, model="fgn", features=("alpha", "alpha_se")),
    DFA(periods=[2.5], sfreq=10, fit_ranges={"a": (0.6, 1.6), "b": (1.6, 5)}),
    DMA(2, position="backward"),
    FA(features="f2"),
    Wavelet(2, family="db"),
    Multifractal(),
    CrossCorrelation(partial=True),
    Rolling(DFA(features="alpha"), 200, 100),
    make_pipeline(
        IntervalCleaner(), SmoothnessPriors(), Envelope((10, 40), 100), DFA(nan_policy="omit")
    ),
]
cases = [
    (estimator, estimator.fit_transform(X).tolist(), list(estimator.get_feature_names_out()))
    for estimator in estimators
]
with Path(__file__).with_name(f"format_{int(sys.argv[1])}.pickle").open("xb") as file:
    pickle.dump((X.tolist(), cases), file, protocol=4)
