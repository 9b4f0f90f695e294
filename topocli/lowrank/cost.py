"""The cost f(Y) = ½‖A(L Rᴴ) − b‖², its gradient and its Hessian (Appendix D).

The cost and the gradient go entry by entry, which keeps them accurate near zero. The Hessian,
which is applied hundreds of times per point, uses the structure instead. Transmitter j's entries
fill the block L_j R_jᴴ, so if all of them were interference the cost would be

    ½ Σ_j tr(L_jᴴ L_j · R_jᴴ R_j),

a function of r × r Gram matrices. Its gradient in block b of Y is Y_b W_b, where the *weight* W_b
sums the Gram matrices of b's neighbours. A sparse *correction* on the signal entries, G − X, makes
up the difference. A product then costs O(n r²), however many receivers hear a transmitter.
"""

from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Complexes, Ints
from topocli.core.jit import compiled
from topocli.lowrank.geometry import Frame, inner, new_frame, project
from topocli.lowrank.kernels import (
    add_entries,
    add_grams,
    add_hermitian_entries,
    add_hermitian_products,
    add_products,
    add_sparse,
    add_sparse_adjoint,
    add_sparse_hermitian_pair,
    set_sums,
)
from topocli.lowrank.operator import Operator, spread_signals, sum_signals
from topocli.lowrank.simd import aligned_zeros
from topocli.lowrank.whole_arrays import clear


class Point(NamedTuple):
    """An iterate, what is known at it, and room to work. The solvers update it in place."""

    Y: Complexes
    G: Complexes  # A*(A(X) − b), on the entries
    gradient: Complexes
    weights: Complexes
    correction: Complexes
    frame: Frame
    sums: Complexes
    grams: Complexes
    weights_change: Complexes
    correction_change: Complexes


def new_point(A: Operator, Y: Complexes) -> Point:
    """Return a copy of the factors Y, with zeroed arrays for the derivatives there."""
    N, r = Y.shape
    blocks = len(A.blocks) - 1
    signals = len(A.constraint)
    own_Y = aligned_zeros(N, r)
    own_Y[:] = Y
    return Point(
        Y=own_Y,
        G=aligned_zeros(len(A.rows)),
        gradient=aligned_zeros(N, r),
        weights=aligned_zeros(blocks, r, r),
        correction=aligned_zeros(signals),
        frame=new_frame(N, r),
        sums=aligned_zeros(len(A.b)),
        grams=aligned_zeros(blocks, r, r),
        weights_change=aligned_zeros(blocks, r, r),
        correction_change=aligned_zeros(signals),
    )


@compiled
def cost(A: Operator, point: Point, Y: Complexes) -> float:
    """Return f(Y), and leave its G in the point, so that the gradient needs no second pass."""
    G = point.G
    sums = point.sums
    clear(G)
    add_entries(G, A.rows, A.columns, Y, Y)
    for i in range(len(sums)):
        sums[i] = -A.b[i]
    sum_signals(A.constraint, G, sums)
    spread_signals(A.constraint, sums, G)
    interference = G[len(A.constraint) :]
    return 0.5 * (inner(sums, sums) + inner(interference, interference))


@compiled
def set_gradient(A: Operator, point: Point) -> None:
    """Set the gradient [G R; Gᴴ L], which is horizontal. The last `cost` must be at `point.Y`."""
    clear(point.gradient)
    add_sparse(point.gradient, A.rows, A.columns, point.G, point.Y)
    add_sparse_adjoint(point.gradient, A.rows, A.columns, point.G, point.Y)


@compiled
def set_curvature(A: Operator, point: Point) -> None:
    """Set the weights and the correction. The last `cost` must have been at `point.Y`."""
    clear(point.grams)
    add_grams(point.grams, A.blocks, point.Y, point.Y)
    set_sums(point.weights, A.neighbour_starts, A.neighbours, point.grams)
    clear(point.correction)
    add_entries(point.correction, A.rows, A.columns, point.Y, point.Y)
    for i in range(len(point.correction)):
        point.correction[i] = point.G[i] - point.correction[i]


@compiled
def hessian(A: Operator, point: Point, eta: Complexes, out: Complexes) -> None:
    """Set `out` to Hess f(Y)[η], the derivative of the gradient along η, projected."""
    Y = point.Y
    change = point.correction_change
    clear(point.grams)
    add_grams(point.grams, A.blocks, eta, Y)
    set_sums(point.weights_change, A.neighbour_starts, A.neighbours, point.grams)
    clear(out)
    add_products(out, A.blocks, eta, point.weights)
    add_hermitian_products(out, A.blocks, Y, point.weights_change)

    clear(change)
    add_hermitian_entries(change, A.rows, A.columns, eta, Y)
    _to_correction(A.constraint, change, point.sums)
    add_sparse_hermitian_pair(out, A.rows, A.columns, change, Y, point.correction, eta)
    project(point.frame, Y, out)


@compiled
def factor_hessian(A: Operator, point: Point, left: bool, eta: Complexes, out: Complexes) -> None:
    """Apply the Euclidean Hessian in L alone (`left`) or R alone, and write only those rows."""
    Y = point.Y
    change = point.correction_change
    clear(change)
    if left:
        clear(out[: A.m])
        add_products(out, A.blocks[: A.m + 1], eta, point.weights)
        add_entries(change, A.rows, A.columns, eta, Y)
        _to_correction(A.constraint, change, point.sums)
        add_sparse(out, A.rows, A.columns, change, Y)
    else:
        clear(out[A.m :])
        add_products(out, A.blocks[A.m :], eta, point.weights[A.m :])
        add_entries(change, A.rows, A.columns, Y, eta)
        _to_correction(A.constraint, change, point.sums)
        add_sparse_adjoint(out, A.rows, A.columns, change, Y)


@compiled
def _to_correction(constraint: Ints, signals: Complexes, sums: Complexes) -> None:
    """Replace the signal entries x by A*(A(x)) − x."""
    clear(sums)
    sum_signals(constraint, signals, sums)
    for i in range(len(signals)):
        signals[i] = sums[np.uint64(constraint[i])] - signals[i]
