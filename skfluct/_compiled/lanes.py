"""A vector of eight doubles for numba, which LLVM lowers to whatever the CPU has.

Each lane holds one segment, so the sums along a segment stay in order and a lane's result never
depends on its neighbours. Every access is checked when numba's bounds checking is on.

A *tile* is a 1-D array read and written one vector at a time. A *bundle* is a tuple of vectors,
one per basis function, whose length is known at compile time so that it stays in registers.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 8
Lanes = Any

_DOUBLE = ir.DoubleType()
_VECTOR = ir.VectorType(_DOUBLE, WIDTH)
_INT32, _INT64 = ir.IntType(32), ir.IntType(64)
_ZERO = _INT64(0)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_LANES = _LanesType()
_STARTS = types.UniTuple(types.int64, WIDTH)


class _Emitter:
    """LLVM's instruction builder, with the few idioms that the operations below share."""

    def __init__(self, context: Any, builder: Any) -> None:
        self.context, self.builder = context, builder

    def pointer(self, array: Any, index: Any, size: int, offset: Any) -> Any:
        """Address `size` consecutive items of a contiguous array, from ``index + offset``."""
        address = self.builder.gep(self.builder.gep(array.data, [index]), [offset])
        if self.context.enable_boundscheck:
            first = self.builder.add(index, offset)
            for edge in first, self.builder.add(first, _INT64(size - 1)):
                cgutils.do_boundscheck(self.context, self.builder, edge, array.nitems)
        if size == 1:
            return address
        return self.builder.bitcast(address, ir.VectorType(_DOUBLE, size).as_pointer())

    def read(self, array: Any, index: Any, size: int = 1, offset: Any = _ZERO) -> Any:
        return self.builder.load(self.pointer(array, index, size, offset), align=8)

    def write(self, array: Any, index: Any, vector: Any, offset: Any = _ZERO) -> None:
        self.builder.store(vector, self.pointer(array, index, vector.type.count, offset), align=8)

    def cell(self, table: Any, row: int, column: Any) -> Any:
        """Copy ``table[row, column]`` to every lane."""
        offset = self.builder.mul(self.builder.extract_value(table.shape, 1), _INT64(row))
        return self.join([self.read(table, self.builder.add(offset, column))] * WIDTH)

    def join(self, scalars: list[Any]) -> Any:
        vector = _VECTOR(ir.Undefined)
        for lane, scalar in enumerate(scalars):
            vector = self.builder.insert_element(vector, scalar, _INT32(lane))
        return vector

    def shuffle(self, a: Any, b: Any, order: Any) -> Any:
        return self.builder.shuffle_vector(a, b, ir.VectorType(_INT32, len(order))(list(order)))

    def transpose(self, vectors: list[Any]) -> list[Any]:
        """Transpose the two 4×4 blocks that four vectors form."""
        a, b, c, d = vectors
        even, odd = (0, 8, 2, 10, 4, 12, 6, 14), (1, 9, 3, 11, 5, 13, 7, 15)
        pairs = [(self.shuffle(a, b, order), self.shuffle(c, d, order)) for order in (even, odd)]
        halves = (0, 1, 8, 9, 4, 5, 12, 13), (2, 3, 10, 11, 6, 7, 14, 15)
        return [self.shuffle(*pair, order) for order in halves for pair in pairs]

    def fma(self, a: Any, b: Any, c: Any) -> Any:
        signature = ir.FunctionType(_VECTOR, [_VECTOR] * 3)
        name = f"llvm.fmuladd.v{WIDTH}f64"
        function = cgutils.get_or_insert_function(self.builder.module, signature, name)
        return self.builder.call(function, [a, b, c])


