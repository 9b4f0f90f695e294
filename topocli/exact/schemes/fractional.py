"""Fractional colouring, plain and local: linear programs over independent sets.

Each set gets a length, so that every user is covered for all its streams. The rank is the largest
total length of the sets that meet a group of users. In time sharing the one group is everyone. In
alignment each unit of length is a colour, and the groups are the options in use.
"""

import heapq
import math
from collections.abc import Generator, Hashable
from itertools import count

import numpy as np

from topocli.core.array_types import Bools, Floats, Ints
from topocli.exact.findings import Design, Mix, Search, Slices
from topocli.exact.highs import NOISE, Entries, Program
from topocli.exact.knowledge import Goal, Knowledge
from topocli.exact.objective import Objective
from topocli.exact.schemes.colouring import aligned
from topocli.exact.schemes.independent_sets import Listed, Sampled, Source, among, list_all
from topocli.exact.sets import rows_of, sets_of

_OFFERED, _FOR_ROUNDING = 40, 250  # sets: in a round, and beside those in use
_ROUNDS_PER_REPORT = 12  # of a sampled program, which may never end
_NODES = 40  # of the integer program
_PATIENCE = 400  # sets of options that alignment tries in vain, divided by the options


def time_sharing(goal: Goal, objective: Objective) -> Search:
    """From a list of all independent sets, or else from the known schedules and by sampling."""
    problem, name = goal.problem, (objective, "time sharing")
    everyone, start = np.ones((1, len(problem.users)), np.bool_), [np.eye(len(problem.users)) > 0]
    if (listed := (yield from list_all(problem))) is not None:
        source: Source = Listed(problem, listed, everyone)
    else:
        from topocli.exact.schemes.local_search import must_wait  # numba is slow to import

        if must_wait(goal.known.context):
            return
        source = Sampled(problem, goal.rng)
        for design in (each for each in goal.known.designs if each.is_schedule):
            sets = np.zeros((design.rank, len(design.streams)), np.bool_)
            owner = np.repeat(np.arange(len(design.streams)), design.streams)
            sets[design.certificate.argmax(axis=0), owner] = True
            start.append(sets[:, problem.users])
    if found := (yield from _generate(goal, objective, name, everyone, source, np.vstack(start))):
        yield found[0]


def alignment(goal: Goal, objective: Objective) -> Search:
    """Search for the options to do without, best first. Only one with a dual value can help."""
    problem, name, order = goal.problem, (objective, "alignment"), count()
    if (listed := (yield from list_all(problem))) is None:
        return
    K, every = len(problem.users), np.ones(len(problem.reach), np.bool_)
    queue = [(0.0, next(order), every, listed, list[int]())]
    seen, last_gain, best = set[bytes](), 0, math.inf
    while queue and len(seen) - last_gain < _PATIENCE / len(every):
        _, _, usable, valid, before = heapq.heappop(queue)
        able = problem.owns[:, usable].any(axis=1)
        if usable.tobytes() in seen or not (able.all() if objective.is_demand else able.any()):
            continue
        seen.add(usable.tobytes())
        valid, groups = (yield from among(problem, valid, usable)), problem.reach[usable]
        earlier = np.array(before + sets_of(np.eye(K) > 0), np.uint64)
        start = rows_of((yield from among(problem, earlier, usable)).tolist(), K)
        source = Listed(problem, valid, groups)
        yield len(valid) * (K + len(groups)) / 5000
        if not (found := (yield from _generate(goal, objective, name, groups, source, start))):
            return
        mix, duals = found
        if mix.rank < best - NOISE:
            best, last_gain = mix.rank, len(seen)
            yield mix
        for option, dual in zip(np.flatnonzero(usable), np.round(duals, 7), strict=True):
            if dual > 0:
                fewer = usable & (np.arange(len(usable)) != option)
                hope, good = round(mix.rank, 6) - dual / 1000, sets_of(mix.sets[:_OFFERED])
                heapq.heappush(queue, (hope, next(order), fewer, valid, good))


