"""The polymatroid bound: linear programs that bound the rank at every number of streams.

Floating point only suggests how much weight each inequality gets. What their sum shows is worked
out in whole numbers by the checker of proofs, so a rounding error can weaken a bound but not fake
one.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, count, islice

import numpy as np

from topocli.core.array_types import Floats
from topocli.core.context import Context
from topocli.exact.bounds.neighbourhoods import neighbourhoods
from topocli.exact.findings import OuterBound, Search, Slices
from topocli.exact.highs import Entries, Program, symmetry_classes
from topocli.exact.knowledge import Knowledge
from topocli.exact.objective import Objective
from topocli.exact.problem import Problem
from topocli.exact.sets import as_set, intersection, members, sets_of
from topocli.network.model import Network
from topocli.proof.inequalities import Inequality, cost_per_stream
from topocli.proof.setting import Setting

# Ever larger programs: the users of a neighbourhood, the inequalities of each kind, and in how many
# places it is tried. Wide ones mostly follow the options. Narrow ones have all their users' sets.
_PROGRAMS = (
    (32, 1_000, None),
    (256, 12_000, None),
    (8, 12_000, 2),
    (20, 12_000, 2),
    (math.inf, 100_000, 1),
    (12, 100_000, 2),
)
_NEGLIGIBLE, _WHOLE = 1e-9, 1e-8
_LARGEST_FACTORS, _LARGEST_SCALE = (1000, 10**6), 10**9  # of the weights' common denominator

Row = tuple[str, int, int]  # an inequality without its weight


def outer_bounds(known: Knowledge, objective: Objective) -> Search:
    """A demand is bounded by the hardest place, but a sum only by all users together."""
    problem, seen = known.problem(objective.support), set()
    K = len(problem.users)
    for size, most, places in _PROGRAMS:
        if size >= K:
            parts = iter([problem])
        elif objective.is_demand and (
            places is None or _largest_set(size, most) > _largest_set(K, most)
        ):
            parts = islice(neighbourhoods(problem, int(size), known.difficulty), places)
        else:
            continue
        for part in parts:
            if (frozenset(part.users), most) not in seen:
                seen.add((frozenset(part.users), most))
                yield from outer_bound(part, objective, most, known.context)
        if size >= K and _largest_set(K, most) >= K:  # that program implies all the others
            return


def outer_bound(problem: Problem, objective: Objective, most: float, context: Context) -> Search:
    """The best that one program gives, with about `most` inequalities of each kind."""
    K, largest = len(problem.users), _largest_set(len(problem.users), most)
    yield 100 + _unions(K, largest) / 4
    rows = [*_on_small_sets(problem, largest), *_on_cuts(problem, largest, most)]
    weights = yield from _dual_solution(problem, objective, rows, context)
    if weights is not None:
        used, inequalities = np.flatnonzero(weights > _NEGLIGIBLE), []
        for i, weight in zip(used, _whole_numbers(weights[used]), strict=True):
            kind, *sets = rows[i]
            a, b = (as_set(problem.users[k] for k in members(each)) for each in sets)
            inequalities += [Inequality(str(kind), weight, a, b)] if weight else []
        yield _added_up(problem.network, inequalities)


def each_at_most_one(network: Network, weights: dict[int, int]) -> OuterBound:
    """The weighted sum of d_k ≤ r."""
    everyone = (1 << network.users) - 1
    pairs = ((w, a, b) for k, w in weights.items() for a, b in ((everyone, 1 << k), (1 << k, 0)))
    return _added_up(network, [Inequality("drop", *each) for each in pairs])


def _added_up(network: Network, inequalities: list[Inequality]) -> OuterBound:
    setting = Setting(network.links, network.sharing, network.streams)
    costs = cost_per_stream(setting, inequalities)
    limit = math.lcm(*(cost.denominator for cost in costs))
    return OuterBound({k: int(c * limit) for k, c in enumerate(costs) if c}, limit, inequalities)


def _unions(users: float, largest: int) -> int:
    return sum(math.comb(int(users), n) * math.comb(n, 2) for n in range(3, largest + 1))


def _largest_set(users: float, most: float) -> int:
    """The size up to which all sets of users, and all their unions, fit into a program."""
    size = 2
    while size < users and _unions(users, size + 1) <= most:
        size += 1
    return size if size > 2 or users == 2 else 1


def _on_small_sets(problem: Problem, largest: int) -> Iterator[Row]:
    """Decodability on a set follows from that on a larger one inside the same options."""
    K, holding = len(problem.users), sets_of(problem.reach.T)
    for size in range(1, largest + 1):
        for group in combinations(range(K), size):
            S, around = as_set(group), intersection(holding[k] for k in group)
            closure = intersection(problem.options[i] for i in members(around)) & (1 << K) - 1
            if size < 3 or size == largest or closure == S:
                yield from (("drop", S, S ^ 1 << k) for k in group)
            if size > 2:
                yield from (("union", S ^ 1 << a, S ^ 1 << b) for a, b in combinations(group, 2))
            if size == largest and closure != S:
                yield "drop", closure, S


def _on_cuts(problem: Problem, small: int, most: float) -> Iterator[Row]:
    """From all users down through the intersections of options, as acyclic sets go."""
    K, rows = len(problem.users), 0
    queue = [(1 << K) - 1]
    seen = set(queue)
    for users in queue:
        if users.bit_count() <= small:
            continue
        if rows > most or 3 * len(queue) > most:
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


def _dual_solution(
    problem: Problem, objective: Objective, rows: list[Row], context: Context
) -> Slices[Floats | None]:
    """The weights of the rows when h(all users) is least. Column (k, o) is k's streams in o."""
    K, owns, holding = len(problem.users), sets_of(problem.owns), sets_of(problem.reach.T)
    column: dict[object, int] = defaultdict(count().__next__)
    goal, cells = column[(1 << K) - 1], list[float]()
    for i, (kind, a, b) in enumerate(rows):
        cells += i, column[a], 1, i, column[a & b], -1
        if kind == "union":
            cells += i, column[b], 1, i, column[a | b], -1
        elif around := intersection(holding[k] for k in members(a)):
            for k in members(a & ~b):
                for o in members(around & owns[k]):
                    cells += i, column[k, o], -1
    for k in range(K):
        cells += len(rows) + k, column[1 << k], -1
        for o in members(owns[k]):
            cells += len(rows) + k, column[k, o], 1
    needs, amounts = objective.needs(problem.users)
    for i, k in np.argwhere(needs).tolist():
        cells += len(rows) + K + i, column[1 << k], needs[i, k]
    row, col, value = np.array(cells, np.float64).reshape(-1, 3).T
    A = Entries(row.astype(np.int64), col.astype(np.int64), value)
    floor, cost = np.pad(amounts, (len(rows) + K, 0)), 1.0 * (np.arange(len(column)) == goal)

    kinds, columns = symmetry_classes(A, floor, cost)
    _, first, sizes = np.unique(kinds, return_index=True, return_counts=True)
    kept = first[kinds[A.row]] == A.row
    yield len(value) / 20 + kept.sum() ** 1.4 / 170  # as the interior-point method was seen to grow
    program = Program(floor[first], context, solver="ipm")
    merged = Entries(kinds[A.row[kept]], columns[A.column[kept]], value[kept])
    program.add(merged, np.bincount(columns, cost))
    return (program.duals / sizes)[kinds[: len(rows)]] if program.solve() else None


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
