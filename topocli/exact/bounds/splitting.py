"""The split bound: a polymatroid program that can name a user's streams in one of its options.

The plain program may spread a user's streams over several options, and cannot speak of the decoders
of those in one of them. A split adds the sets that hold just that part of the user, beside any
other whole users. No set holds parts of two users, so the program grows only in proportion to the
number of splits, and it can have many.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import chain, combinations, islice

from topocli.core.context import Context
from topocli.core.highs import NOISE
from topocli.exact.bounds import polymatroid
from topocli.exact.bounds.elements import Elements, Split
from topocli.exact.bounds.inequalities import on_small_sets
from topocli.exact.bounds.neighbourhoods import neighbourhoods
from topocli.exact.bounds.polymatroid import Constraint, ProgramSolution
from topocli.exact.findings import Search, Slices
from topocli.exact.knowledge import Knowledge
from topocli.exact.objective import Objective
from topocli.exact.problem import Problem
from topocli.exact.sets import members, subsets, union
from topocli.network.model import Network

MOST_USERS = 10  # of a program with all sets: with ten, one split takes about a second
_NEIGHBOURHOOD = 8  # users, in a part of a larger network
_PLACES = 2  # such parts that are tried
_FIRST_SPLITS = 4  # every later program has up to twice as many new ones as there are
_MOST_USERS_BY_DEFAULT = 9  # beyond that, splitting takes longer than a default search should
_CONFLICTS_PER_SET = 800  # of users: enough to make all the splits that are called for


def usual_conflicts(network: Network, users: int) -> int:
    """Return what a default budget adds for splitting, in a question about so many users."""
    senders = (network.links & network.sharing.T).sum(axis=1)
    if users > _MOST_USERS_BY_DEFAULT or senders.max() == 1:
        return 0
    return int(_CONFLICTS_PER_SET * 2**users)


def split_bounds(known: Knowledge, objective: Objective) -> Search:
    """Split users of a small network or, for a demand, of a large one's hardest neighbourhoods."""
    problem = known.problem(objective.support)
    parts: Iterable[Problem] = []
    if len(problem.users) <= MOST_USERS:
        parts = [problem]
    elif objective.is_demand:
        hardest = neighbourhoods(problem, _NEIGHBOURHOOD, known.context, known.difficulty)
        parts = islice(hardest, _PLACES)
    for part in filter(_has_choices, parts):
        yield from split_bound(part, objective, known.context)


def split_bound(problem: Problem, objective: Objective, context: Context) -> Search:
    """Add the splits that the last solution calls for, until it calls for none."""
    splits: list[Split] = []
    while True:
        optimum = yield from with_splits(problem, splits, objective, context)
        if optimum is None:
            return
        if splits:
            yield optimum.bound
        wanted = _called_for(optimum.sent, splits)
        if not wanted:
            return
        splits += wanted[: max(_FIRST_SPLITS, 2 * len(splits))]


def with_splits(
    problem: Problem, splits: list[Split], objective: Objective, context: Context
) -> Slices[ProgramSolution | None]:
    """Solve the program that has all sets of whole users, and the sets of these splits."""
    K = len(problem.users)
    plain_unions = math.comb(K, 2) * 2 ** (K - 2)
    unions = (1 + len(splits)) * plain_unions  # each split has about as many
    yield polymatroid.SETTING_UP + unions / polymatroid.UNIONS_PER_CONFLICT
    elements = Elements.of(problem, splits)
    on_parts = [_on_part(elements, split) for split in splits]
    constraints = chain(_on_whole_users(elements), *on_parts)
    return (yield from polymatroid.solve_program(elements, constraints, objective, context))


def _has_choices(problem: Problem) -> bool:
    return bool(problem.owns.sum() > len(problem.users))


def _called_for(sent: dict[Split, float], made: list[Split]) -> list[Split]:
    """Return the splits that could rule this solution out, those of the most even halves first.

    A split changes nothing if either half has no streams. So if a user takes just two options, it
    is enough to split off one of them.
    """
    taken: dict[int, list[Split]] = {}
    for split in sorted(sent, key=lambda each: -round(sent[each] / NOISE)):
        if sent[split] > NOISE:
            taken.setdefault(split[0], []).append(split)
    smaller_half: dict[Split, float] = {}
    for own in taken.values():
        total = sum(sent[split] for split in own)
        new = [split for split in own if split not in made]
        if len(own) > 2:
            smaller_half |= {split: min(sent[split], total - sent[split]) for split in new}
        elif len(new) == 2:
            smaller_half[own[0]] = sent[own[1]]
    return sorted(smaller_half, key=lambda each: (-round(smaller_half[each] / NOISE), each))


def _on_whole_users(elements: Elements) -> Iterator[Constraint]:
    """Yield the plain program's inequalities, and that a user spans no more than its parts do."""
    K = len(elements.problem.users)
    whole = _whole_sets(elements)
    for kind, a, b in on_small_sets(elements.problem, K):
        yield kind, whole[a], whole[b]
    for k in range(K):
        before = 1 << k
        for part in members(elements.of_user(k) ^ before):
            yield "union", before, 1 << part
            before |= 1 << part


def _on_part(elements: Elements, split: Split) -> Iterator[Constraint]:
    """Yield the inequalities on the sets that hold one part of a user, and other users whole."""
    k, option = split
    user = elements.of_user(k)
    (part,) = (1 << e for e in members(user) if elements.owns[e] == 1 << option)
    whole = _whole_sets(elements)
    others = (len(whole) - 1) ^ (1 << k)
    for users in subsets(others):
        S = whole[users]
        added = [whole[1 << t] for t in members(others ^ users)]
        for a, b in combinations(added, 2):
            yield "union", S | part | a, S | part | b
        for a in added:
            yield "union", S | a, S | part
            yield "union", S | part | a, S | user
    # By those, decodability on a set follows from that on a larger one inside the same options.
    for users in sorted(_intersections(elements.problem.by_user[k], others)):
        S = whole[users]
        yield "drop", S | part, S
        yield "drop", S | user, S | part


def _whole_sets(elements: Elements) -> list[int]:
    """Return the elements of each set of users."""
    K = len(elements.problem.users)
    of_user = [elements.of_user(k) for k in range(K)]
    return [union(of_user[k] for k in members(users)) for users in range(1 << K)]


def _intersections(options: list[int], users: int) -> set[int]:
    found = {users}
    for option in options:
        found |= {each & option for each in found}
    return found
