"""The reduction: each stream picks a transmitter and must be independent of all else it reaches."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from topocli.core.array_types import Bools, Ints
from topocli.exact.sets import as_set, members, rows_of, sets_of, union
from topocli.network.model import Network

# For each user or stream, its options, the smallest first: the sets, itself included, that a
# transmitter able to serve it reaches.
Choices = list[list[int]]


class Problem:
    """Some of a network's users, numbered afresh in the order given, with every transmitter kept.

    Attributes:
        users: their numbers in the network; by default, all that have a stream.
        streams, all_streams: the counts of these users, and of all the network's.
        allowance: how many shared messages a scheme may use; None if they are not counted.
        reach: options × users; the sets that some user has as an option.
        owns: users × options. An option that contains another of the user's is left out, unless
            it saves a shared message.
        free: for each user, the option of its own transmitter, or −1.
    """

    def __init__(
        self,
        network: Network,
        streams: Ints,
        users: Iterable[int] | None = None,
        allowance: int | None = None,
    ) -> None:
        self.network, self.all_streams, self.allowance = network, streams, allowance
        self.users: list[int] = np.flatnonzero(streams).tolist() if users is None else list(users)
        self.streams: Ints = streams[self.users]
        links = network.links[self.users]
        able = links & network.sharing.T[self.users]
        senders = np.flatnonzero(able.any(axis=0))
        reached = dict(zip(senders.tolist(), sets_of(links[:, senders].T), strict=True))
        options = sorted(set(reached.values()), key=lambda option: (option.bit_count(), option))
        number = {option: i for i, option in enumerate(options)}
        owns = np.zeros((len(self.users), len(options)), np.bool_)
        user, sender = np.nonzero(able[:, senders])
        owns[user, np.array([number[option] for option in reached.values()])[sender]] = True
        reach = rows_of(options, len(self.users))
        owns = _without_supersets(owns, options, sets_of(reach.T))
        free = np.zeros_like(owns)
        for i, k in enumerate(self.users if allowance is not None else ()):
            if k < network.transmitters and able[i, k]:
                free[i, number[reached[k]]] = True
        used = (owns | free).any(axis=0)
        self.reach: Bools = reach[used]
        self.owns: Bools = (owns | free)[:, used]
        self.free: Ints = np.where(free.any(axis=1), free[:, used].argmax(axis=1), -1)

    def part(self, users: Iterable[int]) -> "Problem":
        """What is impossible for some of the users is impossible for all."""
        chosen = [self.users[i] for i in users]
        return Problem(self.network, self.all_streams, chosen, self.allowance)

    @cached_property
    def owner(self) -> Ints:
        """The user of each stream."""
        return np.repeat(np.arange(len(self.users)), self.streams)

    @property
    def single_stream(self) -> bool:
        """Whether every user has one stream."""
        return len(self.owner) == len(self.users)

    @cached_property
    def options(self) -> list[int]:
        """The rows of `reach` as sets."""
        return sets_of(self.reach)

    @cached_property
    def by_user(self) -> Choices:
        """The options of each user, as sets of users."""
        return _choices(self.options, self.owns)

    @cached_property
    def by_stream(self) -> Choices:
        """The options of each stream, as sets of streams."""
        choices = _choices(sets_of(self.reach[:, self.owner]), self.owns)
        return [choices[k] for k in self.owner]

    def total(self, users: int) -> int:
        """How many streams a set of users has."""
        return sum(count * (users & group).bit_count() for count, group in self._by_count)

    @cached_property
    def _by_count(self) -> list[tuple[int, int]]:
        counts = np.unique(self.streams)
        return list(zip(counts.tolist(), sets_of(counts[:, None] == self.streams), strict=True))

    def senders(self, user: int) -> list[list[int]]:
        """For each of a user's options, the transmitters that it stands for: a partition."""
        network, k = self.network, self.users[user]
        able = np.flatnonzero(network.links[k] & network.sharing[:, k])
        own = np.flatnonzero(self.owns[user])
        heard = network.links[:, able][self.users]
        fits: NDArray[np.int_] = 1 * (self.reach[own].astype(np.float32) @ ~heard == 0)
        fits[own == self.free[user]] *= 2  # where the free option fits, it is the one
        return [able[fits.argmax(axis=0) == i].tolist() for i in range(len(own))]


def _choices(options: list[int], owns: Bools) -> Choices:
    return [[options[i] for i in np.flatnonzero(row).tolist()] for row in owns]


def _without_supersets(owns: Bools, options: list[int], holding: list[int]) -> Bools:
    """`holding[k]` is the set of options that hold user k."""
    above = {}
    for i, option in enumerate(options):
        larger = ~(1 << i)
        for k in members(option):
            if not (larger := larger & holding[k]):
                break
        else:
            above[i] = larger
    inside = as_set(above)
    kept = [own & ~union(above[i] for i in members(own & inside)) for own in sets_of(owns)]
    return rows_of(kept, len(options))
