"""The best symmetric DoF over stream counts, with and without cooperation."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from topocli.algorithms.solution import Solution
from topocli.core.errors import InputError
from topocli.network.model import Network


class StreamSearch(NamedTuple):
    solutions: dict[int, Solution]  # by streams per user

    @property
    def streams(self) -> int:
        """The fewest streams that give the best DoF."""
        return max(self.solutions, key=lambda count: self.solutions[count].dof)

    @property
    def best(self) -> Solution:
        return self.solutions[self.streams]

    @property
    def ceiling(self) -> Fraction | None:
        """No stream count that was tried allows more; None if the algorithm proves nothing."""
        if not self.best.lower_bound:
            return None
        return max(Fraction(count, found.lower_bound) for count, found in self.solutions.items())


def search_streams(
    network: Network, most: int, solve: Callable[[Network], Solution]
) -> StreamSearch:
    networks = {d: Network(network.links, network.sharing, d) for d in range(1, most + 1)}
    return StreamSearch({count: solve(each) for count, each in networks.items()})


def without_cooperation(network: Network) -> Network | None:
    """None where that has no meaning: links not square, or a user without its own link."""
    try:
        return Network(network.links, "none")
    except InputError:
        return None
