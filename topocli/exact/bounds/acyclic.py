"""Acyclic sets: if each of t streams has all the later ones in its option, the rank is t or more.

Without sharing, the largest gives the MAIS bound. Results call such a set a "chain".
"""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from topocli.exact.findings import Bound, OuterBound, Search, Slices, Summand
from topocli.exact.knowledge import Goal
from topocli.exact.problem import Problem
from topocli.exact.sat import Clause
from topocli.exact.sets import as_set, members, sets_of, union
from topocli.exact.writing import Names, evident, sent_at_all

_MOST_TRIES = 30_000
_TRIES_PER_USER = 10  # beside those
_MEMBERS_PER_CONFLICT = 60
_CANDIDATES = 8  # users tried after the first of a set, those with the fewest options first

_Node = tuple[int, int]  # the claim that a set of users spans more than so many dimensions


def acyclic_bound(problem: Problem, enough: float) -> OuterBound:
    """Return a bound from users that are acyclic whichever options are taken.

    The search is short, and ends once they have `enough` streams.
    """
    users = [problem.users[k] for k in _longest_chain(problem, enough)]
    everyone = (1 << problem.network.users) - 1
    tails = [as_set(users[i:]) for i in range(len(users) + 1)]
    drops = [Summand("drop", 1, a, b) for a, b in pairwise([everyone, *tails])]
    return OuterBound(dict.fromkeys(users, 1), 1, drops, acyclic=True)


def _longest_chain(problem: Problem, enough: float) -> list[int]:
    K = len(problem.users)
    always_reached = problem.always_reached()
    streams = problem.streams.tolist()
    best: list[int] = []
    most = 0  # streams in the best chain
    tries = 0
    longest_before: dict[int, int] = {}  # by the set of users that could still follow
    stack = [(best, 0, (1 << K) - 1)]
    while stack and most < enough:
        chain, length, left = stack.pop()
        if length > most:
            best = chain
            most = length
        elif tries > _MOST_TRIES + _TRIES_PER_USER * K:
            break
        if length + problem.total(left) <= most:
            continue
        tries += left.bit_count()
        after = {k: left & always_reached[k] for k in members(left)}
        for k in sorted(after, key=lambda k: (after[k].bit_count(), streams[k])):
            longer = length + streams[k]
            if longest_before.get(after[k], 0) < longer:
                longest_before[after[k]] = longer
                stack.append(([*chain, k], longer, after[k]))
    return best


def refute_by_branching(goal: Goal) -> Search:
    """Branch on a user's transmitter, and whichever it is, go on among the users that it reaches.

    Each user counts for one stream, and no choice is remembered from one branch to the next.
    """
    problem = goal.problem
    branching = _Branching(problem, goal.rank)
    if (yield from branching.exceeds(*branching.root)):
        tree = branching.tree()
        users = tuple(problem.users[k] for k in members(branching.spoken_of(tree)))
        argument = partial(evident, problem, partial(branching.clauses, tree))
        yield Bound(goal.rank + 1, "chain in every choice", users, problem.all_streams, argument)


class _Branching:
    """The search for a tree in which every branch holds an acyclic set."""

    def __init__(self, problem: Problem, rank: int) -> None:
        self._problem = problem
        self._choices = problem.by_user
        self._owns = sets_of(problem.owns)
        self._holding = sets_of(problem.reach.T)
        self._rank = rank
        self._branches: dict[_Node, int | None] = {}  # the user that shows a node, if one does
        self.root = (1 << len(problem.users)) - 1, rank

    def exceeds(self, users: int, n: int) -> Slices[bool]:
        """Say whether these users must span more than n dimensions."""
        if n == 0 or users.bit_count() <= n:
            return users.bit_count() > n
        if (users, n) not in self._branches:
            yield users.bit_count() / _MEMBERS_PER_CONFLICT
            if n == 1:
                self._branches[users, n] = self._last_branch(users)
            else:
                self._branches[users, n] = yield from self._branch(users, n)
        return self._branches[users, n] is not None

    def tree(self) -> dict[_Node, int]:
        """Return the user on which each node that the root needs branches, from the root down."""
        tree = {}
        queue = [self.root]
        seen = {self.root}
        for node in queue:
            k = self._branches[node]
            assert k is not None
            tree[node] = k
            fresh = [child for child in self._children(node, k) if child not in seen]
            seen.update(fresh)
            queue += fresh
        return tree

    def spoken_of(self, tree: dict[_Node, int]) -> int:
        """Return the users that are branched on, and those that end a branch."""
        ends = (users & union(self._choices[k]) for (users, n), k in tree.items() if n == 1)
        return as_set(set(tree.values())) | union(ends)

    def clauses(self, tree: dict[_Node, int], f: Names) -> Iterator[Clause]:
        """Yield the premises of the proof, from the leaves up."""
        for node, k in reversed(tree.items()):
            after = [f["span", *child] for child in self._children(node, k)]
            sent = sent_at_all(f, self._problem, k)
            yield [sent]
            yield [-sent, -f["span", *node], *after]
        yield [f["span", *self.root]]

    def _children(self, node: _Node, k: int) -> list[_Node]:
        users, n = node
        return [(rest, n - 1) for rest in self._rests(users, k)] if n > 1 else []

    def _rests(self, users: int, k: int) -> list[int]:
        """Return the other users in each of k's options, the smallest set first."""
        rests = {(users & option) ^ (1 << k) for option in self._choices[k]}
        return sorted(rests, key=int.bit_count)

    def _last_branch(self, users: int) -> int | None:
        """Return one of these users, each of whose options holds another of them."""
        once = 0  # the options that hold at least one of the users
        twice = 0
        for k in members(users):
            twice |= once & self._holding[k]
            once |= self._holding[k]
        return next((k for k in members(users) if not self._owns[k] & ~twice), None)

    def _branch(self, users: int, n: int) -> Slices[int | None]:
        candidates = sorted(members(users), key=lambda k: len(self._choices[k]))
        if n < self._rank:
            candidates = candidates[:_CANDIDATES]
        for k in candidates:
            yield len(self._choices[k]) / _MEMBERS_PER_CONFLICT
            for rest in self._rests(users, k):
                if not (yield from self.exceeds(rest, n - 1)):
                    break
            else:
                return k
        return None
