"""Slots: sets of users in which each has an option that holds none of the others.

Both sources offer the slots that gain most: the prices of their users, less the tolls of the
crowds that they meet.
"""

from collections.abc import Generator
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from topocli.core.array_types import Bools, Floats
from topocli.exact.budget import Attempt, Work
from topocli.exact.problem import Problem
from topocli.exact.sets import sets_of

Sets = NDArray[np.uint64]

_MOST_USERS, _MOST_LISTED = 64, 300_000
_ENTRIES_PER_CONFLICT = 40_000
_NUDGE = 1e-7  # on every price, so that of two slots that gain alike the fuller comes first
_SAMPLES, _SWEEPS = 40, 60  # of the walk, for each offer
_MEAN_APPEAL, _MOST_APPEAL = 0.55, 0.9  # in clashes


class Source(Protocol):
    def offer(self, prices: Floats, tolls: Floats, most: int) -> Generator[Work, None, Bools]: ...


class Listed:
    """Every slot that the usable options allow."""

    def __init__(self, problem: Problem, slots: Sets, crowds: Bools) -> None:
        self.problem, self.slots = problem, slots
        bits = np.unpackbits(
            slots.astype("<u8").view(np.uint8).reshape(-1, 8), 1, bitorder="little"
        )
        self._users = bits[:, : len(problem.users)].astype(np.bool_)
        meets = (slots[:, None] & np.array(sets_of(crowds), np.uint64)) != 0
        self._table = np.hstack([self._users, meets]).astype(np.float64)

    def offer(self, prices: Floats, tolls: Floats, most: int) -> Generator[Work, None, Bools]:
        yield Work(self._table.size / _ENTRIES_PER_CONFLICT)
        loss = np.round(self._table @ np.concatenate([-prices - _NUDGE, tolls]), 10)
        worst = np.partition(loss, most)[most] if len(loss) > most else np.inf
        good = np.flatnonzero(loss <= worst)
        return self._users[good[np.argsort(loss[good], kind="stable")[:most]]]


def all_slots(problem: Problem) -> Attempt[Sets]:
    """None if they are too many. Every subset of a slot is one, so they grow user by user."""
    if len(problem.users) > _MOST_USERS:
        return None
    slots, usable = np.zeros(1, np.uint64), np.ones(len(problem.reach), np.bool_)
    for k in range(len(problem.users)):
        grown = slots | np.uint64(1 << k)
        yield listing_cost(problem, grown)
        slots = np.concatenate([slots, grown[are_slots(problem, grown, usable)]])
        if len(slots) > _MOST_LISTED:
            return None
    return slots[1:]


def are_slots(problem: Problem, sets: Sets, usable: Bools) -> Bools:
    served = np.zeros_like(sets)
    for option, owners in zip(
        sets_of(problem.reach[usable]), sets_of(problem.owns.T[usable]), strict=True
    ):
        reached = sets & np.uint64(option)
        served |= (reached & np.uint64(owners)) * (np.bitwise_count(reached) == 1)
    return np.asarray(served == sets)


def listing_cost(problem: Problem, sets: Sets) -> Work:
    return Work(len(problem.reach) * (0.2 + 4 * len(sets) / _ENTRIES_PER_CONFLICT))


class Sampled:
    """Slots met by a local search, for networks that have too many to list. It pays no tolls."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        from topocli.exact.schemes.annealing import Walker, units  # numba is slow to import

        self._palette, self._user = units(1)._replace(memory=0), np.nonzero(problem.owns)[0]
        self._walker = Walker(problem, self._palette, rng, everyone=False)

    def offer(self, prices: Floats, tolls: Floats, most: int) -> Generator[Work, None, Bools]:
        walker, found = self._walker, []
        appeal = np.minimum(_MEAN_APPEAL * prices / prices.mean(), _MOST_APPEAL)
        walker.layout.worth[:] = prices[self._user] + _NUDGE
        walker.layout.appeal[:] = np.exp(appeal / self._palette.temperature)[self._user]
        for _ in range(_SAMPLES):
            walker.walk.best_worth[0] = 0
            yield walker.advance(_SWEEPS)
            found.append(walker.walk.best[0] == 0)
        return np.array(found)
