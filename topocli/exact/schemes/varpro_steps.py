"""The compiled steps of `varpro` on the reduction, with the options in place of transmitters."""

import math

import numpy as np

from topocli.core.array_types import Bools, Floats, Ints
from topocli.core.context import Context
from topocli.core.jit import is_cached
from topocli.exact.findings import Search
from topocli.exact.knowledge import Goal
from topocli.exact.schemes.realise import realise
from topocli.lowrank.varpro.descent import NO_LANE, descend, new_walkers, restart
from topocli.lowrank.varpro.projection import Indices, Reach, new_projection

_COMPILE_SECONDS = 5
_CONFLICTS_PER_SLICE = 100


def must_wait(context: Context) -> bool:
    """Say whether compiling the steps might overrun the time limit."""
    return context.left() < _COMPILE_SECONDS and not is_cached(descend)


def attempts(goal: Goal, price: float) -> Search:
    """Descend in all lanes. One that arrives is realised if it can be, and then starts afresh.

    `price` is that of one step.
    """
    problem = goal.problem
    streams = len(problem.owner)
    reached = problem.reach[:, problem.owner]
    offered = problem.owns[problem.owner].T
    option_of_offer, stream_of_offer = np.nonzero(offered)
    reach = Reach(*_as_lists(reached), *_as_lists(offered))
    walkers = new_walkers(streams, goal.rank, goal.rng)
    projection = new_projection(reach, streams, goal.rank)
    while True:
        steps, lane = descend(reach, walkers, projection, math.ceil(_CONFLICTS_PER_SLICE / price))
        yield steps * price
        if lane == NO_LANE:
            continue
        best = _best_of_each(stream_of_offer, projection.boost.by_lane[lane])
        decoders = walkers.U.by_lane[lane]
        precoders = projection.z.by_lane[lane, best]
        nulled = reached[option_of_offer[best]] & ~np.eye(streams, dtype=np.bool_)
        yield from realise(problem.all_streams, decoders, precoders, nulled, goal.rng)
        restart(walkers, lane, goal.rng.standard_normal((streams, goal.rank)))


def _as_lists(rows: Bools) -> tuple[Indices, Indices]:
    """Return where each row's list starts, and the lists of its members one after the other."""
    starts = np.concatenate([[0], rows.sum(axis=1).cumsum()])
    return starts.astype(np.uint32), np.nonzero(rows)[1].astype(np.uint32)


def _best_of_each(stream_of_offer: Ints, merit: Floats) -> Ints:
    """Return the offer of most merit for each stream."""
    order = np.argsort(-merit, kind="stable")
    _, firsts = np.unique(stream_of_offer[order], return_index=True)
    return order[firsts]


def warm_up() -> None:
    """Compile the steps, or load them from the cache."""
    one = np.ones((1, 1), np.bool_)
    reach = Reach(*_as_lists(one), *_as_lists(one))
    descend(reach, new_walkers(1, 1, np.random.default_rng(0)), new_projection(reach, 1, 1), 1)
