"""The linear program of a fractional colouring, with independent sets added as they are needed."""

from collections.abc import Generator
from itertools import count

import numpy as np

from topocli.core.array_types import Bools, Floats
from topocli.core.highs import NOISE, Program, SparseMatrix
from topocli.exact.findings import Mix, Slices
from topocli.exact.knowledge import Goal
from topocli.exact.objective import Objective
from topocli.exact.schemes.independent_sets import Listed, SetSource

OFFERED = 40  # sets in a round

_FOR_ROUNDING = 250  # sets that a mix keeps beside those in use
_LEAST_GAIN = 10 * NOISE  # of a set that is added
_EXCESS_PLACES = 9  # so that noise does not order the sets
_IDLE_SAMPLES = 3  # rounds without a gain, after which sampling ends
_ROUNDS_PER_REPORT = 12  # of a sampled program, which may never end
# Prices, in conflicts
_SETTING_UP_ROUND = 40
_STEPS_PER_CONFLICT = 20_000  # a solve takes about columns × rows² steps


def meets(sets: Bools, groups: Bools) -> Floats:
    """Return 1 for each set and group that have a user in common, and otherwise 0."""
    common = sets.astype(np.float32) @ groups.T
    return np.asarray(common > 0, np.float64)


class CoveringProgram:
    """The least rank that bounds each group's length, with lengths that meet the objective's needs.

    Its first variable is the rank, and the others are the lengths of the sets.

    Attributes:
        group_duals: the dual values of the groups, in the last solution.
    """

    def __init__(
        self, goal: Goal, objective: Objective, name: str, groups: Bools, source: SetSource
    ) -> None:
        self._users = goal.problem.users
        self._objective = objective
        self._name = (objective, name)
        self._groups = groups
        self._source = source
        self._is_listed = isinstance(source, Listed)
        self._needs, self._amounts = objective.needs(self._users)
        self._sets = np.zeros((0, len(self._users)), np.bool_)
        self._user_duals = np.zeros(len(self._users))
        self.group_duals = np.zeros(len(groups))
        floor = np.pad(self._amounts, (0, len(groups)))
        rank_column = np.pad(np.ones(len(groups)), (len(self._amounts), 0))
        self._program = Program(floor, goal.known.context)
        self._program.add(SparseMatrix.of(rank_column[:, None]), np.ones(1))

    def solved_from(self, offered: Bools) -> Generator[float | Mix, None, Mix | None]:
        """Solve with some sets, then add those that gain by the dual solution, until none does.

        Return the last mix. A sampled program also yields one now and then.
        """
        rows = len(self._amounts) + len(self._groups)
        patience = 1 if self._is_listed else _IDLE_SAMPLES
        idle_rounds = 0
        for number in count(1):
            yield (
                _SETTING_UP_ROUND + (len(self._sets) + len(offered)) * rows**2 / _STEPS_PER_CONFLICT
            )
            self._add(offered)
            if not self._solve():
                break
            offered = np.unique((yield from self._offers(OFFERED)), axis=0)
            offered = offered[self._excess(offered) < -_LEAST_GAIN]
            idle_rounds = 0 if len(offered) else idle_rounds + 1
            if idle_rounds >= patience:
                return (yield from self._mix())
            if not self._is_listed and number % _ROUNDS_PER_REPORT == 0:
                mix = yield from self._mix()
                yield mix
        return None

    def _add(self, sets: Bools) -> None:
        self._sets = np.vstack([self._sets, sets])
        # The needs of a demand are the identity, and a large product with it would be slow.
        covered = sets.T if self._objective.is_demand else self._needs @ sets.T
        columns = np.vstack([covered, -meets(sets, self._groups).T])
        self._program.add(SparseMatrix.of(columns), np.zeros(len(sets)))

    def _solve(self) -> bool:
        if not self._program.solve():
            return False
        need_duals, self.group_duals = np.split(self._program.duals, [len(self._amounts)])
        self._user_duals = need_duals @ self._needs
        return True

    def _offers(self, most: int) -> Slices[Bools]:
        return self._source.offer(np.concatenate([self._user_duals, self.group_duals]), most)

    def _excess(self, sets: Bools) -> Floats:
        """Return what a unit of each set adds to the rank, by the dual solution."""
        return np.asarray(meets(sets, self._groups) @ self.group_duals - sets @ self._user_duals)

    def _mix(self) -> Slices[Mix]:
        """Return the present solution, with the sets that rounding it is likeliest to need."""
        users = len(self._users)
        lengths = self._program.x[1:]
        near_misses = self._sets
        if self._is_listed:
            near_misses = yield from self._offers(_FOR_ROUNDING)
        singles = np.eye(users, dtype=np.bool_)[self._sets.any(axis=0)]
        sets = np.unique(np.vstack([self._sets[lengths > NOISE], near_misses, singles]), axis=0)
        excess = np.round(self._excess(sets), _EXCESS_PLACES)
        kept = np.argsort(excess, kind="stable")[: _FOR_ROUNDING + 2 * users]
        return Mix(
            name=self._name,
            rank=self._program.value,
            demand=self._amounts if self._objective.is_demand else lengths @ self._sets,
            users=self._users,
            sets=sets[kept],
            groups=self._groups,
            excess=excess[kept],
            duals=self._user_duals,
            optimal=self._is_listed,
        )
