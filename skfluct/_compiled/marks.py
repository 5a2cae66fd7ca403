"""A segment's value from the running sums at its *marks*, be those in a tile or in registers.

`like` and `fit` are as in `skfluct._compiled.tiers`. A *state* is the bundles of all marks, end to
end.
"""

from collections.abc import Callable
from itertools import count
from typing import Any

from numba import types

from skfluct._compiled.bundles import emit_advance
from skfluct._compiled.lanes import INT64, LANES, WIDTH, Emitter, emit_inside, emit_pair, operation


def _emit_value(e: Emitter, like: Any, fit: Any, n_marks: int, read: Any, table: Any) -> Any:
    """Return a row's value, or Σy² less the squared products with orthonormal polynomials.

    The first two marks are the segment's ends if anything is fitted, and a row reads y at the rest.
    The coefficients follow one another in the table, from its second entry on.
    """
    b, terms, columns = e.builder, len(like) - 2, count(1)

    def combine(vectors: list[Any]) -> Any:
        factors = [e.join([e.read(table, INT64(next(columns)))] * WIDTH) for _ in vectors]
        result = b.fmul(factors[0], vectors[0])
        for factor, vector in zip(factors[1:], vectors[1:], strict=True):
            result = e.fma(factor, vector, result)
        return result

    ends = [read(row, mark) for row in range(1, terms + 1) for mark in (0, 1)]

    def fitted(degree: int) -> list[Any]:  # the highest sum has opposite factors at the two ends
        return [*ends[: 2 * degree], b.fsub(ends[2 * degree + 1], ends[2 * degree])]

    if len(fit) != 1:
        rest = [read(0, mark) for mark in range(2 if terms else 0, n_marks)]
        return combine(fitted(terms - 1) + rest if terms else rest)
    residual = b.fsub(read(terms + 1, 1), read(terms + 1, 0))
    for degree in range(terms):
        product = combine(fitted(degree))
        residual = e.fma(b.fneg(product), product, residual)
    return residual


@operation(lambda like, *_: types.UniTuple(types.int64, len(like)))
def offsets(e: Emitter, like: Any, marks: Any, unit: Any, apart: Any) -> Any:
    """Return where each mark lies: `apart` from the last or, if that is negative, at its place."""
    b, own = e.builder, e.builder.icmp_signed("<", apart, INT64(0))
    places = (b.mul(e.read(marks, INT64(m)), unit) for m in range(len(like)))
    return [b.select(own, place, b.mul(apart, INT64(m))) for m, place in enumerate(places)]


@operation(LANES)
def segment(
    e: Emitter, like: Any, fit: Any, marks: Any, tile: Any, at: Any, pitch: Any, table: Any
) -> Any:
    """Return the value of the segment whose sums lie in a tile, at `at` plus the `marks`."""

    def read(row: int, mark: int) -> Any:
        return e.read(tile, at, WIDTH, e.builder.add(marks[mark], e.builder.mul(pitch, INT64(row))))

    return _emit_value(e, like, fit, len(marks), read, table)


@operation(LANES)
def value_of(e: Emitter, state: Any, like: Any, fit: Any, table: Any) -> Any:
    size = len(like)
    return _emit_value(e, like, fit, len(state) // size, lambda k, m: state[m * size + k], table)


@operation(lambda like, marks, *_: types.UniTuple(LANES, len(like) * len(marks)))
def load_state(e: Emitter, like: Any, marks: Any, tile: Any, index: Any, pitch: Any) -> Any:
    """Read vectors that lie `pitch` apart."""
    places = (e.builder.mul(pitch, INT64(k)) for k in range(len(like) * len(marks)))
    return [e.read(tile, index, WIDTH, place) for place in places]


@operation(types.none)
def store_state(
    e: Emitter, state: Any, like: Any, fit: Any, tile: Any, at: Any, pitch: Any
) -> None:
    """Write back the sums that a value depends on. The compiler drops all work on the others."""
    for k, vector in enumerate(state):
        mark, row = divmod(k, len(like))
        if len(fit) == 1 or row == 0 or (mark < 2 and row < len(like) - 1):
            e.write(tile, at, vector, e.builder.mul(pitch, INT64(k)))


def _reader(emit: Callable[..., Any]) -> Callable[..., Any]:
    def read_marks(e: Emitter, marks: Any, data: Any, starts: Any, t: Any) -> Any:
        return [x for mark in marks for x in emit(e, data, starts, e.builder.add(t, mark))]

    return operation(lambda marks, *_: types.UniTuple(LANES, 2 * len(marks)))(read_marks)


# The two samples that follow each mark.
read_marks, read_marks_inside = _reader(emit_pair), _reader(emit_inside)


@operation(lambda state, *_: state)
def advance_state(e: Emitter, state: Any, samples: Any, second: Any, level: Any) -> Any:
    """Move each mark past the first of its two samples, or the second."""
    b, size = e.builder, 2 * len(state) // len(samples)
    later = b.icmp_signed("!=", second, INT64(0))
    steps = (
        b.fsub(b.select(later, *samples[k : k + 2][::-1]), level) for k in range(0, len(samples), 2)
    )
    return [v for m, x in enumerate(steps) for v in emit_advance(e, state[m * size :][:size], x)]
