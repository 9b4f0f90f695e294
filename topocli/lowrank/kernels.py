"""The few matrix operations in which the solvers spend their time.

Each adds to `out`. Its docstring is its whole meaning; the `_emit` function above it says the same
in vector instructions. Block b of a matrix is the rows `starts[b]:starts[b + 1]`.

An `_emit` function works on one panel of columns, `down` and `across` being the panels of an r × r
matrix. A row of a panel is loaded in pieces: n complex numbers from column `at`, real and imaginary
parts in alternate lanes. A product (x + iy) q is kept as the two sums of x q and y q, which
`plus_i_times` joins at the end.
"""

from functools import partial, reduce
from itertools import product

from topocli.core.array_types import Complexes, Ints
from topocli.core.jit import compiled
from topocli.lowrank.simd import Emitter, Panel, Value, unrolled

_SUMS_IN_REGISTERS = 6  # of complex vectors, two registers each; AVX2 has sixteen
_CONJUGATE = [1.0, -1.0]  # as factors on the two lanes of a complex number
_REAL_LANES = [0, 2]  # of two complex numbers side by side
_IMAGINARY_LANES = [1, 3]

# The sign of the imaginary parts, and the order of row and column.
_AS_IT_IS = 1
_ADJOINT = -1


def _place(e: Emitter, b: Value, down: Panel, row: int, across: Panel, column: int) -> Value:
    """Return the flat position in square matrix b of a row and a column, each within its panel."""
    return e.at(e.at(b, down.first, row), across.first, column)


