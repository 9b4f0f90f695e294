"""The fewest shared messages for each rank, from the least rank up to the one that needs none."""

from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Bools
from topocli.core.errors import InputError
from topocli.exact import portfolio
from topocli.exact.agendas import rank as least_rank
from topocli.exact.findings import Bound, Design
from topocli.exact.knowledge import Knowledge
from topocli.exact.portfolio import PROOFS, SCHEMES
from topocli.exact.scheduler import Task
from topocli.exact.sets import as_set
from topocli.exact.transceivers import offers_for
from topocli.network.model import Network

_SCHEMES_SHARE = 3  # under a limit on messages, a scheme is harder to find than usual
_MOST_COVERS = 2_000  # tried for one user, before the best so far is kept


class Point(NamedTuple):
    """A point of the trade-off: a design, and the fewest messages that it needs."""

    shared: int
    rank: int
    design: Design
    sharing: Bools


class LeastSharing:
    """The agenda and the answer so far, for the least rank with at most `most` shared messages."""

    def __init__(self, known: Knowledge, network: Network, most: int | None) -> None:
        self.known, self.streams, self.most = known, network.streams, most
        self._point = cache(partial(_cheapest, network))
        # Each user is served by its own transmitter or, if that cannot be, by its quietest one.
        able, own = network.links & network.sharing.T, _own_messages(network)
        needy = np.flatnonzero(~(able & own.T).any(axis=1) & (self.streams > 0)).tolist()
        for k in np.flatnonzero(~(able & own.T).any(axis=1)):
            own[np.where(able[k], network.links.sum(axis=0), np.inf).argmin(), k] = True
        if most is not None and most < len(needy):
            raise InputError(
                f"no scheme has only {most} shared messages: {len(needy)} users, such as user "
                f"{needy[0] + 1}, cannot be served by their own transmitters; allow that many"
            )
        plain = Network(network.links, own)
        self._plain = Knowledge(plain, known.seed, known.context, False, known.iterations)
        portfolio.start(self._plain, self.streams)
        known.learn(self._plain.designs[0])
        portfolio.start(known, self.streams)

    def front(self) -> list[Point]:
        """The points that no other beats in both rank and messages, by falling rank."""
        usable = (d for d in self.known.designs if d.copies_for(self.streams) < np.inf)
        front: list[Point] = []
        for point in sorted(map(self._point, usable), key=lambda point: point[:2]):
            if not front or point.rank < front[-1].rank:
                front.append(point)
        return front

    def chosen(self) -> Point:
        """The one that was asked for."""
        return [each for each in self.front() if self.most is None or each.shared <= self.most][-1]

    def against_fewer(self, point: Point) -> Bound | None:
        """The proof that this rank needs so many messages, if there is one."""
        bound = self.known.bound(self.streams, point.shared - 1)
        return bound if bound.rank > point.rank else None

    def agenda(self) -> Iterator[Task]:
        """For each rank, one message fewer than so far. What was asked for weighs most."""
        known, streams, front, chosen = self.known, self.streams, self.front(), self.chosen()
        yield from least_rank.agenda(known, streams)
        ranks = range(front[-1].rank, front[0].rank + 1)
        goals = {
            (rank, min(each.shared for each in front if each.rank <= rank) - 1): 0.5 / len(ranks)
            for rank in ranks
        }
        goals[chosen.rank, chosen.shared - 1] = 1
        goals |= {} if self.most is None else {(chosen.rank - 1, self.most): 1}
        for (rank, allowance), share in goals.items():
            if allowance >= 0 and known.bound(streams, allowance).rank <= rank:
                yield from portfolio.tasks(known, PROOFS, streams, rank, share, allowance)
                share *= _SCHEMES_SHARE
                yield from portfolio.tasks(known, SCHEMES, streams, rank, share, allowance)
        if known.bound(streams, front[0].shared).rank < front[0].rank:
            for task in portfolio.tasks(self._plain, SCHEMES, streams, front[0].rank - 1):
                yield task._replace(key=("own transmitters", task.key))


def _own_messages(network: Network) -> Bools:
    return network.sharing & np.eye(*network.sharing.shape, dtype=np.bool_)


def _cheapest(network: Network, design: Design) -> Point:
    """For each user, the fewest other transmitters that can send what its own cannot."""
    design = design.carrying(network.streams)
    offers, sharing = offers_for(network, design), _own_messages(network)
    for k in range(network.users):
        left = [offer for offer in offers[network.streams_of(k)] if k not in offer]
        senders = sorted({j for offer in left for j in offer})
        covers = {j: as_set(i for i, offer in enumerate(left) if j in offer) for j in senders}
        sharing[_least_cover(covers, (1 << len(left)) - 1), k] = True
    return Point(int(sharing.sum() - np.trace(sharing)), design.rank, design, sharing)


def _least_cover(covers: dict[int, int], streams: int) -> list[int]:
    best, stack, tries = list(covers), [(streams, list[int]())], 0
    while stack and tries < _MOST_COVERS:
        (left, taken), tries = stack.pop(), tries + 1
        if not left:
            best = min(best, taken, key=len)
        elif len(taken) + 1 < len(best):
            useful = (j for j, cover in covers.items() if cover & left & -left)
            by_gain = sorted(useful, key=lambda j: (covers[j] & left).bit_count())
            stack += [(left & ~covers[j], [*taken, j]) for j in by_gain]
    return best
