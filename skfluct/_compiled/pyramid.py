"""The filter of the wavelet pyramid."""

from skfluct._compiled.jit import compiled
from skfluct._compiled.lanes import WIDTH, fma, load, load_alternate, splat, store
from skfluct._typing import Floats, Ints


@compiled
def correlate(
    source: Floats,
    firsts: Ints,
    counts: Ints,
    levels: Floats,
    taps: Floats,
    spacing: int,
    stride: int,
    out: Floats,
) -> None:
    """For each piece, write Σ_j taps[j]·(source[first + k·stride + j·spacing] − level), k < count.

    The pieces' results lie end to end in `out`.
    """
    place = 0
    for piece in range(len(firsts)):
        first, count, level = firsts[piece], counts[piece], levels[piece]
        done = 0
        if stride <= 2 and count >= WIDTH:
            for k in range(0, count, WIDTH):
                k = min(k, count - WIDTH)
                value = splat(0.0)
                for j in range(len(taps)):
                    at = first + k * stride + j * spacing
                    x = load(source, at) if stride == 1 else load_alternate(source, at)
                    value = fma(splat(taps[j]), x - splat(level), value)
                store(out, place + k, value)
            done = count
        for k in range(done, count):
            scalar = 0.0
            for j in range(len(taps)):
                scalar += taps[j] * (source[first + k * stride + j * spacing] - level)
            out[place + k] = scalar
        place += count
