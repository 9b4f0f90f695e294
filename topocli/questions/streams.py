"""The best symmetric DoF for up to so many streams, with and without cooperation."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from importlib import import_module
from typing import Any, NamedTuple

from topocli.algorithms.registry import BUILT_IN
from topocli.core.errors import InputError
from topocli.network.model import Network
from topocli.questions.asking import ask
from topocli.questions.request import LeastRank, Request
from topocli.questions.solution import Solution


class StreamSearch(NamedTuple):
    """The solutions of one network, by streams per user. A count that cannot win is left out."""

    solutions: dict[int, Solution]
    most: int
    dof_ceiling: Fraction | None  # for any number of streams; None if none was proved

    @property
    def best(self) -> Solution:
        """With the fewest streams that give the best DoF."""
        return max(self.solutions.values(), key=lambda solution: solution.dof)

    def possible(self, count: int) -> Fraction:
        """It is proved that no scheme with this many streams has a higher DoF."""
        found = self.solutions.get(count)
        least = found.lower_bound if found and found.proof_checked else 0
        return Fraction(count, max(least, math.ceil(count / (self.dof_ceiling or 1))))


@dataclass(frozen=True, repr=False)
class StreamsSolution(Solution):
    """The best of `search`. `alone` is that without sharing: the same, if the network has none."""

    search: StreamSearch
    alone: StreamSearch | None

    def as_json(self) -> dict[str, Any]:
        return super().as_json() | {
            "streams": int(self.network.streams[0]),
            "dof_without_sharing": float(self.alone.best.dof) if self.alone else None,
        }


def up_to_streams(network: Network, request: Request, most: int) -> StreamsSolution:
    """All the searches share the request's time limit."""
    request, plain = replace(request, question=LeastRank()), without_cooperation(network)
    if plain is None or (plain.sharing == network.sharing).all():
        search = _search(network, request, most)
        return StreamsSolution(**vars(search.best), search=search, alone=search if plain else None)
    search = _search(network, request.one_of(2), most)
    alone = _search(plain, replace(request, explain=False), most)
    return StreamsSolution(**vars(search.best), search=search, alone=alone)


def _search(network: Network, request: Request, most: int) -> StreamSearch:
    method, ceiling = request.method, None
    if method.proves:
        module = import_module(BUILT_IN[method.name].module)
        ceiling = module.dof_ceiling(network, request.one_of(most + 1))
    search = StreamSearch({}, most, ceiling)
    for count in range(1, most + 1):
        if count > 1 and request.context.stopped():
            break
        if count == 1 or not method.proves or search.possible(count) > search.best.dof:
            with_streams = Network(network.links, network.sharing, count)
            search.solutions[count] = ask(with_streams, request.one_of(most + 1 - count))
    return search


def without_cooperation(network: Network) -> Network | None:
    """The same links with no sharing.

    None where that has no meaning: links not square, or a user without its own link.
    """
    try:
        return Network(network.links, "none")
    except InputError:
        return None
