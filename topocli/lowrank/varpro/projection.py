"""The cost of unit decoders u_s once their best precoders are put in, and its gradient.

An *offer* (j, s) is a stream s that transmitter j both holds and reaches. At the noise λ > 0,

    G_j  = λ I + Σ u_t u_tᵀ          over the streams t that j reaches
    z_js = G_j⁻¹ u_s                 the direction of the best precoder
    ℓ_js = u_sᵀ z_js
    γ_s  = Σ_j ℓ_js / (1 − ℓ_js)     the SINR of s in the reverse network
    e_s  = 1 / (1 + γ_s)             the error of s: its leakage, its lost signal, and λ ‖v_s‖²
    f    = Σ w_s e_s

The error falls in proportion to λ exactly when s meets the span condition of docs/exact.md.
With c_js = 2 w_s (e_s / (1 − ℓ_js))², the gradient of f in u_t is N_t u_t − Σ_j c_jt z_jt, where
N_t sums the covariance Σ_s c_js z_js z_jsᵀ of each transmitter j that reaches t.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from topocli.core.jit import compiled_within
from topocli.lowrank.operator import Operator
from topocli.lowrank.varpro.lanes import (
    LaneArray,
    Lanes,
    every_lane,
    lane_zeros,
    leave_loops_rolled,
)
from topocli.lowrank.varpro.symmetric import (
    add_matrix,
    add_outer,
    add_product,
    dot,
    factorise,
    set_identity,
    solve,
)

Indices = NDArray[np.uint32]  # unsigned, so that compiled code need not look for negative ones


class Reach(NamedTuple):
    """Two lists of streams for each transmitter j that has an offer, one after the other."""

    reached_starts: Indices  # those of j are reached[reached_starts[j] : reached_starts[j + 1]]
    reached: Indices
    offered_starts: Indices  # likewise
    offered: Indices  # the offers are the rows of the paper's R, in their order


class Projection(NamedTuple):
    """What is known about one set of decoders in each lane."""

    z: LaneArray  # offers × r
    boost: LaneArray  # 1 / (1 − ℓ) of each offer
    error: LaneArray  # e of each stream
    N: LaneArray  # m × r × r
    gradient: LaneArray  # m × r, tangent to the spheres
    square: LaneArray  # scratch, r × r


def reach_of(A: Operator) -> Reach:
    """Return the streams that each of the operator's transmitters reaches and offers."""
    first = A.neighbour_starts[A.m]
    return Reach(
        reached_starts=(A.neighbour_starts[A.m :] - first).astype(np.uint32),
        reached=A.neighbours[first:].astype(np.uint32),
        offered_starts=(A.blocks[A.m :] - A.m).astype(np.uint32),
        offered=A.stream.astype(np.uint32),
    )


def new_projection(reach: Reach, m: int, r: int) -> Projection:
    """Return zeroed arrays for m decoders of rank r."""
    return Projection(
        z=lane_zeros(len(reach.offered), r),
        boost=lane_zeros(len(reach.offered)),
        error=lane_zeros(m),
        N=lane_zeros(m, r, r),
        gradient=lane_zeros(m, r),
        square=lane_zeros(r, r),
    )


@compiled_within
def set_errors(reach: Reach, U: LaneArray, noise: Lanes, at: Projection, r: int) -> None:
    """Find the best precoders for the decoders U, and the error that they leave."""
    leave_loops_rolled()
    G = at.square
    inverse_error = at.error
    for s in range(len(U)):
        inverse_error[s] = every_lane(1.0)
    for j in range(len(reach.reached_starts) - 1):
        set_identity(G, noise, r)
        for link in range(reach.reached_starts[j], reach.reached_starts[j + 1]):
            add_outer(G, every_lane(1.0), U[reach.reached[link]], r)
        factorise(G, r)
        for offer in range(reach.offered_starts[j], reach.offered_starts[j + 1]):
            stream = reach.offered[offer]
            solve(at.z[offer], G, U[stream], r)
            leverage = dot(U[stream], at.z[offer], r)
            at.boost[offer] = 1.0 / (1.0 - leverage)
            inverse_error[stream] += leverage * at.boost[offer]
    for s in range(len(U)):
        at.error[s] = 1.0 / inverse_error[s]


@compiled_within
def set_gradient(reach: Reach, U: LaneArray, weights: LaneArray, at: Projection, r: int) -> None:
    """Find N and the gradient of f. The last `set_errors` must have been at these decoders."""
    leave_loops_rolled()
    for s in range(len(U)):
        set_identity(at.N[s], every_lane(0.0), r)
        for a in range(r):
            at.gradient[s, a] = every_lane(0.0)
    for j in range(len(reach.reached_starts) - 1):
        _add_transmitter(reach, j, weights, at, r)
    for s in range(len(U)):
        add_product(at.gradient[s], at.N[s], U[s], r)
        radial = dot(at.gradient[s], U[s], r)
        for a in range(r):
            at.gradient[s, a] -= radial * U[s, a]


@compiled_within
def _add_transmitter(reach: Reach, j: int, weights: LaneArray, at: Projection, r: int) -> None:
    """Add transmitter j's part of N, and of the sum Σ_j c_jt z_jt."""
    leave_loops_rolled()
    covariance = at.square
    set_identity(covariance, every_lane(0.0), r)
    for offer in range(reach.offered_starts[j], reach.offered_starts[j + 1]):
        s = reach.offered[offer]
        share = at.error[s] * at.boost[offer]
        c = 2.0 * weights[s] * share * share
        add_outer(covariance, c, at.z[offer], r)
        for a in range(r):
            at.gradient[s, a] -= c * at.z[offer, a]
    for link in range(reach.reached_starts[j], reach.reached_starts[j + 1]):
        add_matrix(at.N[reach.reached[link]], covariance, r)
