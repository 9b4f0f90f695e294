"""The best symmetric DoF for up to so many streams, with and without cooperation."""

import math
from fractions import Fraction
from typing import NamedTuple

from topocli.algorithms.questions import Asker
from topocli.algorithms.solution import Solution
from topocli.core.errors import InputError
from topocli.network.model import Network


class StreamSearch(NamedTuple):
    solutions: dict[int, Solution]  # by streams per user; a count that cannot win is left out
    most: int
    dof_ceiling: Fraction | None  # for any number of streams; None if the algorithm proves nothing

    @property
    def streams(self) -> int:
        """The fewest streams that give the best DoF."""
        return max(self.solutions, key=lambda count: self.solutions[count].dof)

    @property
    def best(self) -> Solution:
        return self.solutions[self.streams]

    def possible(self, count: int) -> Fraction:
        """No scheme with this many streams has a higher DoF."""
        found = self.solutions[count].lower_bound if count in self.solutions else 0
        return Fraction(count, max(found, math.ceil(count / (self.dof_ceiling or 1))))


def search_streams(network: Network, most: int, asker: Asker) -> StreamSearch:
    exact = asker.method.name == "exact"
    search = StreamSearch({}, most, asker.dof_ceiling(network) if exact else None)
    for count in range(1, most + 1):
        if count > 1 and asker.wishes.interrupted():
            break
        if count == 1 or not exact or search.possible(count) > search.best.dof:
            with_streams = Network(network.links, network.sharing, count)
            search.solutions[count] = asker.least_rank(with_streams)
    return search


def without_cooperation(network: Network) -> Network | None:
    """None where that has no meaning: links not square, or a user without its own link."""
    try:
        return Network(network.links, "none")
    except InputError:
        return None
