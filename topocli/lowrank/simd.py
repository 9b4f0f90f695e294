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
_PANEL = 4  # columns at a time, at any larger rank
_CACHE_LINE = 64  # bytes
_DOUBLE = ir.DoubleType()
_INDEX = ir.IntType(64)
_LANE = ir.IntType(32)


def aligned_zeros(*shape: int) -> Complexes:
    """Return zeros that start on a cache line, so that few vectors straddle two."""
    size = math.prod(shape)
    memory = np.zeros(size * np.dtype(np.complex128).itemsize + _CACHE_LINE, dtype=np.uint8)
    offset = -memory.ctypes.data % _CACHE_LINE
    return np.frombuffer(memory, np.complex128, size, offset).reshape(shape)


class Panel(NamedTuple):
    """A run of columns: where it starts is known at run time, its size at compile time."""

    first: Value
    size: int

    @property
    def pieces(self) -> list[tuple[int, int]]:
        """The offset and length of each vector that covers it, two complex numbers at most."""
        return [(offset, min(2, self.size - offset)) for offset in range(0, self.size, 2)]


class Emitter:
    """Loads, stores and arithmetic on vectors of complex numbers, for matrices of r columns."""

    def __init__(self, builder: Value, r: Value) -> None:
        self.builder = builder
        self.r = r

    def plus(self, *indices: Value) -> Value:
        """Return the sum of indices, each an LLVM value or a Python number."""
        total = _INDEX(0)
        for index in indices:
            total = self.builder.add(total, _INDEX(index) if isinstance(index, int) else index)
        return total

    def rounded_down(self, index: Value, multiple: int) -> Value:
        """Round an index down to a multiple of a power of two."""
        return self.builder.and_(index, _INDEX(-multiple))

    def at(self, row: Value, *column: Value) -> Value:
        """Return the flat position of an entry of a matrix with r columns."""
        return self.plus(self.builder.mul(row, self.r), *column)

    def index(self, array: Value, *position: Value) -> Value:
        """Load an integer from an array, at the sum of the positions."""
        return self.builder.load(self.builder.gep(array.data, [self.plus(*position)]))

    @contextmanager
    def loop(self, start: Value, stop: Value, step: int = 1) -> Iterator[Value]:
        """Make what is emitted inside a loop that runs, and yield its counter."""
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
        """Load `length` complex numbers as one vector."""
        return self.builder.load(self._pointer(array, position, length), align=8)

    def store(self, array: Value, position: Value, vector: Value) -> None:
        """Write a vector over the numbers from this position."""
        self.builder.store(vector, self._pointer(array, position, vector.type.count // 2), align=8)

    def accumulate(self, array: Value, position: Value, vector: Value) -> None:
        """Add a vector to the numbers from this position."""
        old = self.load(array, position, vector.type.count // 2)
        self.store(array, position, self.builder.fadd(old, vector))

    def row(self, array: Value, row: Value, panel: Panel) -> list[Value]:
        """Load the pieces of one row of a panel."""
        return [self.load(array, self.at(row, panel.first, at), n) for at, n in panel.pieces]

    def parts(self, array: Value, position: Value, length: int) -> list[Value]:
        """Load the real and the imaginary part of one entry, each copied across a vector."""
        entry = self.builder.gep(array.data, [position])
        halves = (self.builder.gep(entry, [_LANE(0), _LANE(part)]) for part in (0, 1))
        return [self.spread(self.builder.load(half), length) for half in halves]

    def spread(self, real: Value, length: int) -> Value:
        """Copy a real number into both lanes of each of `length` complex numbers."""
        vector = self.builder.insert_element(self.zero(1), real, _LANE(0))
        return self.shuffle(vector, [0] * 2 * length)

    def zero(self, length: int) -> Value:
        """Return a vector of `length` complex zeros."""
        return ir.VectorType(_DOUBLE, 2 * length)(None)

    def variable(self, length: int) -> Value:
        """Return a vector that starts at zero and lives in a register across a running loop."""
        slot = cgutils.alloca_once(self.builder, self.zero(length).type)
        self.builder.store(self.zero(length), slot)
        return slot

    def add_product(self, variable: Value, x: Value, y: Value) -> None:
        """Add x y to a variable, lane by lane."""
        self.builder.store(self.fma(x, y, self.builder.load(variable)), variable)

    def fma(self, x: Value, y: Value, z: Value) -> Value:
        """Return x y + z, lane by lane."""
        kind = ir.FunctionType(x.type, [x.type] * 3)
        name = f"llvm.fmuladd.v{x.type.count}f64"
        return self.builder.call(
            cgutils.get_or_insert_function(self.builder.module, kind, name), [x, y, z]
        )

    def plus_i_times(self, x: Value, y: Value, sign: int = 1) -> Value:
        """Return x + i y, or x − i y if the sign is −1."""
        signs = y.type([-1.0 * sign, 1.0 * sign] * (y.type.count // 2))
        return self.fma(self.swapped(y), signs, x)

    def swapped(self, x: Value) -> Value:
        """Return x with its real and imaginary parts exchanged."""
        return self.shuffle(x, [lane ^ 1 for lane in range(x.type.count)])

    def folded(self, x: Value) -> Value:
        """Return the sum of the one or two complex numbers in a vector."""
        if x.type.count == 2:
            return x
        return self.builder.fadd(self.shuffle(x, [0, 1]), self.shuffle(x, [2, 3]))

    def shuffle(self, x: Value, lanes: Sequence[int], y: Value = None) -> Value:
        """Return a vector of the chosen lanes, counting through x and then y."""
        mask = ir.VectorType(_LANE, len(lanes))(list(lanes))
        return self.builder.shuffle_vector(x, x if y is None else y, mask)

    def lane(self, x: Value, lane: int) -> Value:
        """Return the real number in one lane of a vector."""
        return self.builder.extract_element(x, _LANE(lane))

    def _pointer(self, array: Value, position: Value, length: int) -> Value:
        entry = self.builder.gep(array.data, [position])
        return self.builder.bitcast(entry, self.zero(length).type.as_pointer())


def unrolled(emit: Callable[..., None], panels: int) -> Any:
    """Turn `emit(emitter, *panels, *arrays)` into `kernel(r, arrays)` for compiled code.

    Each small rank gets code of its own, with one panel that spans the row. Any larger rank runs
    through panels of four columns and then single columns, so `emit` must only add to its output.
    """

    def generate(context: Any, builder: Value, signature: Any, arguments: Any) -> None:
        r = arguments[0]
        values = cgutils.unpack_tuple(builder, arguments[1])
        arrays = [
            context.make_array(kind)(context, builder, value)
            for kind, value in zip(signature.args[1], values, strict=True)
        ]
        large = builder.append_basic_block()
        done = builder.append_basic_block()
        switch = builder.switch(r, large)
        for rank in UNROLLED_RANKS:
            case = builder.append_basic_block()
            switch.add_case(rank, case)
            builder.position_at_end(case)
            whole_rows = [Panel(0, rank)] * panels
            emit(Emitter(builder, _INDEX(rank)), *whole_rows, *arrays)
            builder.branch(done)
        builder.position_at_end(large)
        emitter = Emitter(builder, r)
        split = emitter.rounded_down(r, _PANEL)

        def nest(spans: Sequence[tuple[Value, Value, int]], chosen: list[Panel]) -> None:
            if not spans:
                emit(emitter, *chosen, *arrays)
                return
            start, stop, size = spans[0]
            with emitter.loop(start, stop, size) as first:
                nest(spans[1:], [*chosen, Panel(first, size)])

        for spans in product([(0, split, _PANEL), (split, r, 1)], repeat=panels):
            nest(spans, [])
        builder.branch(done)
        builder.position_at_end(done)

    def kernel(typing_context: Any, r: Any, arrays: Any) -> Any:
        if not all(array.layout == "C" for array in arrays):
            raise TypeError("kernels read their arrays as contiguous memory")
        return types.void(types.int64, arrays), generate

    return intrinsic(kernel)
