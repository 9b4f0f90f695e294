"""Matroids: the dimensions that sets of decoders span obey rules that hold over every field."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import combinations

from topocli.exact.bounds.neighbourhoods import neighbourhoods
from topocli.exact.bounds.several_streams import SeveralStreams
from topocli.exact.choosing import choose, takes, within_allowance
from topocli.exact.findings import Bound, Search
from topocli.exact.knowledge import Goal
from topocli.exact.problem import Problem
from topocli.exact.sat import Clause, Formula
from topocli.exact.sets import members
from topocli.exact.writing import refutation

SAT_SIZE = 24  # users or streams: about the most that SAT settles within seconds
_FIRST_SETS = 4  # users. The rules on larger sets are many, and seldom needed
_PATIENCE = 200  # conflicts for a formula that is still growing
_SLOWER = 4  # times as long as a clause for one stream takes one for several to write
# Measured to suit these refutations: few restarts, and no effort towards finding a solution.
_SETTINGS = dict(stabilizeonly=1, chrono=0, target=0, rephase=0, phase=0, scorefactor=900)  # noqa: C408


def refute_by_matroids(goal: Goal) -> Search:
    """Rank r is impossible if no matroid of that rank lets every stream be served.

    The hardest neighbourhoods are tried first, then ones twice as large, and last the whole.
    """
    size, problem = SAT_SIZE, goal.problem
    while size < len(problem.users):
        for part in neighbourhoods(problem, size, goal.known.difficulty):
            yield from _refute(part, goal, _FIRST_SETS)
        size *= 2
    yield from _refute(next(neighbourhoods(problem, size)), goal, goal.rank + 1)


def _refute(part: Problem, goal: Goal, most: int) -> Search:
    """With rules on sets of up to `most` users.

    The formula grows one user at a time, since the first few are often enough to refute.
    """
    f, K = Formula(goal.known.traced, **_SETTINGS), len(part.users)
    f.clause_cost *= 1 if part.single_stream else _SLOWER
    rules = (OneStream if part.single_stream else SeveralStreams)(f, part, goal.rank)
    yield from f.satisfy([*rules.opening(), *within_allowance(f, part, range(K))], patience=0)
    first = min(_FIRST_SETS, max(3, goal.rank))
    for largest in range(first, max(first, min(K, most, goal.rank + 1)) + 1):

        def clauses(new: int, largest: int = largest) -> Iterator[Clause]:
            if largest == first:
                yield from rules.in_options(new)
            for size in range(2 if largest == first else largest, largest + 1):
                for others in combinations([1 << k for k in range(new)], size - 1):
                    yield from rules.on_set((*others, 1 << new))

        for new in range(K):
            if not (yield from f.satisfy(clauses(new), _PATIENCE if new < K - 1 else math.inf)):
                users = tuple(part.users[: new + 1] if largest == first else part.users)
                streams, argument = part.all_streams, partial(refutation, part, f)
                yield Bound(goal.rank + 1, "matroid", users, streams, argument, part.allowance)
                return


class OneStream:
    """The variable named by a set of 2 to r users says that their decoders are dependent."""

    def __init__(self, f: Formula, part: Problem, rank: int) -> None:
        self._f, self._choices, self._rank = f, part.by_user, rank

    def opening(self) -> Iterator[Clause]:
        """Every user takes an option."""
        return choose(self._f, self._choices)

    def on_set(self, group: tuple[int, ...]) -> Iterator[Clause]:
        """The rules for these users, given as bits, and their subsets."""
        f, whole, size = self._f, sum(group), len(group)
        if not 3 <= size <= self._rank + 1:
            return
        without = [f[whole ^ x] for x in group]
        if size <= self._rank:
            yield from ([-smaller, f[whole]] for smaller in without)
        # If T is independent while T + a and T + b are not, T + a + b spans no more than T.
        flat = f["span", whole, size - 2]
        for (a, without_a), (b, without_b) in combinations(zip(group, without, strict=True), 2):
            yield [-without_a, -without_b, flat, *([f[whole ^ a ^ b]] if size > 3 else [])]
        yield from ([-flat, smaller] for smaller in without)

    def in_options(self, new: int) -> Iterator[Clause]:
        """An independent set T inside k's option stays so with k, but r + 1 users never are.

        These are the instances that speak of user `new` and otherwise only of earlier ones.
        """
        f, bit = self._f, 1 << new
        for k in range(new):
            pair = [-f[bit | 1 << k]] if self._rank > 1 else []
            yield from ([-f["meets", *ends], *pair] for ends in ((k, new), (new, k)))
        for k in range(new + 1):
            for i, option in enumerate(self._choices[k]):
                if not option & bit:
                    continue
                pool = [1 << t for t in members(option & bit - 1 & ~(1 << k))]
                fixed, taken = 0 if k == new else bit, takes(f, k, i)
                for size in range(2, self._rank + 1):
                    for others in combinations(pool, size - (k != new)):
                        T = sum(others) | fixed
                        if size < self._rank:
                            yield [-taken, f[T], -f[T | 1 << k]]
                        else:
                            yield [-taken, f[T]]
