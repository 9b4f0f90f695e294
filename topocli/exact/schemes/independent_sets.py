"""Independent sets: users of which each has an option that holds none of the others.

Such a set can share one channel use. Both sources offer those that would lower the rank most.
"""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from topocli.core.array_types import Bools, Floats
from topocli.exact.findings import Design, Search, Slices
from topocli.exact.highs import NOISE, Entries, Program
from topocli.exact.knowledge import Goal
from topocli.exact.objective import Objective
from topocli.exact.problem import Problem
from topocli.exact.sets import sets_of

Sets = NDArray[np.uint64]

_MOST_USERS, _MOST_LISTED = 64, 300_000
_ENTRIES_PER_CONFLICT = 40_000
_SWEEPS = 60  # of the walk, for each set that it offers
_NODES = 200  # of the integer program


class Source(Protocol):
    """`duals` are those of the users, and then of the groups."""

    def offer(self, duals: Floats, most: int) -> Slices[Bools]:
        """Up to `most` sets in rows."""


class Listed:
    """Chooses among all the sets of a list."""

    def __init__(self, problem: Problem, sets: Sets, groups: Bools) -> None:
        bits = np.unpackbits(sets.astype("<u8").view(np.uint8).reshape(-1, 8), 1, bitorder="little")
        self._users = bits[:, : len(problem.users)].astype(np.bool_)
        meets = (sets[:, None] & np.array(sets_of(groups), np.uint64)) != 0
        self._table = np.hstack([-1.0 * self._users, meets])
        self._nudge = NOISE * self._users.sum(axis=1)  # of two that gain alike, the fuller is first

    def offer(self, duals: Floats, most: int) -> Slices[Bools]:
        """The best."""
        yield self._table.size / _ENTRIES_PER_CONFLICT
        excess = np.round(self._table @ duals - self._nudge, 10)
        worst = np.partition(excess, most)[most] if len(excess) > most else np.inf
        good = np.flatnonzero(excess <= worst)
        return self._users[good[np.argsort(excess[good], kind="stable")[:most]]]


class Sampled:
    """Sets met by a local search, for networks that have too many to list. It ignores groups."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        from topocli.exact.schemes.local_search import Walker, codebook  # numba is slow to import

        self._users = len(problem.users)
        self._walker = Walker(problem, codebook("units", 1), rng, everyone=False)

    def offer(self, duals: Floats, most: int) -> Slices[Bools]:
        """The best of each stretch of the walk."""
        walker, found = self._walker, []
        walker.value_users(duals[: self._users] + NOISE)
        for _ in range(most):
            walker.walk.best_worth[0] = 0
            yield walker.advance(_SWEEPS)
            found.append(walker.walk.best[0] == 0)
        return np.array(found)


def list_all(problem: Problem) -> Slices[Sets | None]:
    """None if they are too many. Every subset of one is one too, so they grow user by user."""
    if len(problem.users) > _MOST_USERS:
        return None
    sets, usable = np.zeros(1, np.uint64), np.ones(len(problem.reach), np.bool_)
    for k in range(len(problem.users)):
        sets = np.concatenate([sets, (yield from among(problem, sets | np.uint64(1 << k), usable))])
        if len(sets) > _MOST_LISTED:
            return None
    return sets[1:]


def among(problem: Problem, sets: Sets, usable: Bools) -> Slices[Sets]:
    """Those of the sets that are independent by the usable options."""
    yield len(problem.reach) * (0.3 + 6 * len(sets) / _ENTRIES_PER_CONFLICT)
    served = np.zeros_like(sets)
    options, owners = sets_of(problem.reach[usable]), sets_of(problem.owns.T[usable])
    for option, own in zip(options, owners, strict=True):
        reached = sets & np.uint64(option)
        served |= (reached & np.uint64(own)) * (np.bitwise_count(reached) == 1)
    return np.asarray(sets[served == sets])


def heaviest(goal: Goal, objective: Objective) -> Search:
    """The set of most weight, by an integer program: no schedule has a larger weighted sum.

    A variable says that a user takes an option. For each option and each user t in it, either t is
    served or one other user takes that option.
    """
    problem = goal.problem
    (user, option), (holder, held) = np.nonzero(problem.owns), np.nonzero(problem.reach)
    entries = problem.owns.sum(axis=0)[holder].sum() + problem.owns.sum(axis=1)[held].sum()
    yield 300 + float(entries) ** 1.5 / 8
    row, column = np.nonzero((holder[:, None] == option) | (held[:, None] == user))
    program = Program(-np.ones(len(held)), goal.known.context, mip_max_nodes=_NODES)
    worth = objective.shares[problem.users][user]
    program.add(Entries(row, column, -np.ones(len(row))), -worth, np.ones(len(user)))
    if program.solve() and (served := np.array(problem.users)[user[program.x > 0.5]]).size:
        streams = np.bincount(served, minlength=problem.network.users)
        yield Design.schedule(streams, np.zeros_like(served))
