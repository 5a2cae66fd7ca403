"""What errors and calibrated exponents cost."""

import numpy as np
from common import noise, race, row, table
from whittlehurst import whittle

from skfluct import DFA
from skfluct._support import memo
from skfluct.processes import FGN

X = FGN(0.7).sample(1000, 4096, 0)
ragged = [x[:n] for x, n in zip(X, np.random.default_rng(0).permutation(1000) + 3000, strict=True)]
gapped = np.where(np.random.default_rng(0).random((100, 4096)) < 0.01, np.nan, X[:100])


def fit(data, afresh=False, **options):
    if afresh:
        memo.forget()
    return DFA(2, features=("alpha", "alpha_se"), nan_policy="omit", **options).fit_transform(data)


table("Fits with their errors, DFA2", "work", "result")
ours, theirs = race(lambda: fit(X, True, model="fgn"), lambda: [whittle(x) for x in X], rounds=3)
row(
    '1,000 × 4,096, `"fgn"` with calibration, against `whittlehurst`',
    f"{theirs / ours:.0f}× faster",
)
for model in None, "fgn":
    calls = (lambda m=model, e=kind: fit(X, model=m, errors=e) for kind in ("robust", "model"))
    robust, plain = race(*calls)
    row(
        f'`model={model!r}`: `errors="robust"` against `"model"`', f"{robust / plain:.1f}× the time"
    )
for model in "fgn", "auto":
    for name, data in (
        ("100 of 4,096, one a call", X[:100, None]),
        ("100 of unequal lengths", [ragged[:100]]),
        ("100 with gaps", [gapped]),
        ("one of 10⁶", [noise(1, 10**6)]),
    ):
        first, again = race(
            lambda d=data, m=model: fit(d[0][:1], True, model=m),
            lambda d=data, m=model: [fit(panel, model=m) for panel in d],
            rounds=3,
        )
        row(
            f'`"{model}"`, {name}: a new setting; then each series',
            f"{first:.2f} s; {again / sum(map(len, data)) * 1e3:.1f} ms",
        )
