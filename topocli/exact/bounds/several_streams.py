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
        self._f, self._choices, self._rank = f, part.by_user, rank
        self._streams: list[int] = part.streams.tolist()
        self._true = f["true"]  # stands for what needs no variable, and is in no clause
        self._counted, self._dropped = set[tuple[int, int]](), set[int]()

        @cache
        def limits(users: int) -> tuple[int, int]:
            """The least and the most that these users can span."""
            least = max((self._streams[k] for k in members(users)), default=0)
            return least, min(rank, part.total(users))

        self._limits = limits

    def opening(self) -> Iterator[Clause]:
        """All of a user's streams take an option: count them off, from its last to its first."""
        for k, (options, d) in enumerate(zip(self._choices, self._streams, strict=True)):
            yield [self._sent(k, (1 << len(options)) - 1, d)]
            for last in (1 << i for i in range(len(options))):
                for n in range(1, d + 1):
                    yield from self._clause(-self._sent(k, last, n), self._sent(k, last, n - 1))
                    for a in range(n if last > 1 else 0):
                        before, here = self._sent(k, last - 1, a + 1), self._sent(k, last, n - a)
                        yield [-self._sent(k, 2 * last - 1, n), before, here]

    def in_options(self, new: int) -> Iterator[Clause]:
        """For the sets inside an option that hold user `new` and otherwise only earlier ones."""
        bit = 1 << new
        for option in sorted({o for own in self._choices[: new + 1] for o in own if o & bit}):
            for others in subsets(option & bit - 1):
                yield from self._drops(others | bit)

    def on_set(self, group: tuple[int, ...]) -> Iterator[Clause]:
        """The rules for these users, given as bits, and their subsets."""
        whole, span, clause = sum(group), self._span, self._clause
        yield from self._drops(whole)
        streams = {x: self._streams[x.bit_length() - 1] for x in group}
        for x, d in streams.items():
            for n in range(*self._limits(whole ^ x)):
                yield from clause(-span(whole ^ x, n), span(whole, n + d))
        # If T spans n or more, and a and b add at most i and j to that, both add at most i + j.
        for a, b in combinations(group if len(group) > 2 else (), 2):
            T = whole ^ a ^ b
            least, most = self._limits(T)
            for n, i, j in product(range(least, most + 1), range(streams[a]), range(streams[b])):
                if n + i + j < self._rank:
                    given = -span(T | a, n + i), -span(T | b, n + j)
                    yield from clause(span(T, n - 1), *given, span(whole, n + i + j))

    def _drops(self, users: int) -> Iterator[Clause]:
        """Without k the users span less, by one for each of its streams that reaches them all."""
        if users in self._dropped or users.bit_count() < 2:
            return
        self._dropped.add(users)
        (least, most), span, clause = self._limits(users), self._span, self._clause
        for n in range(least, most):
            yield from clause(-span(users, n), span(users, n + 1))
        for k in members(users):
            holding = as_set(i for i, o in enumerate(self._choices[k]) if o & users == users)
            yield from self._count(k, holding)
            for n, c in product(range(least, most + 1), range(self._streams[k] + 1)):
                sent = self._sent(k, holding, c)
                yield from clause(-span(users, n), -sent, span(users ^ 1 << k, n - c))

    def _count(self, k: int, positions: int) -> Iterator[Clause]:
        """The streams that take any of these options are those of the last, and the others."""
        if positions.bit_count() < 2 or (k, positions) in self._counted:
            return
        self._counted.add((k, positions))
        last, d = 1 << positions.bit_length() - 1, self._streams[k]
        yield from self._count(k, positions ^ last)
        for a in range(d + 1):
            for b in range(d + 1 - a):
                given = -self._sent(k, positions ^ last, a), -self._sent(k, last, b)
                yield from self._clause(*given, self._sent(k, positions, a + b))

    def _span(self, users: int, n: int) -> int:
        least, most = self._limits(users)
        return self._true if n >= most else -self._true if n < least else self._f["span", users, n]

    def _sent(self, k: int, positions: int, n: int) -> int:
        return (
            self._true if not n else self._f["sent", k, positions, n] if positions else -self._true
        )

    def _clause(self, *literals: int) -> list[Clause]:
        """The clause without what is false anyway, or none if it is true anyway."""
        return [] if self._true in literals else [[x for x in literals if x != -self._true]]
