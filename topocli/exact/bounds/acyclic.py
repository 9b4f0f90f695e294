"""Acyclic sets: if each of t streams has all the later ones in its option, the rank is t or more.

Without sharing, the largest gives the MAIS bound. Results call such a set a "chain".
"""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from topocli.exact.findings import Bound, OuterBound, Search, Slices
from topocli.exact.knowledge import Goal
from topocli.exact.problem import Problem
from topocli.exact.sat import Clause
from topocli.exact.sets import as_set, intersection, members, sets_of, union
from topocli.exact.writing import Names, evident, sent_at_all
from topocli.proof.inequalities import Inequality

_MOST_TRIES, _TRIES_PER_USER = 30_000, 10
_MEMBERS_PER_CONFLICT = 60
_CANDIDATES = 8  # users tried after the first of a set, those with the fewest options first


def acyclic_bound(problem: Problem, enough: float) -> OuterBound:
    """Users with many streams that are acyclic whichever options are taken: a bounded search."""
    forced = [intersection(options) ^ 1 << k for k, options in enumerate(problem.by_user)]
    streams, total = problem.streams.tolist(), problem.total
    best, most, tries, reached = list[int](), 0, 0, dict[int, int]()
    stack = [(best, 0, (1 << len(forced)) - 1)]
    while stack and most < enough:
        chain, length, left = stack.pop()
        if length > most:
            best, most = chain, length
        elif tries > _MOST_TRIES + _TRIES_PER_USER * len(forced):
            break
        if length + total(left) <= most:
            continue
        tries += left.bit_count()
        for k in sorted(members(left), key=lambda k: ((left & forced[k]).bit_count(), streams[k])):
            if reached.get(left & forced[k], 0) < length + streams[k]:
                reached[left & forced[k]] = length + streams[k]
                stack.append(([*chain, k], length + streams[k], left & forced[k]))
    users = [problem.users[k] for k in best]
    tails = [(1 << problem.network.users) - 1, *(as_set(users[i:]) for i in range(len(users) + 1))]
    drops = [Inequality("drop", 1, a, b) for a, b in pairwise(tails)]
    return OuterBound(dict.fromkeys(users, 1), 1, drops, acyclic=True)


def refute_by_branching(goal: Goal) -> Search:
    """Branch on a user's transmitter, and whichever it is, go on among the users that it reaches.

    Each user counts for one stream, and no choice is remembered from one branch to the next.
    """
    problem = goal.problem
    choices, owns, holding = problem.by_user, sets_of(problem.owns), sets_of(problem.reach.T)
    branches: dict[tuple[int, int], int | None] = {}

    def rests(users: int, k: int) -> list[int]:
        return sorted({users & option ^ 1 << k for option in choices[k]}, key=int.bit_count)

    def last_branch(users: int) -> int | None:
        """A user each of whose options holds another of them."""
        once = twice = 0
        for k in members(users):
            once, twice = once | holding[k], twice | once & holding[k]
        return next((k for k in members(users) if not owns[k] & ~twice), None)

    def exceeds(users: int, n: int) -> Slices[bool]:
        """Whether these users must span more than n dimensions."""
        if n == 0 or users.bit_count() <= n:
            return users.bit_count() > n
        if (users, n) not in branches:
            yield users.bit_count() / _MEMBERS_PER_CONFLICT
            branches[users, n] = last_branch(users) if n == 1 else (yield from branch(users, n))
        return branches[users, n] is not None

    def branch(users: int, n: int) -> Slices[int | None]:
        candidates = sorted(members(users), key=lambda k: len(choices[k]))
        for k in candidates if n == goal.rank else candidates[:_CANDIDATES]:
            yield len(choices[k]) / _MEMBERS_PER_CONFLICT
            for rest in rests(users, k):
                if not (yield from exceeds(rest, n - 1)):
                    break
            else:
                return k
        return None

    root = (1 << len(choices)) - 1, goal.rank
    if not (yield from exceeds(*root)):
        return
    tree, named = {root: 0}, 0  # the user that each node branches on
    for users, n in (queue := [root]):
        k = branches[users, n]
        assert k is not None
        tree[users, n] = k
        named |= 1 << k | (users & union(choices[k]) if n == 1 else 0)
        fresh = [(rest, n - 1) for rest in rests(users, k) if n > 1 and (rest, n - 1) not in tree]
        tree |= dict.fromkeys(fresh, 0)
        queue += fresh

    def clauses(f: Names) -> Iterator[Clause]:
        for (users, n), k in reversed(tree.items()):
            after = [f["span", rest, n - 1] for rest in rests(users, k)] if n > 1 else []
            yield [sent_at_all(f, problem, k)]
            yield [-sent_at_all(f, problem, k), -f["span", users, n], *after]
        yield [f["span", *root]]

    spoken_of = tuple(problem.users[k] for k in members(named))
    argument = partial(evident, problem, clauses)
    yield Bound(goal.rank + 1, "chain in every choice", spoken_of, problem.all_streams, argument)