def _operation(result: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Make an intrinsic of a function that emits instructions.

    `result` is a numba type, or a function of the arguments' types that gives one. The emitting
    function gets tuples as lists, and arrays as numba's structures.
    """

    def decorate(emit: Callable[..., Any]) -> Callable[..., Any]:
        def generate(context: Any, builder: Any, signature: Any, packed: Any) -> Any:
            def unpack(kind: Any, value: Any) -> Any:
                if isinstance(kind, types.Array):
                    return context.make_array(kind)(context, builder, value)
                if isinstance(kind, types.BaseTuple):
                    return cgutils.unpack_tuple(builder, value)
                if isinstance(kind, types.Integer):
                    return context.cast(builder, value, kind, types.int64)
                return value

            values = cgutils.unpack_tuple(builder, packed[0])
            value = emit(_Emitter(context, builder), *map(unpack, signature.args[0], values))
            if isinstance(value, list):
                return context.make_tuple(builder, signature.return_type, value)
            return context.get_dummy_value() if value is None else value

        def resolve(context: Any, *kinds: Any) -> Any:
            if any(isinstance(kind, types.Array) and kind.layout != "C" for kind in kinds):
                return None
            returned = result if isinstance(result, types.Type) else result(*kinds)
            return returned(types.StarArgTuple.from_types(kinds)), generate

        resolve.__name__ = emit.__name__
        return intrinsic(resolve)

    return decorate


def _bundle_like(first: Any, *_: Any) -> Any:
    return types.UniTuple(_LANES, len(first))


def _define_operator(function: Any, instruction: str) -> None:
    apply = _operation(_LANES)(lambda e, a, b: getattr(e.builder, instruction)(a, b))

    @overload(function)
    def implement(a: Any, b: Any) -> Any:
        def implementation(a: Any, b: Any) -> Any:
            return apply(a, b)

        return implementation if a == b == _LANES else None


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")


@_operation(_LANES)
def splat(e: _Emitter, value: Any) -> Any:
    """Copy a float to every lane."""
    return e.join([value] * WIDTH)


@_operation(_LANES)
def fma(e: _Emitter, a: Any, b: Any, c: Any) -> Any:
    """Return a·b + c."""
    return e.fma(a, b, c)


@_operation(_LANES)
def if_less(e: _Emitter, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """Choose `then` in the lanes where a < b."""
    return e.builder.select(e.builder.fcmp_ordered("<", a, b), then, otherwise)


@_operation(_LANES)
def lane_numbers(e: _Emitter) -> Any:
    """Return 0, 1, ..., 7."""
    return _VECTOR([float(lane) for lane in range(WIDTH)])


@_operation(_LANES)
def as_lanes(e: _Emitter, integers: Any) -> Any:
    """Convert eight integers."""
    return e.join([e.builder.sitofp(integer, _DOUBLE) for integer in integers])


@_operation(types.float64)
def total(e: _Emitter, vector: Any) -> Any:
    """Add up the lanes."""
    while (half := vector.type.count // 2) > 0:
        low, high = (e.shuffle(vector, vector, range(at, at + half)) for at in (0, half))
        vector = e.builder.fadd(low, high)
    return e.builder.extract_element(vector, _INT32(0))


@_operation(_LANES)
def load(e: _Emitter, array: Any, index: Any) -> Any:
    """Read ``array[index : index + 8]``."""
    return e.read(array, index, WIDTH)


@_operation(types.none)
def store(e: _Emitter, array: Any, index: Any, vector: Any) -> None:
    """Write ``array[index : index + 8]``."""
    e.write(array, index, vector)


@_operation(types.UniTuple(_LANES, 2))
def load_pairs(e: _Emitter, array: Any, index: Any) -> Any:
    """Read ``array[index : index + 16]`` as its even and its odd items."""
    halves = e.read(array, index, WIDTH), e.read(array, index, WIDTH, _INT64(WIDTH))
    return [e.shuffle(*halves, range(first, 2 * WIDTH, 2)) for first in (0, 1)]


@_operation(_STARTS)
def progression(e: _Emitter, first: Any, step: Any, last: Any) -> Any:
    """Return first, first + step, ..., with `last` repeated in place of anything beyond it."""
    b = e.builder
    terms = [b.add(first, b.mul(step, _INT64(lane))) for lane in range(WIDTH)]
    return [b.select(b.icmp_signed("<", term, last), term, last) for term in terms]


@_operation(_STARTS)
def take(e: _Emitter, array: Any, index: Any) -> Any:
    """Read eight integers from `index` on, repeating the array's last in place of any beyond."""
    b = e.builder
    last = b.sub(array.nitems, _INT64(1))
    places = [b.add(index, _INT64(lane)) for lane in range(WIDTH)]
    return [e.read(array, b.select(b.icmp_signed("<", at, last), at, last)) for at in places]


@_operation(_LANES)
def gather(e: _Emitter, array: Any, starts: Any, t: Any) -> Any:
    """Read ``array[start + t]`` for each lane's start."""
    return e.join([e.read(array, t, 1, start) for start in starts])


@_operation(types.UniTuple(_LANES, 4))
def gather4(e: _Emitter, array: Any, starts: Any, t: Any) -> Any:
    """Gather at t, t + 1, t + 2 and t + 3, for little more than the price of one."""
    rows = [e.read(array, t, 4, start) for start in starts]
    return e.transpose([e.shuffle(rows[k], rows[k + 4], range(WIDTH)) for k in range(4)])


@_operation(types.none)
def scatter(e: _Emitter, array: Any, starts: Any, t: Any, vector: Any) -> None:
    """Write a vector to where `gather` would read it."""
    for lane, start in enumerate(starts):
        value = e.builder.extract_element(vector, _INT32(lane))
        e.builder.store(value, e.pointer(array, t, 1, start), align=8)


@_operation(types.none)
def scatter4(e: _Emitter, array: Any, starts: Any, t: Any, vectors: Any) -> None:
    """Write four vectors to where `gather4` would read them."""
    rows = e.transpose(vectors)
    for lane, start in enumerate(starts):
        row, half = rows[lane % 4], lane // 4 * 4
        e.write(array, t, e.shuffle(row, row, range(half, half + 4)), start)


@_operation(_bundle_like)
def zero_bundle(e: _Emitter, like: Any) -> Any:
    """Return as many zero vectors as the tuple `like` has items."""
    return [_VECTOR([0.0] * WIDTH) for _ in like]


@_operation(_bundle_like)
def add_bundles(e: _Emitter, first: Any, second: Any) -> Any:
    """Return first[k] + second[k]."""
    return [e.builder.fadd(a, b) for a, b in zip(first, second, strict=True)]


@_operation(_bundle_like)
def add_scaled(e: _Emitter, bundle: Any, table: Any, t: Any, vector: Any) -> Any:
    """Return bundle[k] + table[k, t]·vector."""
    return [e.fma(e.cell(table, k, t), vector, item) for k, item in enumerate(bundle)]


@_operation(_LANES)
def remainder(e: _Emitter, vector: Any, bundle: Any, table: Any, t: Any) -> Any:
    """Return vector − Σ table[k, t]·bundle[k]."""
    for k, item in enumerate(bundle):
        vector = e.fma(e.cell(table, k, t), e.builder.fneg(item), vector)
    return vector


@_operation(_LANES)
def squared_norm(e: _Emitter, bundle: Any) -> Any:
    """Return Σ bundle[k]²."""
    result = _VECTOR([0.0] * WIDTH)
    for item in bundle:
        result = e.fma(item, item, result)
    return result


def _triangular_product(lower: bool) -> Callable[..., Any]:
    def add_product(e: _Emitter, bundle: Any, matrix: Any, factor: Any) -> Any:
        for k in range(len(bundle)):
            for j in range(k) if lower else range(k, len(bundle)):
                bundle[k] = e.fma(e.cell(matrix, k, _INT64(j)), factor[j], bundle[k])
        return bundle

    return _operation(_bundle_like)(add_product)


# bundle + matrix @ factor, over the part of the matrix below the diagonal, and over the rest.
add_lower_product = _triangular_product(lower=True)
add_upper_product = _triangular_product(lower=False)
