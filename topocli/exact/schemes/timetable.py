"""Time sharing and alignment at any number of streams: a linear program over slots.

Each slot gets a length, so that every user is covered for all its streams. The rank is the largest
total length of the slots that meet a *crowd*. In time sharing the one crowd is everyone. In
alignment each unit of length is a colour, and the crowds are the options in use.

Floating point only suggests lengths. The result is a design, which is checked like any other.
"""

import heapq
import math
from itertools import count
from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Bools, Floats, Ints
from topocli.exact.budget import Attempt, Work, highs_options
from topocli.exact.design import Design, Goal
from topocli.exact.problem import Problem
from topocli.exact.schemes import slots
from topocli.exact.schemes.alignment import aligned
from topocli.exact.sets import sets_of

NOISE = 1e-7
_OFFERED = 40  # slots a round
_IDLE_ROUNDS = 2  # of a source that only samples, before it counts as exhausted
_KEPT_PER_USER = 4  # slots, from one round to the next
_FOR_ROUNDING = 250  # slots
_NODES = 40
# What HiGHS costs: conflicts for a call, and entries a conflict with real and with whole lengths.
_CALL, _ENTRIES_PER_CONFLICT, _ENTRIES_PER_CONFLICT_WHOLE = 80, 40, 1.5
_PATIENCE = 400  # sets of options that alignment tries in vain, divided by the options


class Mix(NamedTuple):
    rank: float  # with lengths that need not be whole
    slots: Bools  # in rows; those of no length are near misses
    lengths: Floats
    crowds: Bools
    prices: Floats  # the dual solution: by user
    tolls: Floats  # and by crowd
    source: slots.Source


def timetable(goal: Goal) -> Attempt[Design]:
    """For given stream counts, where the slots can be listed: time sharing, or else alignment."""
    problem = goal.problem
    listed = yield from slots.all_slots(problem)
    if listed is None:
        return None
    source = slots.Listed(problem, listed, everyone(problem))
    mixes: list[Mix] = []
    for attempt in time_sharing(problem, source, mixes), alignment(problem, listed, 0, mixes):
        yield from attempt
        for mix in mixes:
            if design := (
                yield from rounded(mix, problem.streams, goal.rank, goal.rng, goal.deadline)
            ):
                return design
        mixes.clear()
    return None


def everyone(problem: Problem) -> Bools:
    return np.ones((1, len(problem.users)), np.bool_)


def time_sharing(
    problem: Problem, source: slots.Source, best: list[Mix], start: Bools | None = None
) -> Attempt[None]:
    """`best` holds the latest mix, so that it is there whenever the budget ends."""
    return _generate(problem.streams, everyone(problem), source, start, best)


def alignment(problem: Problem, listed: slots.Sets, least: float, best: list[Mix]) -> Attempt[None]:
    """Search for the options to do without, best first. Only one that has a toll can help."""
    order, every = count(), np.ones(len(problem.reach), np.bool_)
    queue = [(0.0, next(order), every, listed, np.zeros((0, len(problem.users)), np.bool_))]
    seen, last_gain = set[bytes](), 0
    while queue and len(seen) - last_gain < _PATIENCE / len(every):
        _, _, usable, valid, start = heapq.heappop(queue)
        if usable.tobytes() in seen or not problem.owns[:, usable].any(axis=1).all():
            continue
        seen.add(usable.tobytes())
        yield Work(3 * slots.listing_cost(problem, valid).conflicts)
        valid, crowds = valid[slots.are_slots(problem, valid, usable)], problem.reach[usable]
        start = start[slots.are_slots(problem, np.array(sets_of(start), np.uint64), usable)]
        latest: list[Mix] = []
        yield from _generate(
            problem.streams, crowds, slots.Listed(problem, valid, crowds), start, latest
        )
        for mix in latest:
            if not best or mix.rank < best[0].rank - NOISE:
                best[:], last_gain = [mix], len(seen)
            if mix.rank < least + NOISE:
                return None
            for option, toll in zip(np.flatnonzero(usable), np.round(mix.tolls, 7), strict=True):
                if toll > 0:
                    fewer = usable & (np.arange(len(usable)) != option)
                    heapq.heappush(
                        queue,
                        (round(mix.rank, 6) - toll / 1000, next(order), fewer, valid, mix.slots),
                    )
    return None


