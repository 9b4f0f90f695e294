"""Matroids: the dimensions that sets of decoders span obey rules that hold over every field."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import chain, combinations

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
_SMALLEST_UNION = 3  # users in a set, below which submodularity says nothing
_PATIENCE = 200  # conflicts for a formula that is still growing
_SLOWER = 4  # times as long as a clause for one stream takes one for several to write
# Measured to suit these refutations: few restarts, and no effort towards finding a solution.
_SETTINGS = {
    "stabilizeonly": 1,
    "chrono": 0,
    "target": 0,
    "rephase": 0,
    "phase": 0,
    "scorefactor": 900,
}


def refute_by_matroids(goal: Goal) -> Search:
    """Show that no matroid of the goal's rank lets every stream be served.

    The hardest neighbourhoods are tried first, then ones twice as large, and last the whole.
    """
    problem = goal.problem
    context = goal.known.context
    size = SAT_SIZE
    while size < len(problem.users):
        for part in neighbourhoods(problem, size, context, goal.known.difficulty):
            yield from _refute(part, goal, _FIRST_SETS)
        size *= 2
    yield from _refute(next(neighbourhoods(problem, size, context)), goal, goal.rank + 1)


def _refute(part: Problem, goal: Goal, most: int) -> Search:
    """Use the rules on sets of up to `most` users.

    The formula grows one user at a time, since the first few are often enough to refute.
    """
    K = len(part.users)
    f = Formula(goal.known.traced, **_SETTINGS)
    rules: OneStream | SeveralStreams
    if part.single_stream:
        rules = OneStream(f, part, goal.rank)
    else:
        rules = SeveralStreams(f, part, goal.rank)
        f.clause_cost *= _SLOWER
    yield from f.satisfy([*rules.opening(), *within_allowance(f, part, range(K))], patience=0)

    def on_sets(new: int, sizes: range) -> Iterator[Clause]:
        """Yield the rules on the sets of these sizes whose last user is `new`."""
        for size in sizes:
            for others in combinations([1 << k for k in range(new)], size - 1):
                yield from rules.on_set((*others, 1 << new))

    first = min(_FIRST_SETS, max(_SMALLEST_UNION, goal.rank))
    last = max(first, min(K, most, goal.rank + 1))
    for largest in range(first, last + 1):
        for new in range(K):
            clauses: Iterator[Clause]
            if largest == first:
                clauses = chain(rules.in_options(new), on_sets(new, range(2, first + 1)))
                users = part.users[: new + 1]
            else:
                clauses = on_sets(new, range(largest, largest + 1))
                users = part.users
            patience = _PATIENCE if new < K - 1 else math.inf
            if not (yield from f.satisfy(clauses, patience)):
                argument = partial(refutation, part, f)
                streams = part.all_streams
                yield Bound(
                    goal.rank + 1, "matroid", tuple(users), streams, argument, part.allowance
                )
                return


class OneStream:
    """The variable named by a set of 2 to r users says that their decoders are dependent."""

    def __init__(self, f: Formula, part: Problem, rank: int) -> None:
        self._f = f
        self._choices = part.by_user
        self._rank = rank

    def opening(self) -> Iterator[Clause]:
        """Say that every user takes an option."""
        return choose(self._f, self._choices)

    def on_set(self, group: tuple[int, ...]) -> Iterator[Clause]:
        """Yield the rules for these users, given as bits, and their subsets."""
        f = self._f
        whole = sum(group)
        size = len(group)
        if not _SMALLEST_UNION <= size <= self._rank + 1:
            return
        without = {x: f[whole ^ x] for x in group}
        if size <= self._rank:
            yield from ([-smaller, f[whole]] for smaller in without.values())
        # If T is independent while T + a and T + b are not, T + a + b spans no more than T.
        flat = f["span", whole, size - 2]
        for a, b in combinations(group, 2):
            clause = [-without[a], -without[b], flat]
            if size > _SMALLEST_UNION:  # otherwise T is one user, and never dependent
                clause.append(f[whole ^ a ^ b])
            yield clause
        yield from ([-flat, smaller] for smaller in without.values())

    def in_options(self, new: int) -> Iterator[Clause]:
        """Yield the decodability rules that speak of user `new`, and otherwise of earlier ones."""
        f = self._f
        for k in range(new):
            # Two users need two dimensions if the option of one holds the other.
            independent = [-f[(1 << new) | (1 << k)]] if self._rank > 1 else []
            yield [-f["meets", k, new], *independent]
            yield [-f["meets", new, k], *independent]
        for k in range(new + 1):
            for position, option in enumerate(self._choices[k]):
                if option & (1 << new):
                    yield from self._in_option(k, position, new)

    def _in_option(self, k: int, position: int, new: int) -> Iterator[Clause]:
        """An independent set T inside k's option stays so with k, but r + 1 users never are."""
        f = self._f
        earlier_users = (1 << new) - 1
        others_reached = self._choices[k][position] & ~(1 << k)
        pool = [1 << t for t in members(others_reached & earlier_users)]
        always = others_reached & (1 << new)  # T holds the new user, unless that is k
        taken = takes(f, k, position)
        for size in range(2, self._rank + 1):
            for others in combinations(pool, size - always.bit_count()):
                T = sum(others) | always
                if size < self._rank:
                    yield [-taken, f[T], -f[T | (1 << k)]]
                else:
                    yield [-taken, f[T]]
