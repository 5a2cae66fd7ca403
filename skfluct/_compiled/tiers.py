"""Σ f²_ν at many scales from one pass: a segment's f² follows from the sums at a few *marks*.

Sums over a whole series would cancel catastrophically. So scales are grouped in *tiers*, and each
tier covers the series with tiles a few of its longest segments long. A lane's arithmetic is the
same whatever its neighbours hold, so no digit of a track depends on its batch.

Arguments
---------
like, each_mark : tuples as long as a bundle of running sums, and as a segment has marks.
fit : a tuple of one item if f² is the residual of a fit, as for DFA; of two if it is a row squared.
walks : None, unless some tier of segments one sample apart keeps only some points.
tiers : a row per tier, with the columns that `skfluct._compiled.tiles` names.
layouts : by scale, its span and step, and then its marks.
factors : by scale, the rounding error per unit of a tile's Σy², the coefficients that `segment`
    takes, and what turns its result into f² and into f.
options : whether to take off each tile's mean, whether to sum f, and the relative error accepted.
sums : by track and scale, Σ f² or Σ f; a margin, which is negative if the likely error is more
    than accepted; and any room that there is for the results of `sum_parts`, which have no unit.
"""

from typing import Any

import numpy as np

from skfluct._compiled.chunks import (
    BOOK_ROWS,
    CHUNK,
    NEAR,
    NEAR_PITCH,
    RUNNING,
    evaluate,
    tally,
    walk,
)
from skfluct._compiled.jit import called, compiled, inlined
from skfluct._compiled.lanes import (
    WIDTH,
    Lanes,
    floor,
    fma,
    if_less,
    least,
    lesser,
    load,
    most,
    quotient,
    splat,
    sqrt,
    store,
)
from skfluct._compiled.layout import N_PARTS, Window, part_of
from skfluct._compiled.tiles import (
    ANCHOR,
    END,
    FIRST,
    GRID,
    GROUP_ROWS,
    HIGH,
    LOW,
    SHIFT,
    SPARE,
    STOP,
    collect,
    cut_stretches,
    fill,
    look_ahead,
    next_group,
)
from skfluct._support.arrays import Floats, Ints

SPAN, STEP, MARKS = range(3)

# Behind the group lie a few vectors for each scale, and then what a chunk needs.
_START, _LEFT, _FOUND, _MARGIN, _SCALARS, _BOOK = (WIDTH * row for row in range(BOOK_ROWS + 1))
_BOOKS = GROUP_ROWS * WIDTH


@compiled
def sum_tiers(
    like: tuple[int, ...],
    each_mark: tuple[int, ...],
    fit: tuple[int, ...],
    walks: bool | None,
    data: Floats,
    bounds: Ints,
    means: Floats,
    stretches: Ints,
    extents: Ints,
    tiers: Ints,
    layouts: Ints,
    factors: Floats,
    options: tuple[bool, bool, float],
    window: Window,
    memory: Floats,
    books: Ints,
    sums: Floats,
    counts: Ints,
) -> None:
    """Add a window's segments to `sums` and `counts`, in the scratch space of `new_scratch`."""
    levelled, root, accepted, from_end = options[0], options[1], splat(options[2]), window[2]
    nothing, one = splat(0.0), splat(1.0)
    memory = memory[-(np.int64(memory.ctypes.data) >> 3) & (WIDTH - 1) :]  # on a line of the cache
    apart = len(like) * NEAR_PITCH
    origin = NEAR + len(each_mark) * apart
    tile, n_sets = memory[origin:], len(stretches) + WIDTH - 1 >> 3
    store(memory, RUNNING, nothing)
    for task in range(len(tiers) * n_sets):
        number = quotient(task, len(tiers))
        tier, own = tiers[task - number * len(tiers)], stretches[number * WIDTH :][:WIDTH]
        cut_stretches(own, bounds, tier, window, books)
        shift, turn = tier[SHIFT], 0
        ahead = look_ahead(own, books)
        while True:
            filled, turn = next_group(
                data, bounds, means, own, tier, (levelled, from_end), books, turn, memory
            )
            if not filled:
                break
            pitch, zero, energy = fill(like, fit, data, memory, shift, ahead, tile)
            _lay_segments(memory, tier, layouts, from_end)
            for scale in range(tier[FIRST], tier[END]):
                book = _BOOKS + (scale - tier[FIRST]) * _BOOK
                layout, error = layouts[scale], energy * splat(factors[scale, 0])
                unit = splat(factors[scale, factors.shape[1] - 2 + root])
                start, left = load(memory, book + _START), load(memory, book + _LEFT)
                longest, fewest = int(memory[book + _SCALARS]), int(memory[book + _SCALARS + 1])
                aligned, step = memory[book + _SCALARS + 2] > 0 and not shift, layout[STEP]
                shared = len(fit) == 1 and layout[SPAN] == step  # one ends where the next begins
                walked = walks is not None and step == 1 and shift > 0
                for done in range(0, longest, CHUNK):
                    count = min(CHUNK, longest - done)
                    source = NEAR, WIDTH if shared else apart, WIDTH, NEAR_PITCH
                    if aligned:
                        base = origin + (zero + int(memory[book + _START]) + done * step) * WIDTH
                        source = base, -1, step * WIDTH, pitch
                    n_marks = 1 if shared else len(each_mark)
                    for m in range(0 if aligned or (walked and done) else n_marks):
                        first = start + splat(float(layout[MARKS + m]))
                        points = first, step, 1 if walked else count + shared
                        place = NEAR + m * apart, NEAR_PITCH
                        collect(like, fit, data, memory, tile, (pitch, zero, shift), points, place)
                    taken = if_less(left, nothing, nothing, lesser(left, splat(float(count))))
                    plain = not (root or walked) and sums.shape[2] == 2 and done + count <= fewest
                    found = smallest = nothing
                    formula = layout[MARKS:], factors[scale]
                    if walks is not None and walked:
                        first = if_less(left, one, load(memory, LOW), start)
                        walk(like, each_mark, fit, data, memory, formula, first, count)
                    else:
                        found = evaluate(
                            like, each_mark, fit, memory, source, formula, plain, count
                        )
                    if not plain:
                        found, smallest = tally(fit, memory, root, taken, count)
                    doubt = _doubt(fit, root, error, taken, found, smallest)
                    margin = if_less(taken, one, nothing, fma(found, accepted, nothing - doubt))
                    store(memory, book + _FOUND, fma(found, unit, load(memory, book + _FOUND)))
                    store(memory, book + _MARGIN, load(memory, book + _MARGIN) + margin)
                    if sums.shape[2] > 2:
                        store(memory, SPARE, load(memory, ANCHOR) + start)
                        store(memory, SPARE + WIDTH, taken)
                        _share_out(memory, books[4, :filled], extents, layout, scale, sums)
                    start, left = start + splat(float(CHUNK * step)), left - splat(float(CHUNK))
            _add_up(memory, books[4, :filled], tier, sums, counts)


