"""The values of a *chunk* of segments in each lane, and their running total.

`like`, `each_mark` and `fit` are as in `skfluct._compiled.tiers`. A `formula` is a scale's marks
and factors.
"""

from typing import Any

import numpy as np

from skfluct._compiled.jit import called, inlined
from skfluct._compiled.lanes import (
    WIDTH,
    Lanes,
    as_integers,
    fma,
    gather,
    if_less,
    in_tile,
    lesser,
    load,
    magnitude,
    most,
    prefetch,
    splat,
    sqrt,
    store,
)
from skfluct._compiled.marks import (
    advance_state,
    load_state,
    offsets,
    read_marks,
    read_marks_inside,
    segment,
    store_state,
    value_of,
)
from skfluct._compiled.tiles import ANCHOR, GROUP_ROWS, LEVEL
from skfluct._support.arrays import Floats

CHUNK = 128
MOST_SCALES, BOOK_ROWS = 32, 5  # in a tier, and the vectors that are kept for each
# Behind those lie the running total, and the sums at the marks of segments that are not aligned.
RUNNING = (GROUP_ROWS + MOST_SCALES * BOOK_ROWS) * WIDTH
NEAR, NEAR_PITCH = RUNNING + (CHUNK + 1) * WIDTH, (CHUNK + 13) * WIDTH


@inlined
def evaluate(
    like: Any,
    each_mark: Any,
    fit: Any,
    memory: Floats,
    source: Any,
    formula: Any,
    plain: bool,
    count: int,
) -> Lanes:
    """Add up the f² of a chunk if all is `plain`, and otherwise write its values for `tally`.

    Segment k has its sums at base + k·gap, plus m·apart for mark m or, in the tile itself, plus the
    mark.
    """
    (base, apart, gap, pitch), (places, factors) = source, formula
    marks = offsets(each_mark, places, WIDTH, apart)
    total = other = splat(0.0)  # a row is so quick that one total would be waited for
    if plain:
        for k in range(count):
            value = segment(like, fit, marks, memory, base + k * gap, pitch, factors)
            if len(fit) == 1:
                total = total + value
            else:
                total, other = other, fma(value, value, total)
    else:
        for k in range(count):
            value = segment(like, fit, marks, memory, base + k * gap, pitch, factors)
            store(memory, RUNNING + (k + 1) * WIDTH, value)
    return total + other


@called
def walk(
    like: Any,
    each_mark: Any,
    fit: Any,
    data: Floats,
    memory: Floats,
    formula: Any,
    start: Lanes,
    count: int,
) -> None:
    """Write the values of segments one sample apart, moving the sums at their marks along."""
    (places, factors), first, level = formula, load(memory, ANCHOR) + start, load(memory, LEVEL)
    at, marks = as_integers(first), offsets(each_mark, places, 1, -1)
    safe = len(data) - int(most(first)) - max(marks[1], marks[-1])
    state = load_state(like, each_mark, memory, NEAR, NEAR_PITCH)
    quick = min(count + 1, max(0, safe)) & -2
    for t in range(0, quick, 2):
        if not t & WIDTH - 1:  # there are too many streams for the CPU to foresee
            for m in range(len(marks)):
                prefetch(data, at, t + marks[m] + CHUNK)
        state = _two_steps(
            like, fit, state, read_marks(marks, data, at, t), level, factors, memory, t
        )
    for t in range(quick, count, 2):
        samples = read_marks_inside(marks, data, at, t)
        state = _two_steps(like, fit, state, samples, level, factors, memory, t)
    store_state(state, like, fit, memory, NEAR, NEAR_PITCH)


@inlined
def _two_steps(
    like: Any,
    fit: Any,
    state: Any,
    samples: Any,
    level: Lanes,
    factors: Floats,
    out: Floats,
    t: int,
) -> Any:
    store(out, RUNNING + (t + 1) * WIDTH, value_of(state, like, fit, factors))
    state = advance_state(state, samples, 0, level)
    store(out, RUNNING + (t + 2) * WIDTH, value_of(state, like, fit, factors))
    return advance_state(state, samples, 1, level)


@called
def tally(fit: Any, memory: Floats, root: bool, taken: Lanes, count: int) -> tuple[Lanes, Lanes]:
    """Turn values into running totals. Return those of `taken`, and with `root` the least f²."""
    total = other = nothing = splat(0.0)
    smallest = splat(np.inf)
    for k in range(count):
        value = load(memory, RUNNING + (k + 1) * WIDTH)
        if not root:
            total = total + value if len(fit) == 1 else fma(value, value, total)
        elif len(fit) == 1:
            smallest = if_less(splat(float(k)), taken, lesser(value, smallest), smallest)
            total = total + sqrt(if_less(value, nothing, nothing, value))
        else:
            total = total + magnitude(value)
        if len(fit) != 1:  # as `evaluate` adds, to the last digit
            total, other = other, total
        store(memory, RUNNING + (k + 1) * WIDTH, total + other)
    return gather(memory, in_tile(taken), RUNNING), smallest
