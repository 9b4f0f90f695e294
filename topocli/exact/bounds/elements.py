"""The elements of a polymatroid program, and what a sum of inequalities on them shows.

An element is a user or, once that user is split, its streams that take some of its options. The
checker of proofs adds the inequalities up again with its own code, by transmitter.
"""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from topocli.exact.findings import OuterBound, Summand, UserPart
from topocli.exact.problem import Problem
from topocli.exact.sets import as_set, members, sets_of

Split = tuple[int, int]  # a user of a problem, and one of its options by its number in the problem


@dataclass(frozen=True)
class Elements:
    """The users of a problem, and after them the parts that were split off.

    Attributes:
        origin: for each element, its user in the problem.
        owns: for each element, the set of options that its streams may take.
    """

    problem: Problem
    origin: list[int]
    owns: list[int]

    @classmethod
    def of(cls, problem: Problem, splits: Iterable[Split] = ()) -> Self:
        """Give each of these options an element of its own. A user keeps the options left."""
        origin = list(range(len(problem.users)))
        owns = sets_of(problem.owns)
        for k, option in splits:
            if owns[k] != 1 << option:
                owns[k] ^= 1 << option
                owns.append(1 << option)
                origin.append(k)
        return cls(problem, origin, owns)

    def __len__(self) -> int:
        return len(self.origin)

    @property
    def users(self) -> list[int]:
        """Return the user of each element, by its number in the network."""
        return [self.problem.users[k] for k in self.origin]

    def of_user(self, k: int) -> int:
        """Return the set of elements that make up a user of the problem."""
        return as_set(e for e, user in enumerate(self.origin) if user == k)

    def options_around(self, elements: int) -> int:
        """Return the set of options that hold all of these elements."""
        around = -1  # every option
        for e in members(elements):
            around &= self._holding[e]
            if not around:
                break
        return around

    @cached_property
    def _holding(self) -> list[int]:
        holding = sets_of(self.problem.reach.T)
        return [holding[k] for k in self.origin]

    def added_up(self, summands: list[Summand]) -> OuterBound:
        """Return the bound that these inequalities show, worked out in whole numbers."""
        dimensions: Counter[int] = Counter()  # the coefficient of h(S), by S
        sent: Counter[tuple[int, int]] = Counter()  # that of an element's streams in an option
        for kind, weight, a, b in summands:
            signs = [(a, 1), (a & b, -1)]
            if kind == "union":
                signs += [(b, 1), (a | b, -1)]
            else:
                around = self.options_around(a)
                for e in members(a & ~b):
                    sent.update({(e, o): weight for o in members(around & self.owns[e])})
            for elements, sign in signs:
                dimensions[elements] += sign * weight

        # A single element spans as much as it has streams, and a larger set at most the rank.
        limit = sum(n for S, n in dimensions.items() if S.bit_count() > 1 and n > 0)
        weights: dict[int, int] = {}
        for e, user in enumerate(self.users):
            weight = min(sent[e, o] for o in members(self.owns[e])) - dimensions[1 << e]
            weights[user] = min(weight, weights.get(user, weight))
        weights = {k: weights[k] for k in sorted(weights) if weights[k] > 0 and limit}
        divisor = math.gcd(limit, *weights.values()) or 1
        return OuterBound(
            {k: weight // divisor for k, weight in weights.items()},
            limit // divisor or 1,
            self._renumbered(summands),
            parts=tuple(map(self._part, range(len(self.problem.users), len(self)))),
        )

    def _renumbered(self, summands: list[Summand]) -> list[Summand]:
        """In a proof, users have the network's numbers, and parts come after the last of them."""
        first_part = self.problem.network.users
        parts = len(self) - len(self.problem.users)
        numbers = [*self.problem.users, *range(first_part, first_part + parts)]

        def renumbered(elements: int) -> int:
            return as_set(numbers[e] for e in members(elements))

        return [each._replace(a=renumbered(each.a), b=renumbered(each.b)) for each in summands]

    def _part(self, element: int) -> UserPart:
        k = self.origin[element]
        (option,) = members(self.owns[element])
        position = int(self.problem.owns[k, :option].sum())
        return UserPart(self.problem.users[k], self.problem.senders(k)[position])
