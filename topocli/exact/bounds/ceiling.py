"""A linear program that bounds the rank at every number of streams.

Floating point only suggests how much weight each inequality gets. What their sum shows is worked
out in whole numbers by the checker of proofs, so a rounding error can weaken a bound but not fake
one.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, count, pairwise
from typing import NamedTuple

import numpy as np

from topocli.core import limits
from topocli.core.array_types import Floats
from topocli.exact.bounds.parts import neighbourhoods
from topocli.exact.bounds.record import from_one, line
from topocli.exact.budget import Attempt, Work, highs_options
from topocli.exact.design import Bound, Goal
from topocli.exact.problem import Problem
from topocli.exact.sets import as_set, intersection, members, sets_of
from topocli.proof.inequalities import Inequality, cost_per_stream
from topocli.proof.setting import Setting

_MOST_UNIONS, _MOST_CUTS = 7_000, 9_000  # inequalities of each kind in one program
_MOST_SETS = 3_500  # intersections of options
_MOST_SHARES = 8_000  # pairs of a user and an option; a larger network is taken only in parts
_PARTS = ((20, 2), (8, 2))  # so many users, in so many places
_ENTRIES_PER_CONFLICT = 4
_NEGLIGIBLE, _WHOLE, _DECIMALS = 1e-9, 1e-8, 10_000
_LARGEST_FACTORS, _LARGEST_SCALE = (1000, 10**6), 10**9  # of the weights' common denominator


class Ceiling(NamedTuple):
    """Inequalities, in the network's numbering, and the least rank that they leave."""

    rank: Fraction
    users: tuple[int, ...]  # those whose streams count towards it
    inequalities: list[Inequality]

    @property
    def dof(self) -> Fraction:
        """With one stream each. A fraction too fine for any scheme to meet is rounded up."""
        exact = 1 / self.rank
        plain = Fraction(math.ceil(exact * _DECIMALS), _DECIMALS)
        return exact if exact.numerator <= limits.STREAMS_PER_USER.most else plain

    def argument(self) -> Iterator[str]:
        for kind, weight, *sets in self.inequalities:
            yield line(kind, [weight], *(from_one(members(each)) for each in sets))

    def bound(self, times: int = 1) -> Bound:
        """For so many times the streams."""
        return Bound(math.ceil(self.rank * times), "inequalities", self.users, self.argument)


def of_chain(problem: Problem, chain: list[int]) -> Ceiling:
    users = tuple(problem.users[k] for k in chain)
    tails = [(1 << problem.network.users) - 1, *(as_set(users[i:]) for i in range(len(users) + 1))]
    drops = [Inequality("drop", 1, a, b) for a, b in pairwise(tails)]
    return Ceiling(Fraction(problem.total(as_set(chain))), users, drops)


def refute_by_inequalities(goal: Goal) -> Attempt[Bound]:
    for part in places(goal.problem):
        found = yield from ceiling_of(part, goal.deadline)
        if found and found.rank > goal.rank:
            return found.bound()
    return None


def places(problem: Problem) -> Iterator[Problem]:
    """The whole, then parts that are small enough for the inequalities that it had no room for."""
    if problem.owns.sum() <= _MOST_SHARES:
        yield problem
    for size, number in _PARTS:
        if _largest_set(size) > _largest_set(len(problem.users)) and size < len(problem.users):
            yield from (
                p for _, p in zip(range(number), neighbourhoods(problem, size), strict=False)
            )


def ceiling_of(problem: Problem, deadline: float) -> Attempt[Ceiling]:
    rows = [*_on_small_sets(problem), *_on_cuts(problem)]
    weights = yield from _dual_solution(problem, rows, deadline)
    if weights is None:
        return None
    used = np.flatnonzero(weights > _NEGLIGIBLE)
    network, inequalities = problem.network, []
    for i, weight in zip(used, _whole_numbers(weights[used]), strict=True):
        kind, *sets = rows[i]
        a, b = (as_set(problem.users[k] for k in members(each)) for each in sets)
        inequalities += [Inequality(str(kind), weight, a, b)] * (weight > 0)
    costs = cost_per_stream(Setting(network.links, network.sharing, network.streams), inequalities)
    rank = sum(cost * d for cost, d in zip(costs, network.streams.tolist(), strict=True))
    return Ceiling(
        Fraction(rank), tuple(k for k, cost in enumerate(costs) if cost > 0), inequalities
    )


