"""One step of the search, in every lane at once: the decoders, the weights and the noise move.

The noise is set to the worst error over an allowed power. Near a true scheme the errors are
proportional to the noise, so both fall geometrically. Near a false one some error stays behind.
The noise then stays up, and that stream's weight grows until it has pushed the others aside.
"""

from typing import NamedTuple, cast

import numpy as np

from topocli.core.array_types import Floats
from topocli.core.jit import compiled, compiled_within
from topocli.lowrank.varpro.lanes import (
    LANES,
    LaneArray,
    Lanes,
    every_lane,
    in_lane,
    lane_zeros,
    larger,
    leave_loops_rolled,
    smaller,
    square_root,
)
from topocli.lowrank.varpro.projection import Projection, Reach, set_errors, set_gradient
from topocli.lowrank.varpro.symmetric import dot, factorise, solve

NO_LANE = -1

# These were tuned together on random networks of 20 users. They are not critical.
_STEP = 2.7  # above 1, since the precoders give way and so flatten the cost
_MOMENTUM = 0.79
_DAMPING = 0.03  # of N, as a share of its trace
_WEIGHT_GAIN = 0.26
_WEIGHT_DECAY = 0.02
_MOST_NOISE = 0.08

# Each lane allows another power. A low one leaves false schemes sooner; a high one finds weak ones.
_POWERS = (2.5, 3.0, 4.0, 5.0, 6.0, 7.5, 9.5, 12.0)
_NO_NOISE = 1e-9  # the leaks are then a step or two of the polish from rounding

# For a bare literal, numba would compile every function below once more.
_constant = cast(type[int], np.int64)


class Walkers(NamedTuple):
    """The state of one independent search in each lane."""

    U: LaneArray  # m × r, the decoders
    velocity: LaneArray  # m × r
    weights: LaneArray  # m, with mean 1
    noise: LaneArray  # one element
    power: LaneArray  # likewise; the most that a stream's precoders may need
    direction: LaneArray  # scratch, r


def new_walkers(m: int, r: int, rng: np.random.Generator) -> Walkers:
    """Return searches that start from independent random decoders."""
    walkers = Walkers(
        U=lane_zeros(m, r),
        velocity=lane_zeros(m, r),
        weights=lane_zeros(m),
        noise=lane_zeros(1),
        power=lane_zeros(1),
        direction=lane_zeros(r),
    )
    walkers.power.by_lane[:, 0] = _POWERS
    restart(walkers, slice(None), rng.standard_normal((LANES, m, r)))
    return walkers


def restart(walkers: Walkers, lanes: int | slice, decoders: Floats) -> None:
    """Begin afresh in some lanes, from decoders in rows, none of which may be zero."""
    walkers.U.by_lane[lanes] = decoders / np.linalg.norm(decoders, axis=-1, keepdims=True)
    walkers.velocity.by_lane[lanes] = 0
    walkers.weights.by_lane[lanes] = 1
    walkers.noise.by_lane[lanes] = _MOST_NOISE


@compiled
def descend(reach: Reach, walkers: Walkers, at: Projection, count: int) -> tuple[int, int]:
    """Take up to `count` steps. Return how many, and the lane that has arrived, or NO_LANE.

    After an arrival, `at` holds the precoders of the walkers' present decoders.
    """
    r = walkers.U.shape[1]
    # With the rank as a constant, the short loops are unrolled, and a step takes half the time.
    if r == 2:
        return _steps(reach, walkers, at, count, _constant(2))
    if r == 3:
        return _steps(reach, walkers, at, count, _constant(3))
    if r == 4:
        return _steps(reach, walkers, at, count, _constant(4))
    if r == 5:
        return _steps(reach, walkers, at, count, _constant(5))
    if r == 6:
        return _steps(reach, walkers, at, count, _constant(6))
    return _steps(reach, walkers, at, count, r)


@compiled_within
def _steps(reach: Reach, walkers: Walkers, at: Projection, count: int, r: int) -> tuple[int, int]:
    leave_loops_rolled()
    for step in range(1, count + 1):
        set_errors(reach, walkers.U, walkers.noise[0], at, r)
        _adapt_noise(walkers, at.error)
        for lane in range(LANES):
            if in_lane(walkers.noise[0], lane) < _NO_NOISE:
                return step, lane
        set_gradient(reach, walkers.U, walkers.weights, at, r)
        for s in range(len(walkers.U)):
            _set_direction(walkers.direction, at.N[s], at.gradient[s], r)
            _move(walkers.U[s], walkers.velocity[s], walkers.direction, r)
        _adapt_weights(walkers.weights, at.error)
    return count, NO_LANE


@compiled_within
def _set_direction(direction: LaneArray, N: LaneArray, gradient: LaneArray, r: int) -> None:
    """Divide a gradient by N, the Hessian in its decoder while the precoders stand still."""
    leave_loops_rolled()
    trace = every_lane(0.0)
    for a in range(r):
        trace += N[a, a]
    for a in range(r):
        N[a, a] += _DAMPING * trace
    factorise(N, r)
    solve(direction, N, gradient, r)


@compiled_within
def _move(u: LaneArray, velocity: LaneArray, direction: LaneArray, r: int) -> None:
    """Take a step with momentum against the direction, and return to the sphere."""
    leave_loops_rolled()
    for a in range(r):
        velocity[a] = _MOMENTUM * velocity[a] - _STEP * direction[a]
        u[a] += velocity[a]
    scale = 1.0 / square_root(dot(u, u, r))
    for a in range(r):
        u[a] *= scale


@compiled_within
def _adapt_noise(walkers: Walkers, error: LaneArray) -> None:
    worst = every_lane(0.0)
    for s in range(len(error)):
        worst = larger(worst, error[s])
    walkers.noise[0] = smaller(worst / walkers.power[0], _MOST_NOISE)


@compiled_within
def _adapt_weights(weights: LaneArray, error: LaneArray) -> None:
    """Raise each weight in proportion to its stream's error, and let old gains fade."""
    per_mean = 1.0 / _mean(error)
    for s in range(len(weights)):
        gain = _WEIGHT_GAIN * per_mean * error[s] * weights[s]
        weights[s] += gain + _WEIGHT_DECAY * (1.0 - weights[s])
    scale = 1.0 / _mean(weights)
    for s in range(len(weights)):
        weights[s] *= scale


@compiled_within
def _mean(values: LaneArray) -> Lanes:
    total = every_lane(0.0)
    for s in range(len(values)):
        total += values[s]
    return total / float(len(values))
