"""Writes vector instructions for loops over the short rows of an N × r complex matrix.

A row holds two to ten numbers, too few for LLVM's own vectoriser. So `kernels.py` spells its
loops out through an Emitter: Python loops there are unrolled at compile time, and `Emitter.loop`
makes a loop that runs. LLVM lowers the vectors to whatever the processor has.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from topocli.core.array_types import Complexes

Value = Any  # an LLVM value; llvmlite has no type information
UNROLLED_RANKS = range(1, 9)
_PANEL = 4
_DOUBLE, _INDEX, _LANE = ir.DoubleType(), ir.IntType(64), ir.IntType(32)


def aligned_zeros(*shape: int) -> Complexes:
    """Zeros that start on a cache line, so that few vectors straddle two."""
    size = math.prod(shape)
    memory = np.zeros(16 * size + 64, dtype=np.uint8)
    return np.frombuffer(memory, np.complex128, size, -memory.ctypes.data % 64).reshape(shape)


class Panel(NamedTuple):
    """A run of columns: where it starts is known at run time, its size at compile time."""

    first: Value
    size: int

    @property
    def pieces(self) -> list[tuple[int, int]]:
        """Offset and length of each vector that covers the panel, two complex numbers at most."""
        return [(offset, min(2, self.size - offset)) for offset in range(0, self.size, 2)]


class Emitter:
    """Loads, stores and arithmetic on vectors of complex numbers, for matrices of r columns."""

    def __init__(self, builder: Value, r: Value) -> None:
        self.builder, self.r = builder, r

    def plus(self, *indices: Value) -> Value:
        total = _INDEX(0)
        for index in indices:
            total = self.builder.add(total, _INDEX(index) if isinstance(index, int) else index)
        return total

    def at(self, row: Value, *column: Value) -> Value:
        """The flat position of an entry of a matrix with r columns."""
        return self.plus(self.builder.mul(row, self.r), *column)

    def index(self, array: Value, *position: Value) -> Value:
        return self.builder.load(self.builder.gep(array.data, [self.plus(*position)]))

    @contextmanager
    def loop(self, start: Value, stop: Value, step: int = 1) -> Iterator[Value]:
        with cgutils.for_range_slice(self.builder, self.plus(start), stop, _INDEX(step)) as (i, _):
            yield i
            body_end = self.builder.block
        # The loops are short and their bodies long: further unrolling slows them and the compiler.
        module = self.builder.module
        rolled = module.add_metadata([ir.MetaDataString(module, "llvm.loop.unroll.disable")])
        hint = ir.MDValue(module, [], name=str(len(module.metadata)))
        hint.operands = (hint, rolled)  # LLVM wants a loop's hint to name itself first
        body_end.terminator.set_metadata("llvm.loop", hint)

    def load(self, array: Value, position: Value, length: int) -> Value:
        return self.builder.load(self._pointer(array, position, length), align=8)

    def store(self, array: Value, position: Value, vector: Value) -> None:
        self.builder.store(vector, self._pointer(array, position, vector.type.count // 2), align=8)

    def accumulate(self, array: Value, position: Value, vector: Value) -> None:
        old = self.load(array, position, vector.type.count // 2)
        self.store(array, position, self.builder.fadd(old, vector))

    def row(self, array: Value, row: Value, panel: Panel) -> list[Value]:
        return [self.load(array, self.at(row, panel.first, at), n) for at, n in panel.pieces]

    def parts(self, array: Value, position: Value, length: int) -> list[Value]:
        """The real and the imaginary part of one entry, each copied across a whole vector."""
        entry = self.builder.gep(array.data, [position])
        halves = (self.builder.gep(entry, [_LANE(0), _LANE(part)]) for part in (0, 1))
        return [self.spread(self.builder.load(half), length) for half in halves]

    def spread(self, real: Value, length: int) -> Value:
        vector = self.builder.insert_element(self.zero(1), real, _LANE(0))
        return self.shuffle(vector, [0] * 2 * length)

    def zero(self, length: int) -> Value:
        return ir.VectorType(_DOUBLE, 2 * length)(None)

    def variable(self, length: int) -> Value:
        """A vector that starts at zero and lives in a register across a running loop."""
        slot = cgutils.alloca_once(self.builder, self.zero(length).type)
        self.builder.store(self.zero(length), slot)
        return slot

    def add_product(self, variable: Value, x: Value, y: Value) -> None:
        self.builder.store(self.fma(x, y, self.builder.load(variable)), variable)

    def fma(self, x: Value, y: Value, z: Value) -> Value:
        """x y + z, lane by lane."""
        kind = ir.FunctionType(x.type, [x.type] * 3)
        name = f"llvm.fmuladd.v{x.type.count}f64"
        return self.builder.call(
            cgutils.get_or_insert_function(self.builder.module, kind, name), [x, y, z]
        )

    def plus_i_times(self, x: Value, y: Value, sign: int = 1) -> Value:
        """x + i y, or x − i y."""
        signs = y.type([-1.0 * sign, 1.0 * sign] * (y.type.count // 2))
        return self.fma(self.swapped(y), signs, x)

    def swapped(self, x: Value) -> Value:
        """Real and imaginary parts exchanged."""
        return self.shuffle(x, [lane ^ 1 for lane in range(x.type.count)])

    def folded(self, x: Value) -> Value:
        """The sum of the one or two complex numbers in a vector."""
        if x.type.count == 2:
            return x
        return self.builder.fadd(self.shuffle(x, [0, 1]), self.shuffle(x, [2, 3]))

    def shuffle(self, x: Value, lanes: Sequence[int], y: Value = None) -> Value:
        mask = ir.VectorType(_LANE, len(lanes))(list(lanes))
        return self.builder.shuffle_vector(x, x if y is None else y, mask)

    def _pointer(self, array: Value, position: Value, length: int) -> Value:
        entry = self.builder.gep(array.data, [position])
        return self.builder.bitcast(entry, self.zero(length).type.as_pointer())


def unrolled(emit: Callable[..., None], panels: int) -> Any:
    """Turn `emit(emitter, *panels, *arrays)` into `kernel(r, arrays)` for compiled code.

    Each small rank gets code of its own, with one panel that spans the row. Any larger rank runs
    through panels of four columns and then single columns, so `emit` must only add to its output.
    """

    def generate(context: Any, builder: Value, signature: Any, arguments: Any) -> None:
        r, values = arguments[0], cgutils.unpack_tuple(builder, arguments[1])
        arrays = [
            context.make_array(kind)(context, builder, value)
            for kind, value in zip(signature.args[1], values, strict=True)
        ]
        large, done = builder.append_basic_block(), builder.append_basic_block()
        switch = builder.switch(r, large)
        for rank in UNROLLED_RANKS:
            case = builder.append_basic_block()
            switch.add_case(rank, case)
            builder.position_at_end(case)
            emit(Emitter(builder, _INDEX(rank)), *[Panel(0, rank)] * panels, *arrays)
            builder.branch(done)
        builder.position_at_end(large)
        emitter, split = Emitter(builder, r), builder.and_(r, _INDEX(-_PANEL))

        def nest(spans: Sequence[tuple[Value, Value, int]], chosen: list[Panel]) -> None:
            if not spans:
                emit(emitter, *chosen, *arrays)
                return
            with emitter.loop(*spans[0]) as first:
                nest(spans[1:], [*chosen, Panel(first, spans[0][2])])

        for spans in product([(0, split, _PANEL), (split, r, 1)], repeat=panels):
            nest(spans, [])
        builder.branch(done)
        builder.position_at_end(done)

    def kernel(typing_context: Any, r: Any, arrays: Any) -> Any:
        if not all(array.layout == "C" for array in arrays):
            raise TypeError("kernels read their arrays as contiguous memory")
        return types.void(types.int64, arrays), generate

    return intrinsic(kernel)


def _dot(typing_context: Any, x: Any, y: Any) -> Any:
    """Re Σ conj(x) y over two contiguous complex arrays, summed in a fixed order."""

    def generate(context: Any, builder: Value, signature: Any, arguments: Any) -> Value:
        first, second = (context.make_array(x)(context, builder, value) for value in arguments)
        e, split = Emitter(builder, None), builder.and_(first.nitems, _INDEX(-8))
        sums, tail = [e.variable(2) for _ in range(4)], e.variable(1)
        with e.loop(0, split, 8) as i:
            for k, variable in enumerate(sums):
                at = e.plus(i, 2 * k)
                e.add_product(variable, e.load(first, at, 2), e.load(second, at, 2))
        with e.loop(split, first.nitems) as i:
            e.add_product(tail, e.load(first, i, 1), e.load(second, i, 1))
        total = builder.load(tail)
        for variable in sums:
            total = builder.fadd(total, e.folded(builder.load(variable)))
        return builder.fadd(*(builder.extract_element(total, _LANE(lane)) for lane in (0, 1)))

    return (types.float64(x, y), generate) if x == y and x.layout == "C" else None


def _scaled_sum(typing_context: Any, out: Any, a: Any, x: Any, b: Any, y: Any) -> Any:
    """out = a x + b y over contiguous complex arrays, for real a and b."""

    def generate(context: Any, builder: Value, signature: Any, arguments: Any) -> None:
        target, first, second = (context.make_array(x)(context, builder, v) for v in arguments[::2])
        e, split = Emitter(builder, None), builder.and_(target.nitems, _INDEX(-8))
        for start, stop, length in ((0, split, 8), (split, target.nitems, 1)):
            alpha, beta = (e.spread(real, length) for real in arguments[1::2])
            with e.loop(start, stop, length) as i:
                scaled = builder.fmul(alpha, e.load(first, i, length))
                e.store(target, i, e.fma(beta, e.load(second, i, length), scaled))

    signature = types.void(out, types.float64, x, types.float64, y)
    return (signature, generate) if out == x == y and x.layout == "C" else None


def _clear(typing_context: Any, x: Any) -> Any:
    """x = 0 for a contiguous array; numba's own `fill` writes one number at a time."""

    def generate(context: Any, builder: Value, signature: Any, arguments: Any) -> None:
        array = context.make_array(x)(context, builder, arguments[0])
        cgutils.memset(builder, array.data, builder.mul(array.nitems, array.itemsize), 0)

    return (types.void(x), generate) if x.layout == "C" else None


dot, scaled_sum, clear = intrinsic(_dot), intrinsic(_scaled_sum), intrinsic(_clear)
