"""All that a proof may assume of a network. A set is an integer with one bit for each member."""

from collections.abc import Iterator

import numpy as np

from topocli.core.array_types import Bools, Ints


def each(members: int) -> Iterator[int]:
    """Yield the members of a set, in falling order."""
    while members:
        last = members.bit_length() - 1
        yield last
        members ^= 1 << last


def _sets(rows: Bools) -> list[int]:
    return [int.from_bytes(row.tobytes(), "little") for row in np.packbits(rows, 1, "little")]


class Setting:
    """A network, as sets of users and of transmitters.

    Attributes:
        reach: for each transmitter, the users that hear it.
        heard: for each user, the transmitters that it hears.
        able: for each user, those of them that also hold its message.
    """

    def __init__(self, links: Bools, sharing: Bools, streams: Ints) -> None:
        self.users, self.transmitters = links.shape
        self.everyone: int = (1 << self.users) - 1
        self.reach = _sets(links.T)
        self.heard = _sets(links)
        self.able = _sets(links & sharing.T)
        self.streams: list[int] = streams.tolist()
        counts = np.unique(streams)
        users_with_count = _sets(counts[:, None] == streams)
        self._by_count = list(zip(counts.tolist(), users_with_count, strict=True))

    def total(self, users: int) -> int:
        """Return how many streams these users have together."""
        return sum(count * (users & group).bit_count() for count, group in self._by_count)

    def largest(self, users: int) -> int:
        """Return the most streams that one of these users has."""
        return max((count for count, group in self._by_count if users & group), default=0)