Row = tuple[str, int, int]  # an inequality without its weight


def _largest_set(users: int) -> int:
    """The size up to which all sets of users, and all their unions, are in the program."""
    size, unions = 1, 0
    for n in range(3, users + 1):
        unions += math.comb(users, n) * math.comb(n, 2)
        if unions > _MOST_UNIONS:
            break
        size = n
    return size


def _on_small_sets(problem: Problem) -> Iterator[Row]:
    K, holding = len(problem.users), sets_of(problem.reach.T)
    largest = _largest_set(K)
    for size in range(1, largest + 1):
        for group in combinations(range(K), size):
            S, around = as_set(group), intersection(holding[k] for k in group)
            if around or size == largest:
                yield from (("drop", S, S ^ 1 << k) for k in group)
            if size > 2:
                yield from (("union", S ^ 1 << a, S ^ 1 << b) for a, b in combinations(group, 2))
            if size == largest:
                closure = intersection(problem.options[i] for i in members(around)) & (1 << K) - 1
                yield from [("drop", closure, S)] * (closure != S)


def _on_cuts(problem: Problem) -> Iterator[Row]:
    """From all users down through the intersections of options, as chains of streams go."""
    K, rows = len(problem.users), 0
    queue, small = [(1 << K) - 1], _largest_set(K)
    seen = set(queue)
    for users in queue:
        if users.bit_count() <= small:
            continue
        if rows > _MOST_CUTS or len(queue) > _MOST_SETS:
            yield "drop", users, users & -users
            continue
        cuts: list[int] = []
        for cut in sorted({users & o for o in problem.options} - {users}, key=_by_size):
            if not any(cut & larger == cut for larger in cuts):
                cuts.append(cut)
                yield "drop", users, cut
        queue += [cut for cut in cuts if cut not in seen]
        seen.update(cuts)
        rows += len(cuts)


def _by_size(users: int) -> tuple[int, int]:
    return -users.bit_count(), users


def _dual_solution(problem: Problem, rows: list[Row], deadline: float) -> Attempt[Floats]:
    """The weights of the rows when h(all users) is least."""
    from scipy import optimize, sparse  # slow to import, and most solves never come here

    K, owns, holding = len(problem.users), sets_of(problem.owns), sets_of(problem.reach.T)
    column: dict[object, int] = defaultdict(count().__next__)
    goal, entries = column[(1 << K) - 1], []
    for i, (kind, a, b) in enumerate(rows):
        entries += [(i, column[a], -1), (i, column[a & b], 1)]
        if kind == "union":
            entries += [(i, column[b], -1), (i, column[a | b], 1)]
        elif around := intersection(holding[k] for k in members(a)):
            for k in members(a & ~b):
                entries += [(i, column[k, o], 1) for o in members(around & owns[k])]
    fixed = [(k, column[1 << k], 1) for k in range(K)]
    fixed += [(K + k, column[k, o], 1) for k in range(K) for o in members(owns[k])]
    yield Work(len(entries) / _ENTRIES_PER_CONFLICT)

    def matrix(cells: list[tuple[int, int, int]], height: int) -> "sparse.csr_array":
        row, col, value = np.transpose(cells)
        return sparse.csr_array((value, (row, col)), shape=(height, len(column)))

    result = optimize.linprog(
        np.arange(len(column)) == goal,
        matrix(entries, len(rows)),
        np.zeros(len(rows)),
        matrix(fixed, 2 * K),
        np.tile(problem.streams, 2),
        method="highs-ipm",
        options=highs_options(deadline),
    )
    return -result.ineqlin.marginals if result.success else None


def _whole_numbers(weights: Floats) -> list[int]:
    """In the same proportions: exactly so, if they are fractions with a modest denominator."""
    for largest in _LARGEST_FACTORS:
        scale = 1
        for weight in np.sort(weights)[::-1]:
            scale *= Fraction(weight * scale).limit_denominator(largest).denominator
            if scale > _LARGEST_SCALE:
                break
        else:
            scaled = weights * scale
            if abs(scaled - np.round(scaled)).max(initial=0) < _WHOLE * min(scale, largest):
                return [round(weight) for weight in scaled]
    return [round(weight * _LARGEST_SCALE) for weight in weights]
