"""Independent sets: users of which each has an option that holds none of the others.

Such a set can share one channel use. Both sources offer those that would lower the rank most.
"""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from topocli.core.array_types import Bools, Floats
from topocli.core.highs import NOISE, Program, SparseMatrix
from topocli.exact.findings import Design, Search, Slices
from topocli.exact.knowledge import Goal
from topocli.exact.objective import Objective
from topocli.exact.problem import Problem
from topocli.exact.sets import sets_of

Sets = NDArray[np.uint64]

_MOST_USERS = 64  # the bits of a listed set
_MOST_LISTED = 300_000
_EXCESS_PLACES = 10  # so that noise does not order the sets
_SWEEPS = 60  # of the walk, for each set that it offers
_NODES = 200  # of the integer program
# Prices, in conflicts
_ENTRIES_PER_CONFLICT = 40_000
_PER_OPTION = 0.3
_PASSES_PER_OPTION = 6  # over the list of sets
_SETTING_UP_PROGRAM = 300
_PROGRAM_GROWTH = 1.5  # the power of its entries with which the time of an integer program grows
_PROGRAM_STEPS_PER_CONFLICT = 8


class SetSource(Protocol):
    """Where a linear program gets its independent sets."""

    def offer(self, duals: Floats, most: int) -> Slices[Bools]:
        """Return up to `most` sets in rows. The duals are the users', and then the groups'."""


class Listed:
    """A source that chooses among all the sets of a list."""

    def __init__(self, problem: Problem, sets: Sets, groups: Bools) -> None:
        as_bytes = sets.astype("<u8").view(np.uint8).reshape(-1, 8)
        bits = np.unpackbits(as_bytes, axis=1, bitorder="little")
        self._rows = bits[:, : len(problem.users)].astype(np.bool_)
        meets = (sets[:, None] & np.array(sets_of(groups), np.uint64)) != 0
        self._table = np.hstack([-1.0 * self._rows, meets])
        self._nudge = NOISE * self._rows.sum(axis=1)  # of two that gain alike, the fuller is first

    def offer(self, duals: Floats, most: int) -> Slices[Bools]:
        """Return the sets that gain most, the best first."""
        yield self._table.size / _ENTRIES_PER_CONFLICT
        excess = np.round(self._table @ duals - self._nudge, _EXCESS_PLACES)
        worst = np.partition(excess, most)[most] if len(excess) > most else np.inf
        good = np.flatnonzero(excess <= worst)
        best = good[np.argsort(excess[good], kind="stable")[:most]]
        return self._rows[best]


class Sampled:
    """A source for networks with too many sets to list: a local search. It ignores groups."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        from topocli.exact.schemes.walker import Walker, codebook  # numba is slow to import

        self._users = len(problem.users)
        self._walker = Walker(problem, codebook("units", 1), rng, everyone=False)

    def offer(self, duals: Floats, most: int) -> Slices[Bools]:
        """Return the best set of each stretch of the walk."""
        walker = self._walker
        walker.value_users(duals[: self._users] + NOISE)
        found = []
        for _ in range(most):
            walker.forget_best()
            yield from walker.advance(_SWEEPS)
            found.append(walker.served)
        return np.array(found)


def list_all(problem: Problem) -> Slices[Sets | None]:
    """Return all independent sets, or None if they are too many.

    Every subset of one is one too, so they grow user by user.
    """
    if len(problem.users) > _MOST_USERS:
        return None
    every_option = np.ones(len(problem.reach), np.bool_)
    sets = np.zeros(1, np.uint64)
    for k in range(len(problem.users)):
        with_k = yield from among(problem, sets | np.uint64(1 << k), every_option)
        sets = np.concatenate([sets, with_k])
        if len(sets) > _MOST_LISTED:
            return None
    return sets[1:]


def among(problem: Problem, sets: Sets, usable: Bools) -> Slices[Sets]:
    """Return those of the sets that are independent by the usable options."""
    per_option = _PER_OPTION + _PASSES_PER_OPTION * len(sets) / _ENTRIES_PER_CONFLICT
    yield len(problem.reach) * per_option
    options = sets_of(problem.reach[usable])
    owners = sets_of(problem.owns.T[usable])
    served = np.zeros_like(sets)
    for option, own in zip(options, owners, strict=True):
        reached = sets & np.uint64(option)
        is_alone = np.bitwise_count(reached) == 1
        served |= (reached & np.uint64(own)) * is_alone
    return np.asarray(sets[served == sets])


def heaviest(goal: Goal, objective: Objective) -> Search:
    """Seek the set of most weight, by an integer program: no schedule has a larger weighted sum.

    A variable says that a user takes an option. For each option and each user t in it, either t is
    served or one other user takes that option.
    """
    problem = goal.problem
    owners = problem.owns.sum(axis=0)  # of each option
    choices = problem.owns.sum(axis=1)  # of each user
    entries = owners @ problem.reach.sum(axis=1) + choices @ problem.reach.sum(axis=0)
    yield _SETTING_UP_PROGRAM + float(entries) ** _PROGRAM_GROWTH / _PROGRAM_STEPS_PER_CONFLICT

    user, option = np.nonzero(problem.owns)  # of each variable
    row_option, row_user = np.nonzero(problem.reach)
    program = Program(-np.ones(len(row_user)), goal.known.context, mip_max_nodes=_NODES)
    columns = []
    for its_option, its_user in zip(row_option, row_user, strict=True):
        columns.append(np.flatnonzero((option == its_option) | (user == its_user)))
        yield 0
    rows = np.repeat(np.arange(len(columns)), [len(each) for each in columns])
    matrix = SparseMatrix(rows, np.concatenate(columns), -np.ones(len(rows)))
    worth = objective.shares[problem.users][user]
    program.add(matrix, -worth, np.ones(len(user)))
    if not program.solve():
        return
    served = np.array(problem.users)[user[program.x > 0.5]]
    if len(served):
        streams = np.bincount(served, minlength=problem.network.users)
        yield Design.schedule(streams, np.zeros_like(served))