def _emit_grams(e: Emitter, down: Panel, across: Panel, *arrays: Value) -> None:
    """Take as many rows of a Gram matrix at a time as have room for their sums in registers."""
    out, starts, P, Q = arrays
    height = max(1, _SUMS_IN_REGISTERS // len(across.pieces))
    with e.loop(0, e.plus(starts.nitems, -1)) as b:
        start = e.index(starts, b)
        stop = e.index(starts, b, 1)
        for top in range(0, down.size, height):
            sums = {
                (a, at, n): (e.variable(n), e.variable(n))
                for a in range(top, min(top + height, down.size))
                for at, n in across.pieces
            }
            with e.loop(start, stop) as i:
                for (a, at, n), variables in sums.items():
                    q = e.load(Q, e.at(i, across.first, at), n)
                    parts = e.parts(P, e.at(i, down.first, a), n)
                    for variable, part in zip(variables, parts, strict=True):
                        e.add_product(variable, part, q)
            for (a, at, _), (real, imaginary) in sums.items():
                total = e.plus_i_times(e.builder.load(real), e.builder.load(imaginary), _ADJOINT)
                e.accumulate(out, _place(e, b, down, a, across, at), total)


_grams = unrolled(_emit_grams, panels=2)


@compiled
def add_grams(out: Complexes, starts: Ints, P: Complexes, Q: Complexes) -> None:
    """Add P_bᴴ Q_b to out[b], for each block b."""
    _grams(P.shape[1], (out, starts, P, Q))


def _emit_products(e: Emitter, down: Panel, across: Panel, *arrays: Value, mirror: bool) -> None:
    """M[b] is loaded once, and then the rows of its block stream past it."""
    out, starts, P, M = arrays

    def piece(b: Value, a: int, at: int, n: int) -> Value:
        """Load a piece of row a of M[b], or with `mirror` of M[b] + M[b]ᴴ."""
        direct = e.load(M, _place(e, b, down, a, across, at), n)
        if not mirror:
            return direct
        column = [e.load(M, _place(e, b, across, at + k, down, a), 1) for k in range(n)]
        joined = e.shuffle(column[0], range(2 * n), column[-1])
        return e.fma(joined, joined.type(_CONJUGATE * n), direct)

    with e.loop(0, e.plus(starts.nitems, -1)) as b:
        matrix = {
            (at, n): [piece(b, a, at, n) for a in range(down.size)] for at, n in across.pieces
        }
        with e.loop(e.index(starts, b), e.index(starts, b, 1)) as i:
            results = {}
            for (at, n), rows in matrix.items():
                position = e.at(i, across.first, at)
                real = e.load(out, position, n)
                imaginary = e.zero(n)
                for a, row in enumerate(rows):
                    x, y = e.parts(P, e.at(i, down.first, a), n)
                    real = e.fma(x, row, real)
                    imaginary = e.fma(y, row, imaginary)
                results[position] = e.plus_i_times(real, imaginary)
            for position, result in results.items():  # last, so that P is loaded only once
                e.store(out, position, result)


_products = unrolled(partial(_emit_products, mirror=False), panels=2)
_mirrored_products = unrolled(partial(_emit_products, mirror=True), panels=2)


@compiled
def add_products(out: Complexes, starts: Ints, P: Complexes, M: Complexes) -> None:
    """Add P_b M[b] to out_b, for each block b."""
    _products(P.shape[1], (out, starts, P, M))


@compiled
def add_hermitian_products(out: Complexes, starts: Ints, P: Complexes, M: Complexes) -> None:
    """Add P_b (M[b] + M[b]ᴴ) to out_b, for each block b."""
    _mirrored_products(P.shape[1], (out, starts, P, M))


def _emit_sums(e: Emitter, down: Panel, across: Panel, *arrays: Value) -> None:
    out, starts, members, M = arrays
    places = [(a, at, n) for a in range(down.size) for at, n in across.pieces]
    with e.loop(0, e.plus(starts.nitems, -1)) as b:
        sums = [e.variable(n) for _, _, n in places]
        with e.loop(e.index(starts, b), e.index(starts, b, 1)) as i:
            member = e.index(members, i)
            for variable, (a, at, n) in zip(sums, places, strict=True):
                term = e.load(M, _place(e, member, down, a, across, at), n)
                e.builder.store(e.builder.fadd(e.builder.load(variable), term), variable)
        for variable, (a, at, _) in zip(sums, places, strict=True):
            position = _place(e, b, down, a, across, at)
            e.store(out, position, e.builder.load(variable))


_sums = unrolled(_emit_sums, panels=2)


@compiled
def set_sums(out: Complexes, starts: Ints, members: Ints, M: Complexes) -> None:
    """Overwrite out[b] with the sum of M[c] over the c in block b of `members`."""
    _sums(M.shape[1], (out, starts, members, M))


def _emit_entries(
    e: Emitter, panel: Panel, out: Value, rows: Value, columns: Value, *pairs: Value
) -> None:
    """Each entry is a row of P times the conjugate of a row of Q, summed over the pairs (P, Q)."""
    with e.loop(0, out.nitems) as i:
        row = e.index(rows, i)
        column = e.index(columns, i)
        straight: dict[int, Value] = {}  # a sum for each length of vector
        crossed: dict[int, Value] = {}
        for P, Q in zip(pairs[::2], pairs[1::2], strict=True):
            for p, q in zip(e.row(P, row, panel), e.row(Q, column, panel), strict=True):
                n = p.type.count // 2
                straight[n] = e.fma(p, q, straight.get(n, e.zero(n)))
                crossed[n] = e.fma(e.swapped(p), q, crossed.get(n, e.zero(n)))
        # The real part is the sum of the straight lanes, the imaginary part the crossed difference.
        straight_pair = reduce(e.builder.fadd, map(e.folded, straight.values()))
        crossed_pair = reduce(e.builder.fadd, map(e.folded, crossed.values()))
        even = e.shuffle(straight_pair, _REAL_LANES, crossed_pair)
        odd = e.shuffle(straight_pair, _IMAGINARY_LANES, crossed_pair)
        e.accumulate(out, i, e.fma(odd, odd.type(_CONJUGATE), even))


_entries = unrolled(_emit_entries, panels=1)


@compiled
def add_entries(out: Complexes, rows: Ints, columns: Ints, P: Complexes, Q: Complexes) -> None:
    """Add (P Qᴴ)[rows[i], columns[i]] to out[i], for each i < len(out)."""
    _entries(P.shape[1], (out, rows, columns, P, Q))


@compiled
def add_hermitian_entries(
    out: Complexes, rows: Ints, columns: Ints, P: Complexes, Q: Complexes
) -> None:
    """Add the entries of P Qᴴ + Q Pᴴ, as `add_entries` does those of P Qᴴ."""
    _entries(P.shape[1], (out, rows, columns, P, Q, Q, P))


def _emit_sparse(
    e: Emitter,
    panel: Panel,
    out: Value,
    rows: Value,
    columns: Value,
    *pairs: Value,
    signs: tuple[int, ...],
) -> None:
    """Each entry of S adds a multiple of one row of P to one row of `out`, for each pair (S, P)."""
    with e.loop(0, pairs[0].nitems) as i:
        row = e.index(rows, i)
        column = e.index(columns, i)
        results = {}
        for sign, (at, n) in product(signs, panel.pieces):
            target = row if sign == _AS_IT_IS else column
            source = column if sign == _AS_IT_IS else row
            position = e.at(target, panel.first, at)
            real = e.load(out, position, n)
            imaginary = e.zero(n)
            for values, P in zip(pairs[::2], pairs[1::2], strict=True):
                p = e.load(P, e.at(source, panel.first, at), n)
                x, y = e.parts(values, i, n)
                real = e.fma(x, p, real)
                imaginary = e.fma(y, p, imaginary)
            results[position] = e.plus_i_times(real, imaginary, sign)
        for position, result in results.items():
            e.store(out, position, result)


_sparse = unrolled(partial(_emit_sparse, signs=(_AS_IT_IS,)), panels=1)
_adjoint = unrolled(partial(_emit_sparse, signs=(_ADJOINT,)), panels=1)
_hermitian = unrolled(partial(_emit_sparse, signs=(_AS_IT_IS, _ADJOINT)), panels=1)


@compiled
def add_sparse(out: Complexes, rows: Ints, columns: Ints, S: Complexes, P: Complexes) -> None:
    """Add S P to `out`. The sparse S has `S[i]` at `(rows[i], columns[i])` for each i < len(S)."""
    _sparse(P.shape[1], (out, rows, columns, S, P))


@compiled
def add_sparse_adjoint(
    out: Complexes, rows: Ints, columns: Ints, S: Complexes, P: Complexes
) -> None:
    """Add Sᴴ P to `out`, for an S as in `add_sparse`."""
    _adjoint(P.shape[1], (out, rows, columns, S, P))


@compiled
def add_sparse_hermitian_pair(
    out: Complexes,
    rows: Ints,
    columns: Ints,
    S: Complexes,
    P: Complexes,
    T: Complexes,
    Q: Complexes,
) -> None:
    """Add (S + Sᴴ) P + (T + Tᴴ) Q to `out`. No index may be both a row and a column."""
    _hermitian(P.shape[1], (out, rows, columns, S, P, T, Q))