def _generate(
    streams: Ints, crowds: Bools, source: slots.Source, start: Bools | None, latest: list[Mix]
) -> Attempt[None]:
    """Column generation: solve with some slots, then add those that gain at the dual prices."""
    from scipy import optimize  # slow to import, and most solves never come here

    K, idle = len(streams), 0
    pool = np.vstack([np.eye(K, dtype=np.bool_), *([] if start is None else [start])])
    while idle < (1 if isinstance(source, slots.Listed) else _IDLE_ROUNDS):
        pool = np.unique(pool, axis=0)
        rows = _constraints(pool, crowds)
        yield Work(_CALL + np.count_nonzero(rows) / _ENTRIES_PER_CONFLICT * max(1, K / 50))
        limits = np.concatenate([-streams, np.zeros(len(crowds))])
        result = optimize.linprog(np.arange(len(pool) + 1) == len(pool), rows, limits)
        if not result.success:
            return None
        prices, tolls = np.split(np.maximum(-result.ineqlin.marginals, 0), [K])
        kept = np.argsort(_losses(pool, crowds, prices, tolls) - result.x[:-1], kind="stable")
        kept = kept[: _KEPT_PER_USER * max(K, _OFFERED)]
        pool = pool[kept]
        latest[:] = [Mix(result.fun, pool, result.x[kept], crowds, prices, tolls, source)]
        offered = yield from source.offer(prices, tolls, _OFFERED)
        idle = 0 if _losses(offered, crowds, prices, tolls).min() < -10 * NOISE else idle + 1
        pool = np.vstack([pool, offered])
    return None


def rounded(
    mix: Mix, streams: Ints, most: int, rng: np.random.Generator, deadline: float
) -> Attempt[Design]:
    """Whole lengths for these stream counts, with a rank of at most `most`."""
    from scipy import optimize

    least = math.ceil(mix.prices @ streams - NOISE)
    if least > most:
        return None
    pool = mix.slots
    if isinstance(mix.source, slots.Listed):
        offered = yield from mix.source.offer(mix.prices, mix.tolls, _FOR_ROUNDING)
        pool = np.unique(np.vstack([pool, offered]), axis=0)
    # A slot that loses more than there is to spare is in no solution.
    spare = most - mix.prices @ streams
    pool = pool[_losses(pool, mix.crowds, mix.prices, mix.tolls) <= spare + NOISE]
    rows, last = _constraints(pool, mix.crowds), np.arange(len(pool) + 1) == len(pool)
    yield Work(
        _CALL + np.count_nonzero(rows) * len(mix.crowds) ** 0.5 / _ENTRIES_PER_CONFLICT_WHOLE
    )
    result = optimize.milp(
        last,
        integrality=np.ones(len(last)),
        bounds=optimize.Bounds(least * last, np.where(last, most, streams.max())),
        constraints=(rows, -np.inf, np.concatenate([-streams, np.zeros(len(mix.crowds))])),
        options={"node_limit": _NODES} | highs_options(deadline),
    )
    if result.x is None:
        return None
    colours = np.repeat(pool, np.round(result.x[:-1]).astype(np.int64), axis=0)
    if (colours.sum(axis=0) < streams).any():
        return None
    # A user that is covered more often than it has streams keeps its first colours.
    _, colour = np.nonzero(colours.T & (colours.T.cumsum(axis=1) <= streams[:, None]))
    return aligned(colour.tolist(), round(result.x[-1]), rng)


def _meets(pool: Bools, crowds: Bools) -> Bools:
    return np.asarray(pool.astype(np.float32) @ crowds.T > 0)


def _losses(pool: Bools, crowds: Bools, prices: Floats, tolls: Floats) -> Floats:
    return np.round(_meets(pool, crowds) @ tolls - pool @ prices, 10)


def _constraints(pool: Bools, crowds: Bools) -> Floats:
    """On the lengths and then the rank: minus each user's cover, and each crowd's excess."""
    cover = np.pad(-1.0 * pool.T, ((0, 0), (0, 1)))
    excess = np.pad(1.0 * _meets(pool, crowds).T, ((0, 0), (0, 1)), constant_values=-1)
    return np.vstack([cover, excess])
