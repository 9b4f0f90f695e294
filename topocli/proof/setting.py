"""All that a proof may assume of a network. A set is an integer with one bit for each member."""

from collections.abc import Iterator
from functools import reduce
from operator import and_

import numpy as np

from topocli.core.array_types import Bools, Ints


def each(members: int) -> Iterator[int]:
    """The members of a set that has one bit for each, in falling order."""
    while members:
        last = members.bit_length() - 1
        yield last
        members ^= 1 << last


def _sets(rows: Bools) -> list[int]:
    return [int.from_bytes(row.tobytes(), "little") for row in np.packbits(rows, 1, "little")]


class Setting:
    """`reach[j]` are the users that hear transmitter j, and `able[k]` those that can serve k."""

    def __init__(self, links: Bools, sharing: Bools, streams: Ints) -> None:
        self.users, self.transmitters = links.shape
        self.everyone: int = (1 << self.users) - 1
        self.reach, self.able = _sets(links.T), _sets(links & sharing.T)
        self._heard = _sets(links)
        self.streams: list[int] = streams.tolist()
        counts = np.unique(streams)
        self._by_count = list(zip(counts.tolist(), _sets(counts[:, None] == streams), strict=True))

    def reaching(self, users: int) -> int:
        """The transmitters that all of these users hear."""
        every = (1 << self.transmitters) - 1
        return int(reduce(and_, (self._heard[k] for k in each(users)), every))

    def total(self, users: int) -> int:
        """How many streams these users have together."""
        return sum(count * (users & group).bit_count() for count, group in self._by_count)

    def largest(self, users: int) -> int:
        """The most streams that one of them has."""
        return max((count for count, group in self._by_count if users & group), default=0)
