"""The matroid rules for users with several streams, on sets of whole users.

Only the number of streams that take each option is named, never which ones. So the solver does not
have to refute every order of a user's streams again.
"""

from collections.abc import Iterator
from functools import cache
from itertools import combinations, product

from topocli.exact.problem import Problem
from topocli.exact.sat import Clause, Formula
from topocli.exact.sets import as_set, members, subsets


class SeveralStreams:
    """Writes the clauses, in the same order as `OneStream` does for one stream each."""

    def __init__(self, f: Formula, part: Problem, rank: int) -> None:
        self._f = f
        self._choices = part.by_user
        self._rank = rank
        self._streams: list[int] = part.streams.tolist()
        self._true = f["true"]  # stands for what needs no variable, and is in no clause
        self._counted: set[tuple[int, int]] = set()  # users, each with a set of its options
        self._dropped: set[int] = set()  # sets of users

        @cache
        def limits(users: int) -> tuple[int, int]:
            """Return the least and the most that these users can span."""
            least = max((self._streams[k] for k in members(users)), default=0)
            return least, min(rank, part.total(users))

        self._limits = limits

    def opening(self) -> Iterator[Clause]:
        """Say that all of a user's streams take an option, by counting the options off."""
        for k, (options, d) in enumerate(zip(self._choices, self._streams, strict=True)):
            yield [self._sent(k, (1 << len(options)) - 1, d)]
            for last in (1 << i for i in range(len(options))):
                earlier = last - 1
                for n in range(1, d + 1):
                    yield from self._clause(-self._sent(k, last, n), self._sent(k, last, n - 1))
                    for a in range(n if earlier else 0):
                        before = self._sent(k, earlier, a + 1)
                        here = self._sent(k, last, n - a)
                        yield [-self._sent(k, earlier | last, n), before, here]

    def in_options(self, new: int) -> Iterator[Clause]:
        """Yield the decodability rules that speak of user `new`, and otherwise of earlier ones."""
        bit = 1 << new
        earlier_users = bit - 1
        options = {option for own in self._choices[: new + 1] for option in own if option & bit}
        for option in sorted(options):
            for others in subsets(option & earlier_users):
                yield from self._drops(others | bit)

    def on_set(self, group: tuple[int, ...]) -> Iterator[Clause]:
        """Yield the rules for these users, given as bits, and their subsets."""
        whole = sum(group)
        span = self._span
        yield from self._drops(whole)
        streams = {x: self._streams[x.bit_length() - 1] for x in group}
        for x, d in streams.items():
            for n in range(*self._limits(whole ^ x)):
                yield from self._clause(-span(whole ^ x, n), span(whole, n + d))
        if len(group) <= 2:
            return
        # If T spans n or more, and a and b add at most i and j to that, both add at most i + j.
        for a, b in combinations(group, 2):
            T = whole ^ a ^ b
            least, most = self._limits(T)
            for n, i, j in product(range(least, most + 1), range(streams[a]), range(streams[b])):
                if n + i + j < self._rank:
                    given = -span(T | a, n + i), -span(T | b, n + j)
                    yield from self._clause(span(T, n - 1), *given, span(whole, n + i + j))

    def _drops(self, users: int) -> Iterator[Clause]:
        """Without k the users span less, by one for each of its streams that reaches them all."""
        if users in self._dropped or users.bit_count() < 2:
            return
        self._dropped.add(users)
        least, most = self._limits(users)
        span = self._span
        for n in range(least, most):
            yield from self._clause(-span(users, n), span(users, n + 1))
        for k in members(users):
            holding = as_set(i for i, o in enumerate(self._choices[k]) if o & users == users)
            yield from self._count(k, holding)
            for n, c in product(range(least, most + 1), range(self._streams[k] + 1)):
                sent = self._sent(k, holding, c)
                yield from self._clause(-span(users, n), -sent, span(users ^ (1 << k), n - c))

    def _count(self, k: int, positions: int) -> Iterator[Clause]:
        """The streams that take any of these options are those of the last, and the others."""
        if positions.bit_count() < 2 or (k, positions) in self._counted:
            return
        self._counted.add((k, positions))
        last = 1 << (positions.bit_length() - 1)
        d = self._streams[k]
        yield from self._count(k, positions ^ last)
        for a in range(d + 1):
            for b in range(d + 1 - a):
                given = -self._sent(k, positions ^ last, a), -self._sent(k, last, b)
                yield from self._clause(*given, self._sent(k, positions, a + b))

    def _span(self, users: int, n: int) -> int:
        """Return the literal that says that these users span at most n dimensions."""
        least, most = self._limits(users)
        if n >= most:
            return self._true
        if n < least:
            return -self._true
        return self._f["span", users, n]

    def _sent(self, k: int, positions: int, n: int) -> int:
        """Return the literal that says that at least n of k's streams take these options."""
        if not n:
            return self._true
        if not positions:
            return -self._true
        return self._f["sent", k, positions, n]

    def _clause(self, *literals: int) -> list[Clause]:
        """Return the clause without what is false anyway, or no clause if it is true anyway."""
        if self._true in literals:
            return []
        return [[literal for literal in literals if literal != -self._true]]
