"""Chains: if each of t streams has all the later ones in its option, the rank is at least t.

("span", C, n) says that the decoders of the users in C span at most n dimensions.
"""

from collections.abc import Generator, Iterator
from functools import partial

from topocli.exact.bounds.record import evident, refutation
from topocli.exact.budget import Attempt, Work
from topocli.exact.choosing import choose, takes, within_allowance
from topocli.exact.design import Bound, Goal
from topocli.exact.problem import Problem
from topocli.exact.sat import Clause, Formula
from topocli.exact.sets import as_set, intersection, members, sets_of, union

_MOST_TRIES, _TRIES_PER_USER = 30_000, 10
_MEMBERS_PER_CONFLICT = 60
_CANDIDATES = 8  # users tried after the first of a chain, those with the fewest options first


def forced_chain(problem: Problem, enough: int) -> list[int]:
    """Users with many streams that are a chain whichever options are taken: a bounded search."""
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
    return best


def chain_bound(problem: Problem, chain: list[int]) -> Bound:
    rank = problem.total(as_set(chain))

    def clauses(f: Formula) -> Iterator[Clause]:
        left, n = as_set(chain), rank - 1
        yield [f["span", left, n]]
        for k in chain[:-1]:
            count = int(problem.streams[k])
            sent = _sent_at_all(f, problem, k, count)
            yield [sent]
            yield [-sent, -f["span", left, n], f["span", left ^ 1 << k, n - count]]
            left, n = left ^ 1 << k, n - count
        yield [-f["span", left, n]]

    users = tuple(problem.users[k] for k in chain)
    return Bound(rank, "chain", users, partial(evident, problem, clauses))


def refute_by_replies(goal: Goal) -> Attempt[Bound]:
    """A game: name a user, and whichever option it takes, go on inside that option.

    No choice is remembered from one branch to the next, so this needs no search over choices.
    """
    problem = goal.problem
    choices, owns, holding = problem.by_user, sets_of(problem.owns), sets_of(problem.reach.T)
    replies: dict[tuple[int, int], int | None] = {}

    def rests(users: int, k: int) -> list[int]:
        return sorted({users & option ^ 1 << k for option in choices[k]}, key=int.bit_count)

    def last_reply(users: int) -> int | None:
        """A user each of whose options holds another of them."""
        once = twice = 0
        for k in members(users):
            once, twice = once | holding[k], twice | once & holding[k]
        return next((k for k in members(users) if not owns[k] & ~twice), None)

    def exceeds(users: int, n: int) -> Generator[Work, None, bool]:
        """Whether these users must span more than n dimensions."""
        if n == 0 or users.bit_count() <= n:
            return users.bit_count() > n
        if (users, n) not in replies:
            yield Work(users.bit_count() / _MEMBERS_PER_CONFLICT)
            replies[users, n] = last_reply(users) if n == 1 else (yield from reply(users, n))
        return replies[users, n] is not None

    def reply(users: int, n: int) -> Generator[Work, None, int | None]:
        for k in sorted(members(users), key=lambda k: len(choices[k]))[
            : None if n == goal.rank else _CANDIDATES
        ]:
            yield Work(len(choices[k]) / _MEMBERS_PER_CONFLICT)
            for rest in rests(users, k):
                if not (yield from exceeds(rest, n - 1)):
                    break
            else:
                return k
        return None

    root = (1 << len(choices)) - 1, goal.rank
    if not (yield from exceeds(*root)):
        return None
    used, named = {root: None}, 0

    def clauses(f: Formula) -> Iterator[Clause]:
        yield [f["span", *root]]
        for users, n in used:
            k = replies[users, n]
            assert k is not None
            after = [f["span", rest, n - 1] for rest in rests(users, k)] if n > 1 else []
            yield [_sent_at_all(f, problem, k)]
            yield [-_sent_at_all(f, problem, k), -f["span", users, n], *after]

    for users, n in (queue := [root]):
        k = replies[users, n]
        assert k is not None
        named |= 1 << k | (users & union(choices[k]) if n == 1 else 0)
        fresh = [(rest, n - 1) for rest in rests(users, k) if (rest, n - 1) not in used] * (n > 1)
        used |= dict.fromkeys(fresh)
        queue += fresh
    spoken_of = tuple(problem.users[k] for k in members(named))
    return Bound(
        goal.rank + 1, "chain in every choice", spoken_of, partial(evident, problem, clauses)
    )


def refute_by_chains(goal: Goal) -> Attempt[Bound]:
    """Rank r is impossible if every way to take options has a chain of r + 1 users."""
    problem, choices, f = goal.problem, goal.problem.by_user, Formula(goal.traced)

    def clauses() -> Iterator[Clause]:
        yield from choose(f, choices)
        yield from within_allowance(f, problem, range(len(choices)))
        level = {(1 << len(choices)) - 1: None}
        yield [f["span", *level, goal.rank]]
        for n in range(goal.rank, 0, -1):
            following: dict[int, None] = {}
            for users in level:
                here = f["span", users, n]
                for k in members(users):
                    if n == 1:
                        rivals = members(users & union(choices[k]) ^ 1 << k)
                        yield from ([-here, -f["meets", k, t]] for t in rivals)
                        continue
                    for i, option in enumerate(choices[k]):
                        rest = users & option ^ 1 << k
                        if rest.bit_count() >= n:
                            following[rest] = None
                            yield [-here, -takes(f, k, i), f["span", rest, n - 1]]
            level = following

    if (yield from f.satisfy(clauses())):
        return None
    argument = partial(refutation, problem, f)
    return Bound(goal.rank + 1, "chain in every choice", tuple(problem.users), argument)


def _sent_at_all(f: Formula, problem: Problem, k: int, count: int = 1) -> int:
    return f["sent", k, (1 << len(problem.by_user[k])) - 1, count]
