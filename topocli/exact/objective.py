"""What makes one point of the DoF region better than another."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple, Self

import numpy as np

from topocli.core.array_types import Floats, Ints
from topocli.exact.findings import OuterBound


class Objective(NamedTuple):
    """The largest multiple of a demand, or else the largest weighted sum.

    Equal streams are the demand of all ones. `amounts` are whole, with no common factor.
    """

    amounts: tuple[int, ...]
    is_demand: bool = True

    @classmethod
    def of(cls, amounts: Iterable[Fraction | int], is_demand: bool = True) -> Self:
        """Return the objective with amounts in these proportions."""
        parts = [Fraction(amount) for amount in amounts]
        scale = math.lcm(*(part.denominator for part in parts))
        whole = [int(part * scale) for part in parts]
        divisor = math.gcd(*whole)
        return cls(tuple(each // divisor for each in whole), is_demand)

    @property
    def shares(self) -> Floats:
        """Return the amounts, divided by the largest."""
        largest = max(self.amounts)
        return np.array([amount / largest for amount in self.amounts])

    @property
    def support(self) -> Ints:
        """Return one stream for each user that counts, and none for the others."""
        return np.array([amount > 0 for amount in self.amounts], np.int64)

    def worth(self, streams: Ints) -> Fraction:
        """Return the value of a scheme with these streams, times its rank."""
        pairs = zip(streams.tolist(), self.amounts, strict=True)
        if self.is_demand:
            return min(Fraction(d, amount) for d, amount in set(pairs) if amount)
        return Fraction(sum(d * amount for d, amount in pairs))

    def ceiling(self, outer: OuterBound) -> Fraction | float:
        """Return the highest value that an outer bound leaves: infinity if it sets no limit."""
        if self.is_demand:
            load = sum(weight * self.amounts[k] for k, weight in outer.weights.items())
            return Fraction(outer.limit, load) if load else math.inf
        counted = [(k, amount) for k, amount in enumerate(self.amounts) if amount]
        if not all(k in outer.weights for k, _ in counted):
            return math.inf
        return outer.limit * max(Fraction(amount, outer.weights[k]) for k, amount in counted)

    def needs(self, users: list[int]) -> tuple[Floats, Floats]:
        """Return C and b for linear programs: the least rank with C d ≥ b gives the best value.

        C has a column for each entry of `users`. A user that is split is listed once for each part.
        """
        if not self.is_demand:
            return self.shares[users][None], np.ones(1)
        distinct = np.array(list(dict.fromkeys(users)))
        return (distinct[:, None] == users).astype(np.float64), self.shares[distinct]