def new_scratch(shape: tuple[tuple[int, ...], ...], points: int) -> tuple[Floats, Ints]:
    """Allocate what `sum_tiers` needs for tiles that keep so many points."""
    n_sums, n_marks = len(shape[0]), len(shape[1])
    size = NEAR + n_sums * (n_marks * NEAR_PITCH + (points + 100) * WIDTH) + points * WIDTH
    return np.empty(size), np.empty((5, WIDTH), np.int64)


@called
def _lay_segments(memory: Floats, tier: Ints, layouts: Ints, from_end: bool) -> None:
    """Note for each scale where each lane's segments start, and how many there are."""
    low, high, nothing, half = load(memory, LOW), load(memory, HIGH), splat(0.0), splat(0.5)
    for scale in range(tier[FIRST], tier[END]):
        book = _BOOKS + (scale - tier[FIRST]) * _BOOK
        span, step = float(layouts[scale, SPAN]), float(layouts[scale, STEP])
        grid, rate = load(memory, GRID) - splat(span * from_end), splat(1 / step)
        start = grid - floor((grid - low + half) * rate) * splat(step)
        final = lesser(load(memory, STOP) - splat(1.0), high - splat(span))
        count = floor((final - start + half) * rate) + splat(1.0)
        count = if_less(count, nothing, nothing, count)
        store(memory, book + _START, start)
        store(memory, book + _LEFT, count)
        store(memory, book + _FOUND, nothing)
        store(memory, book + _MARGIN, nothing)
        memory[book + _SCALARS], memory[book + _SCALARS + 1] = most(count), least(count)
        memory[book + _SCALARS + 2] = least(start) == most(start)


@inlined
def _doubt(
    fit: Any, root: bool, error: Lanes, taken: Lanes, found: Lanes, smallest: Lanes
) -> Lanes:
    """Return the likely error of the sum that was `found`, from that of one f²."""
    if len(fit) != 1:
        return sqrt(taken * error * (taken if root else found))
    if root:  # of a root, the error is largest where the value is least
        return taken * error / sqrt(if_less(smallest, error, error, smallest) + splat(1e-300))
    return taken * error


@called
def _add_up(memory: Floats, tracks: Ints, tier: Ints, sums: Floats, counts: Ints) -> None:
    for lane in range(len(tracks)):
        track, at = np.uint64(tracks[lane]), _BOOKS + lane
        for scale in range(np.uint64(tier[FIRST]), np.uint64(tier[END])):
            sums[track, scale, 0] += memory[np.uint64(at + _FOUND)]
            sums[track, scale, 1] += memory[np.uint64(at + _MARGIN)]
            counts[track, scale] += int(memory[np.uint64(at + _LEFT)])
            at += _BOOK


@called
def _share_out(
    memory: Floats, tracks: Ints, extents: Ints, layout: Ints, scale: int, sums: Floats
) -> None:
    """Add a chunk's segments to the parts of time in which they lie."""
    span, step, column = layout[SPAN], layout[STEP], np.uint64(scale)
    for lane in range(len(tracks)):
        track, done, before = np.uint64(tracks[lane]), 0, 0.0
        start, count = int(memory[SPARE + lane]), int(memory[SPARE + WIDTH + lane])
        while done < count:
            part, later = part_of(start + done * step, span, extents[track, 0], extents[track, 1])
            upto = min(count, quotient(later - start - 1, step) + 1)
            after = memory[np.uint64(RUNNING + upto * WIDTH + lane)]
            sums[track, column, np.uint64(2 + part)] += after - before
            sums[track, column, np.uint64(2 + N_PARTS + part)] += upto - done
            done, before = upto, after
