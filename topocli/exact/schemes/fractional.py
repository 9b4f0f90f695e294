"""Fractional colouring, plain and local: linear programs over independent sets.

Each set gets a length, so that every user is covered for all its streams. The rank is the largest
total length of the sets that meet a group of users. In time sharing the one group is everyone. In
alignment each unit of length is a colour, and the groups are the options in use.
"""

import heapq
import math
from itertools import count
from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Bools, Ints
from topocli.core.highs import NOISE, Program, SparseMatrix
from topocli.exact.findings import Design, Mix, Search, Slices
from topocli.exact.knowledge import Goal, Knowledge
from topocli.exact.objective import Objective
from topocli.exact.schemes.colouring import aligned
from topocli.exact.schemes.column_generation import OFFERED, CoveringProgram, meets
from topocli.exact.schemes.independent_sets import Listed, Sampled, Sets, SetSource, among, list_all
from topocli.exact.sets import rows_of, sets_of

_NODES = 40  # of the integer program
_PATIENCE = 400  # sets of options that alignment tries in vain, divided by the options
# Ranks and dual values are rounded to so many places, so that noise decides no order.
_RANK_PLACES = 6
_DUAL_PLACES = 7
_DUALS_PER_RANK = 1000  # a dual value counts for so little that it mostly breaks ties of rank
# Prices, in conflicts
_TABLE_ENTRIES_PER_CONFLICT = 5000
_SETTING_UP_ROUNDING = 200


def time_sharing(goal: Goal, objective: Objective) -> Search:
    """Choose from all independent sets if they can be listed, and else from samples."""
    problem = goal.problem
    everyone = np.ones((1, len(problem.users)), np.bool_)
    start = [np.eye(len(problem.users), dtype=np.bool_)]
    listed = yield from list_all(problem)
    source: SetSource
    if listed is not None:
        source = Listed(problem, listed, everyone)
    else:
        from topocli.exact.schemes.local_search import must_wait  # numba is slow to import

        if must_wait(goal.known.context):
            return
        source = Sampled(problem, goal.rng)
        for design in goal.known.designs:
            if design.is_schedule:
                start.append(_users_in_each_use(design)[:, problem.users])
    program = CoveringProgram(goal, objective, "time sharing", everyone, source)
    mix = yield from program.solved_from(np.vstack(start))
    if mix is not None:
        yield mix


def _users_in_each_use(schedule: Design) -> Bools:
    users = len(schedule.streams)
    owner = np.repeat(np.arange(users), schedule.streams)
    sets = np.zeros((schedule.rank, users), np.bool_)
    sets[schedule.certificate.argmax(axis=0), owner] = True
    return sets


class _FewerOptions(NamedTuple):
    """A set of usable options that waits to be tried, with what its parent found."""

    hope: float  # the least goes first
    number: int  # and of equals, the earliest
    usable: Bools
    independent: Sets  # by the parent's options
    good: list[int]  # the parent's best sets


def alignment(goal: Goal, objective: Objective) -> Search:
    """Search for the options to do without, best first. Only one with a dual value can help."""
    problem = goal.problem
    listed = yield from list_all(problem)
    if listed is None:
        return
    users = len(problem.users)
    options = np.arange(len(problem.reach))
    singles = [1 << k for k in range(users)]
    numbers = count()
    queue = [_FewerOptions(0.0, next(numbers), np.ones(len(options), np.bool_), listed, [])]
    seen: set[bytes] = set()
    seen_at_last_gain = 0
    best_rank = math.inf
    while queue and len(seen) - seen_at_last_gain < _PATIENCE / len(options):
        tried = heapq.heappop(queue)
        usable = tried.usable
        can_be_served = problem.owns[:, usable].any(axis=1)
        is_possible = can_be_served.all() if objective.is_demand else can_be_served.any()
        if usable.tobytes() in seen or not is_possible:
            continue
        seen.add(usable.tobytes())

        independent = yield from among(problem, tried.independent, usable)
        start = yield from among(problem, np.array(tried.good + singles, np.uint64), usable)
        groups = problem.reach[usable]
        source = Listed(problem, independent, groups)
        yield len(independent) * (users + len(groups)) / _TABLE_ENTRIES_PER_CONFLICT
        program = CoveringProgram(goal, objective, "alignment", groups, source)
        mix = yield from program.solved_from(rows_of(start.tolist(), users))
        if mix is None:
            return
        if mix.rank < best_rank - NOISE:
            best_rank = mix.rank
            seen_at_last_gain = len(seen)
            yield mix

        good = sets_of(mix.sets[:OFFERED])
        duals = np.round(program.group_duals, _DUAL_PLACES)
        for option, dual in zip(options[usable], duals, strict=True):
            if dual > 0:
                hope = round(mix.rank, _RANK_PLACES) - dual / _DUALS_PER_RANK
                fewer = usable & (options != option)
                heapq.heappush(queue, _FewerOptions(hope, next(numbers), fewer, independent, good))


def rounded(
    known: Knowledge, mix: Mix, streams: Ints, most: int, rng: np.random.Generator
) -> Slices[Design | None]:
    """Seek whole lengths for these stream counts, with a rank of at most `most`."""
    wanted = streams[mix.users]
    least = mix.duals @ wanted
    if least > most + NOISE:
        return None
    sets = mix.sets[mix.excess <= most - least + NOISE]  # no solution holds one of the others
    # The rows cover the users, bound each group's length by the rank, and bound the rank below.
    rows = np.vstack([sets.T, -meets(sets, mix.groups).T, np.zeros(len(sets))])
    floor = np.concatenate([wanted, np.zeros(len(mix.groups)), [math.ceil(least - NOISE)]])
    rank_column = (np.arange(len(rows)) >= len(wanted)).astype(float)
    yield _SETTING_UP_ROUNDING + np.count_nonzero(rows) * len(mix.groups) ** 0.5
    program = Program(floor, known.context, mip_max_nodes=_NODES)
    program.add(SparseMatrix.of(rank_column[:, None]), np.ones(1), np.array([most]))
    program.add(SparseMatrix.of(rows), np.zeros(len(sets)), np.full(len(sets), wanted.max()))
    if not program.solve():
        return None
    rank = round(program.x[0])
    lengths = np.round(program.x[1:]).astype(np.int64)
    has_colour = np.repeat(sets, lengths, axis=0).T  # users × colours
    # A user that is covered more often than it has streams keeps its first colours.
    is_needed = has_colour.cumsum(axis=1) <= wanted[:, None]
    _, colours = np.nonzero(has_colour & is_needed)
    return aligned(streams, colours.tolist(), rank, rng)
