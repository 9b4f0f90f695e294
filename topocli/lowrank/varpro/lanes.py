"""A number that is eight numbers, so that one pass of plain arithmetic serves eight searches.

In compiled code, an element of a `LaneArray` is a vector register, with + − * / acting lane by
lane. A float beside it counts for every lane. Each operation is rounded by itself, so a processor
with shorter vectors gives the same bits.
"""

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model
from numba.extending import type_callable as declare
from numba.extending import typeof_impl as typeof

from topocli.core.array_types import Floats

LANES = 8
Lanes = Any  # one float for each lane; it exists only in compiled code

_Value = Any  # numba and llvmlite have no type information
_ELEMENT = np.dtype([("lanes", np.float64, LANES)])
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_LANE_INDEX = ir.IntType(32)


class LaneArray(np.ndarray[Any, Any]):
    """An array with one float for each lane in every element."""

    @property
    def by_lane(self) -> Floats:
        """The same memory as plain floats, with the lane as the first axis."""
        return np.asarray(self)["lanes"].transpose(self.ndim, *range(self.ndim))


def lane_zeros(*shape: int) -> LaneArray:
    """Return zeros whose elements are aligned, as the vector instructions require."""
    size = math.prod(shape)
    memory = np.zeros((size + 1) * _ELEMENT.itemsize, dtype=np.uint8)
    offset = -memory.ctypes.data % _ELEMENT.itemsize
    return LaneArray(shape, _ELEMENT, memory, offset)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="lanes")


_LANES = _LanesType()
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))
typeof.register(LaneArray)(lambda array, context: types.Array(_LANES, array.ndim, "C"))


def _in_every_lane(builder: _Value, number: _Value) -> _Value:
    vector = builder.insert_element(_VECTOR(None), number, _LANE_INDEX(0))
    return builder.shuffle_vector(vector, vector, ir.VectorType(_LANE_INDEX, LANES)(None))


def _define(function: Callable[..., object], emit: Callable[..., _Value]) -> None:
    """Give a function of two arguments its meaning for lanes, and for lanes beside a float."""
    pairs = [(_LANES, _LANES), (_LANES, types.float64), (types.float64, _LANES)]

    def result_type(x: _Value, y: _Value) -> _Value:
        return _LANES if (x, y) in pairs else None

    def generate(context: _Value, builder: _Value, signature: _Value, arguments: _Value) -> _Value:
        typed = zip(arguments, signature.args, strict=True)
        return emit(builder, *(context.cast(builder, x, kind, _LANES) for x, kind in typed))

    declare(function)(lambda context: result_type)
    for pair in pairs:
        lower_builtin(function, *pair)(generate)


def _emit_choice(comparison: str, builder: _Value, x: _Value, y: _Value) -> _Value:
    return builder.select(builder.fcmp_ordered(comparison, x, y), x, y)


def larger(x: Lanes, y: Lanes) -> Lanes:
    """Return the larger in each lane."""
    return np.maximum(x, y)


def smaller(x: Lanes, y: Lanes) -> Lanes:
    """Return the smaller in each lane."""
    return np.minimum(x, y)


_OPERATIONS: dict[Callable[..., object], Callable[..., _Value]] = {
    operator.add: ir.IRBuilder.fadd,
    operator.iadd: ir.IRBuilder.fadd,
    operator.sub: ir.IRBuilder.fsub,
    operator.isub: ir.IRBuilder.fsub,
    operator.mul: ir.IRBuilder.fmul,
    operator.imul: ir.IRBuilder.fmul,
    operator.truediv: ir.IRBuilder.fdiv,
    larger: partial(_emit_choice, ">"),
    smaller: partial(_emit_choice, "<"),
}
for _function, _emit in _OPERATIONS.items():
    _define(_function, _emit)
lower_cast(types.float64, _LANES)(lambda context, builder, _, __, x: _in_every_lane(builder, x))


def _every_lane(typing_context: _Value, number: _Value) -> _Value:
    """every_lane(x) is the float x in every lane."""

    def generate(context: _Value, builder: _Value, signature: _Value, arguments: _Value) -> _Value:
        return _in_every_lane(builder, arguments[0])

    return _LANES(types.float64), generate


def _square_root(typing_context: _Value, x: _Value) -> _Value:
    """square_root(x) is the root of each lane."""

    def generate(context: _Value, builder: _Value, signature: _Value, arguments: _Value) -> _Value:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        root = cgutils.get_or_insert_function(builder.module, kind, f"llvm.sqrt.v{LANES}f64")
        return builder.call(root, arguments)

    return _LANES(_LANES), generate


def _in_lane(typing_context: _Value, x: _Value, lane: _Value) -> _Value:
    """in_lane(x, lane) is the float in one lane."""

    def generate(context: _Value, builder: _Value, signature: _Value, arguments: _Value) -> _Value:
        return builder.extract_element(*arguments)

    return types.float64(_LANES, types.int64), generate


def _leave_loops_rolled(typing_context: _Value) -> _Value:
    """leave_loops_rolled() keeps LLVM from unrolling a function's loops before it is inlined.

    It would unroll them for any length, and then not again for the caller's short and known one.
    """

    def generate(context: _Value, builder: _Value, signature: _Value, arguments: _Value) -> None:
        builder.function.attributes.add("optsize")

    return types.void(), generate


leave_loops_rolled = intrinsic(_leave_loops_rolled)
every_lane = intrinsic(_every_lane)
square_root = intrinsic(_square_root)
in_lane = intrinsic(_in_lane)
