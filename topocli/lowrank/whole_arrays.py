"""Operations in compiled code on every entry of contiguous complex arrays of any shape."""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from topocli.lowrank.simd import Emitter, Value

_STRIDE = 8  # complex numbers in one pass of a loop; a second loop takes the rest singly


def _dot(typing_context: Any, x: Any, y: Any) -> Any:
    """dot(x, y) is Re Σ conj(x) y, summed in a fixed order."""

    def generate(context: Any, builder: Value, signature: Any, arguments: Any) -> Value:
        as_array = context.make_array(x)
        first = as_array(context, builder, arguments[0])
        second = as_array(context, builder, arguments[1])
        e = Emitter(builder, None)
        split = e.rounded_down(first.nitems, _STRIDE)
        sums = {offset: e.variable(2) for offset in range(0, _STRIDE, 2)}
        tail = e.variable(1)
        with e.loop(0, split, _STRIDE) as i:
            for offset, variable in sums.items():
                at = e.plus(i, offset)
                e.add_product(variable, e.load(first, at, 2), e.load(second, at, 2))
        with e.loop(split, first.nitems) as i:
            e.add_product(tail, e.load(first, i, 1), e.load(second, i, 1))
        total = builder.load(tail)
        for variable in sums.values():
            total = builder.fadd(total, e.folded(builder.load(variable)))
        return builder.fadd(e.lane(total, 0), e.lane(total, 1))

    if x != y or x.layout != "C":
        return None
    return types.float64(x, y), generate


def _scaled_sum(typing_context: Any, out: Any, a: Any, x: Any, b: Any, y: Any) -> Any:
    """scaled_sum(out, a, x, b, y) sets `out` to a x + b y, for real a and b."""

    def generate(context: Any, builder: Value, signature: Any, arguments: Any) -> None:
        as_array = context.make_array(x)
        target = as_array(context, builder, arguments[0])
        first = as_array(context, builder, arguments[2])
        second = as_array(context, builder, arguments[4])
        e = Emitter(builder, None)
        split = e.rounded_down(target.nitems, _STRIDE)
        for start, stop, length in ((0, split, _STRIDE), (split, target.nitems, 1)):
            alpha = e.spread(arguments[1], length)
            beta = e.spread(arguments[3], length)
            with e.loop(start, stop, length) as i:
                scaled = builder.fmul(alpha, e.load(first, i, length))
                e.store(target, i, e.fma(beta, e.load(second, i, length), scaled))

    if out != x or x != y or x.layout != "C":
        return None
    return types.void(out, types.float64, x, types.float64, y), generate


def _clear(typing_context: Any, x: Any) -> Any:
    """clear(x) sets x to zero. numba's own `fill` writes one number at a time."""

    def generate(context: Any, builder: Value, signature: Any, arguments: Any) -> None:
        array = context.make_array(x)(context, builder, arguments[0])
        cgutils.memset(builder, array.data, builder.mul(array.nitems, array.itemsize), 0)

    if x.layout != "C":
        return None
    return types.void(x), generate


dot = intrinsic(_dot)
scaled_sum = intrinsic(_scaled_sum)
clear = intrinsic(_clear)
