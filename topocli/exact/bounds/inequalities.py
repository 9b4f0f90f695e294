"""The polymatroid bound: which inequalities go into ever larger programs, and on which users."""

import math
from collections.abc import Iterable, Iterator
from itertools import chain, combinations, islice
from typing import NamedTuple

from topocli.core.context import Context
from topocli.exact.bounds import polymatroid
from topocli.exact.bounds.elements import Elements
from topocli.exact.bounds.neighbourhoods import neighbourhoods
from topocli.exact.bounds.polymatroid import Constraint
from topocli.exact.findings import OuterBound, Search, Summand
from topocli.exact.knowledge import Knowledge
from topocli.exact.objective import Objective
from topocli.exact.problem import Problem
from topocli.exact.sets import as_set, intersection, members, sets_of
from topocli.network.model import Network


class _ProgramSize(NamedTuple):
    users: float  # of a neighbourhood
    inequalities: int  # of each kind
    places: int | None  # the neighbourhoods in which it is tried; None is all


# Wide programs mostly follow the options. Narrow ones have all their users' sets.
_PROGRAMS = (
    _ProgramSize(32, 1_000, None),
    _ProgramSize(256, 12_000, None),
    _ProgramSize(8, 12_000, 2),
    _ProgramSize(20, 12_000, 2),
    _ProgramSize(math.inf, 100_000, 1),
    _ProgramSize(12, 100_000, 2),
)
_CUTS_PER_SET = 3  # expected of a set that is still waiting to be cut


def outer_bounds(known: Knowledge, objective: Objective) -> Search:
    """Bound a demand by the hardest places, and a sum only by all users together."""
    problem = known.problem(objective.support)
    K = len(problem.users)
    tried: set[tuple[frozenset[int], int]] = set()
    for size, most, places in _PROGRAMS:
        parts: Iterable[Problem] = []
        if size >= K:
            parts = [problem]
        elif objective.is_demand:
            goes_deeper = _largest_set(size, most) > _largest_set(K, most)
            if places is None or goes_deeper:
                hardest = neighbourhoods(problem, int(size), known.context, known.difficulty)
                parts = islice(hardest, places)
        for part in parts:
            if (frozenset(part.users), most) not in tried:
                tried.add((frozenset(part.users), most))
                yield from outer_bound(part, objective, most, known.context)
        if size >= K and _largest_set(K, most) >= K:  # that program implies all the others
            return


def outer_bound(problem: Problem, objective: Objective, most: float, context: Context) -> Search:
    """Yield the bound of one program, which has about `most` inequalities of each kind."""
    K = len(problem.users)
    largest = _largest_set(K, most)
    yield polymatroid.SETTING_UP + _unions(K, largest) / polymatroid.UNIONS_PER_CONFLICT
    constraints = chain(on_small_sets(problem, largest), _on_cuts(problem, largest, most))
    elements = Elements.of(problem)
    optimum = yield from polymatroid.solve_program(elements, constraints, objective, context)
    if optimum:
        yield optimum.bound


def each_at_most_one(network: Network, weights: dict[int, int]) -> OuterBound:
    """Return the weighted sum of d_k ≤ r. A user spans no more than it does with the next one."""
    summands = []
    for k, weight in weights.items():
        pair = as_set({k, (k + 1) % network.users})
        summands.append(Summand("drop", weight, pair, 1 << k if network.users > 1 else 0))
    return OuterBound(weights, sum(weights.values()), summands)


def on_small_sets(problem: Problem, largest: int) -> Iterator[Constraint]:
    """Yield the inequalities on sets of up to `largest` users.

    Decodability on a set follows from that on a larger one inside the same options.
    """
    K = len(problem.users)
    everyone = (1 << K) - 1
    holding = sets_of(problem.reach.T)
    for size in range(1, largest + 1):
        for group in combinations(range(K), size):
            S = as_set(group)
            around = intersection(holding[k] for k in group)
            closure = everyone & intersection(problem.options[i] for i in members(around))
            without = [S ^ (1 << k) for k in group]
            if size < 3 or size == largest or closure == S:
                yield from (("drop", S, smaller) for smaller in without)
            if size > 2:
                yield from (("union", a, b) for a, b in combinations(without, 2))
            if size == largest and closure != S:
                yield "drop", closure, S


def _unions(users: float, largest: int) -> int:
    return sum(math.comb(int(users), n) * math.comb(n, 2) for n in range(3, largest + 1))


def _largest_set(users: float, most: float) -> int:
    """Return the size up to which all sets of users, and all their unions, fit into a program."""
    size = 2
    while size < users and _unions(users, size + 1) <= most:
        size += 1
    return size if size > 2 or users == 2 else 1


def _on_cuts(problem: Problem, small: int, most: float) -> Iterator[Constraint]:
    """Go from all users down through the intersections of options, as acyclic sets do."""
    written = 0
    queue = [(1 << len(problem.users)) - 1]
    seen = set(queue)
    for users in queue:
        if users.bit_count() <= small:
            continue
        if max(written, _CUTS_PER_SET * len(queue)) > most:
            first_user = users & -users
            yield "drop", users, first_user
            continue
        for cut in _largest_cuts(users, problem.options):
            yield "drop", users, cut
            written += 1
            if cut not in seen:
                seen.add(cut)
                queue.append(cut)


def _largest_cuts(users: int, options: list[int]) -> Iterator[int]:
    """Yield what each option leaves of these users, unless that lies inside another such set."""
    candidates = {users & option for option in options} - {users}
    cuts: list[int] = []
    for cut in sorted(candidates, key=lambda each: (-each.bit_count(), each)):
        if not any(cut & larger == cut for larger in cuts):
            cuts.append(cut)
            yield cut