def _generate(
    goal: Goal, objective: Objective, name: Hashable, groups: Bools, source: Source, offered: Bools
) -> Generator[float | Mix, None, tuple[Mix, Floats] | None]:
    """Column generation: solve with some sets, then add those that gain by the dual solution.

    Returns the last mix, and the dual values of its groups.
    """
    users, listed = goal.problem.users, isinstance(source, Listed)
    needs, amounts = objective.needs(users)
    program = Program(np.pad(amounts, (0, len(groups))), goal.known.context)
    rank = np.arange(len(needs) + len(groups)) >= len(needs)  # bounds each group's length
    program.add(Entries.of(1.0 * rank[:, None]), np.ones(1))
    pool, idle = offered[:0], 0
    for rounds in count(1):
        pool = np.vstack([pool, offered])
        columns = np.vstack([needs @ offered.T, -_meets(offered, groups).T])
        program.add(Entries.of(columns), np.zeros(len(offered)))
        yield 40 + len(pool) * len(columns) ** 2 / 20_000
        if not program.solve():
            break
        by_user, by_group = program.duals[: len(needs)] @ needs, program.duals[len(needs) :]
        duals = np.concatenate([by_user, by_group])
        offered = np.unique((yield from source.offer(duals, _OFFERED)), axis=0)
        offered = offered[_meets(offered, groups) @ by_group - offered @ by_user < -10 * NOISE]
        idle = 0 if len(offered) else idle + 1
        ended = idle > (0 if listed else 2)
        if ended or not (listed or rounds % _ROUNDS_PER_REPORT):
            lengths = program.x[1:]
            near = (yield from source.offer(duals, _FOR_ROUNDING)) if listed else pool
            singles = np.eye(len(users))[pool.any(axis=0)] > 0
            sets = np.unique(np.vstack([pool[lengths > NOISE], near, singles]), axis=0)
            excess = np.round(_meets(sets, groups) @ by_group - sets @ by_user, 9)
            kept = np.argsort(excess, kind="stable")[: _FOR_ROUNDING + 2 * len(users)]
            demand = amounts if objective.is_demand else lengths @ pool
            sets, excess = sets[kept], excess[kept]
            mix = Mix(name, program.value, demand, users, sets, groups, excess, by_user, listed)
            if ended:
                return mix, by_group
            yield mix
    return None


def rounded(
    known: Knowledge, mix: Mix, streams: Ints, most: int, rng: np.random.Generator
) -> Slices[Design | None]:
    """Whole lengths for these stream counts, with a rank of at most `most`."""
    wanted = streams[mix.users]
    least = mix.duals @ wanted
    if least > most + NOISE:
        return None
    pool = mix.sets[mix.excess <= most - least + NOISE]  # no solution holds one of the others
    rows = np.vstack([pool.T, -_meets(pool, mix.groups).T, np.zeros(len(pool))])
    rank = np.arange(len(rows)) >= len(wanted)  # bounds each group's length, and is `least` or more
    yield 200 + np.count_nonzero(rows) * len(mix.groups) ** 0.5
    floor = np.concatenate([wanted, np.zeros(len(mix.groups)), [math.ceil(least - NOISE)]])
    program = Program(floor, known.context, mip_max_nodes=_NODES)
    program.add(Entries.of(1.0 * rank[:, None]), np.ones(1), np.array([most]))
    program.add(Entries.of(rows), np.zeros(len(pool)), np.full(len(pool), wanted.max()))
    if not program.solve():
        return None
    colours = np.repeat(pool, np.round(program.x[1:]).astype(np.int64), axis=0)
    # A user that is covered more often than it has streams keeps its first colours.
    _, colour = np.nonzero(colours.T & (colours.T.cumsum(axis=1) <= wanted[:, None]))
    return aligned(streams, colour.tolist(), round(program.x[0]), rng)


def _meets(sets: Bools, groups: Bools) -> Floats:
    return np.asarray(1.0 * (sets.astype(np.float32) @ groups.T > 0))
