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
from topocli.exact.sets import lowest_member
from topocli.exact.transceivers import offers_for
from topocli.network.model import Network

_SHARE_OF_FRONT = 0.5  # of all its ranks together, beside 1 for what was asked
_SCHEMES_SHARE = 3  # under a limit on messages, a scheme is harder to find than usual
_MOST_COVERS = 2_000  # tried for one user, before the best so far is kept


class SharingPoint(NamedTuple):
    """A point of the trade-off: a design, and the fewest messages that it needs."""

    shared: int
    rank: int
    design: Design
    sharing: Bools


class LeastSharing:
    """The agenda and the answer so far, for the least rank with at most `most` shared messages."""

    def __init__(self, known: Knowledge, network: Network, most: int | None) -> None:
        self.known = known
        self.streams = network.streams
        self.most = most
        self._point = cache(partial(_cheapest, network))
        # A second search keeps to the messages without which there is no scheme at all.
        unshared = Network(network.links, _barest_sharing(network, most))
        self._unshared = Knowledge(
            unshared, known.seed, known.context, traced=False, iterations=known.iterations
        )
        portfolio.start(self._unshared, self.streams)
        known.learn(self._unshared.designs[0])
        portfolio.start(known, self.streams)

    def front(self) -> list[SharingPoint]:
        """Return the points that no other beats in both rank and messages, by falling rank."""
        points = [
            self._point(design)
            for design in self.known.designs
            if design.copies_for(self.streams) < np.inf
        ]
        front: list[SharingPoint] = []
        for point in sorted(points, key=lambda point: (point.shared, point.rank)):
            if not front or point.rank < front[-1].rank:
                front.append(point)
        return front

    def chosen(self) -> SharingPoint:
        """Return the point of least rank among those with no more messages than were allowed."""
        allowed = [each for each in self.front() if self.most is None or each.shared <= self.most]
        return allowed[-1]

    def against_fewer(self, point: SharingPoint) -> Bound | None:
        """Return the proof that this rank needs so many messages, if there is one."""
        bound = self.known.bound(self.streams, point.shared - 1)
        return bound if bound.rank > point.rank else None

    def agenda(self) -> Iterator[Task]:
        """For each rank, seek one message fewer than so far, and a proof that there is none."""
        known = self.known
        streams = self.streams
        yield from least_rank.agenda(known, streams)
        for (rank, allowance), share in self._shares_of_goals().items():
            if allowance >= 0 and known.bound(streams, allowance).rank <= rank:
                yield from portfolio.tasks(known, PROOFS, streams, rank, share, allowance)
                for_schemes = share * _SCHEMES_SHARE
                yield from portfolio.tasks(known, SCHEMES, streams, rank, for_schemes, allowance)
        barest = self.front()[0]
        if known.bound(streams, barest.shared).rank < barest.rank:
            for task in portfolio.tasks(self._unshared, SCHEMES, streams, barest.rank - 1):
                yield task._replace(key=("own transmitters", task.key))

    def _shares_of_goals(self) -> dict[tuple[int, int], float]:
        """Return a share of the work for each rank and number of messages that would be a gain."""
        front = self.front()
        ranks = range(front[-1].rank, front[0].rank + 1)
        shares = {}
        for rank in ranks:
            fewest = min(each.shared for each in front if each.rank <= rank)
            shares[rank, fewest - 1] = _SHARE_OF_FRONT / len(ranks)
        chosen = self.chosen()
        shares[chosen.rank, chosen.shared - 1] = 1
        if self.most is not None:
            shares[chosen.rank - 1, self.most] = 1
        return shares


def _own_messages(network: Network) -> Bools:
    return network.sharing & np.eye(*network.sharing.shape, dtype=np.bool_)


def _barest_sharing(network: Network, most: int | None) -> Bools:
    """Serve each user by its own transmitter or, if that cannot be, by its quietest one."""
    able = network.links & network.sharing.T
    sharing = _own_messages(network)
    lacks_own = ~(able & sharing.T).any(axis=1)
    needy = np.flatnonzero(lacks_own & (network.streams > 0))
    if most is not None and most < len(needy):
        raise InputError(
            f"no scheme has only {most} shared messages: {len(needy)} users, such as user "
            f"{needy[0] + 1}, cannot be served by their own transmitters; allow that many"
        )
    hearers = network.links.sum(axis=0)
    for k in np.flatnonzero(lacks_own):
        sharing[np.where(able[k], hearers, np.inf).argmin(), k] = True
    return sharing


def _cheapest(network: Network, design: Design) -> SharingPoint:
    """For each user, take the fewest other transmitters that can send what its own cannot."""
    design = design.carrying(network.streams)
    offers = offers_for(network, design)
    sharing = _own_messages(network)
    for k in range(network.users):
        left = [senders for senders in offers[network.streams_of(k)] if k not in senders]
        covers: dict[int, int] = {}
        for i, senders in enumerate(left):
            for j in senders:
                covers[j] = covers.get(j, 0) | (1 << i)
        all_left = (1 << len(left)) - 1
        sharing[_least_cover(dict(sorted(covers.items())), all_left), k] = True
    shared = int(sharing.sum() - np.trace(sharing))
    return SharingPoint(shared, design.rank, design, sharing)


def _least_cover(covers: dict[int, int], streams: int) -> list[int]:
    """Return few senders whose sets cover the streams, by branching on the first that is left."""
    best = list(covers)
    stack: list[tuple[int, list[int]]] = [(streams, [])]
    for _ in range(_MOST_COVERS):
        if not stack:
            break
        left, taken = stack.pop()
        if not left:
            best = min(best, taken, key=len)
        elif len(taken) + 1 < len(best):
            first = 1 << lowest_member(left)
            gains = {j: (cover & left).bit_count() for j, cover in covers.items() if cover & first}
            for j in sorted(gains, key=gains.__getitem__):
                stack.append((left & ~covers[j], [*taken, j]))
    return best
