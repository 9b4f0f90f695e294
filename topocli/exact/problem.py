"""The reduction: each stream picks a transmitter and must be independent of all else it reaches."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from topocli.core.array_types import Bools, Ints
from topocli.exact.sets import as_set, is_subset, members, rows_of, sets_of, union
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
        self.network = network
        self.all_streams = streams
        self.allowance = allowance
        self.users: list[int] = np.flatnonzero(streams).tolist() if users is None else list(users)
        self.streams: Ints = streams[self.users]

        reaches = np.ascontiguousarray(network.links[self.users].T)  # transmitters × users
        able = reaches & network.sharing.take(self.users, axis=1)
        options, option_of = _options_of_senders(reaches, able)
        reach = rows_of(options, len(self.users))
        owners = np.zeros_like(reach)
        for j in np.flatnonzero(option_of >= 0).tolist():
            owners[option_of[j]] |= able[j]
        owns = _without_supersets(owners.T, options, sets_of(reach.T))

        free = np.full(len(self.users), -1)
        if allowance is not None:
            for i, k in enumerate(self.users):
                if k < network.transmitters and able[k, i]:
                    free[i] = option_of[k]
                    owns[i, free[i]] = True
        used = owns.any(axis=0)
        self.reach: Bools = reach[used]
        self.owns: Bools = owns[:, used]
        self.free: Ints = np.where(free >= 0, used.cumsum()[free] - 1, -1)

    def part(self, users: Iterable[int]) -> "Problem":
        """Return the problem of some of the users. What is impossible for them is so for all."""
        chosen = [self.users[i] for i in users]
        return Problem(self.network, self.all_streams, chosen, self.allowance)

    @cached_property
    def owner(self) -> Ints:
        """Return the user of each stream."""
        return np.repeat(np.arange(len(self.users)), self.streams)

    @property
    def single_stream(self) -> bool:
        """Say whether every user has one stream."""
        return len(self.owner) == len(self.users)

    @cached_property
    def options(self) -> list[int]:
        """Return the rows of `reach` as sets."""
        return sets_of(self.reach)

    @cached_property
    def by_user(self) -> Choices:
        """Return the options of each user, as sets of users."""
        return _choices(self.options, self.owns)

    @cached_property
    def by_stream(self) -> Choices:
        """Return the options of each stream, as sets of streams."""
        choices = _choices(sets_of(self.reach[:, self.owner]), self.owns)
        return [choices[k] for k in self.owner]

    def always_reached(self) -> list[int]:
        """Return, for each user, the others that are in all of its options."""
        always = []
        for k, own in enumerate(sets_of(self.owns)):
            others = ~(1 << k)
            for option in members(own):
                others &= self.options[option]
                if not others:
                    break
            always.append(others)
        return always

    def total(self, users: int) -> int:
        """Return how many streams a set of users has."""
        return sum(count * (users & group).bit_count() for count, group in self._by_count)

    @cached_property
    def _by_count(self) -> list[tuple[int, int]]:
        """Return each number of streams with the set of users that have so many."""
        counts = np.unique(self.streams)
        groups = sets_of(counts[:, None] == self.streams)
        return list(zip(counts.tolist(), groups, strict=True))

    def senders(self, user: int) -> list[list[int]]:
        """Return, for each of a user's options, the transmitters that it stands for: a partition.

        A transmitter goes with the first option that lies within what it reaches, but with the
        free one if that does.
        """
        k = self.users[user]
        own = np.flatnonzero(self.owns[user]).tolist()
        position_of = {self.options[option]: position for position, option in enumerate(own)}
        free = self.options[self.free[user]] if self.free[user] >= 0 else None
        senders: list[list[int]] = [[] for _ in own]
        for j in np.flatnonzero(self.network.links[k] & self.network.sharing[:, k]).tolist():
            reached = self._reached[j]
            if free is not None and is_subset(free, reached):
                option = free
            elif reached in position_of:  # no other option but the free one lies within an option
                option = reached
            else:
                option = next(each for each in position_of if is_subset(each, reached))
            senders[position_of[option]].append(j)
        return senders

    @cached_property
    def _reached(self) -> list[int]:
        """Return the set of these users that each transmitter reaches."""
        return sets_of(self.network.links[self.users].T)


def _options_of_senders(reaches: Bools, able: Bools) -> tuple[list[int], Ints]:
    """Return the distinct sets that the able transmitters reach, and the position of each one's."""
    senders = np.flatnonzero(able.any(axis=1))
    reached = sets_of(reaches[senders])
    options = sorted(set(reached), key=lambda option: (option.bit_count(), option))
    position_of = {option: position for position, option in enumerate(options)}
    option_of = np.full(len(reaches), -1)
    option_of[senders] = [position_of[option] for option in reached]
    return options, option_of


def _choices(options: list[int], owns: Bools) -> Choices:
    as_array = np.array(options, dtype=object)
    return [as_array[row].tolist() for row in owns]


def _without_supersets(owns: Bools, options: list[int], holding: list[int]) -> Bools:
    """Drop each option that contains another of its user's. `holding[k]` is those that hold k."""
    supersets = {}
    for i, option in enumerate(options):
        larger = ~(1 << i)
        for k in members(option):
            larger &= holding[k]
            if not larger:
                break
        else:
            supersets[i] = larger
    within_another = as_set(supersets)
    kept = []
    for own in sets_of(owns):
        needless = union(supersets[i] for i in members(own & within_another))
        kept.append(own & ~needless)
    return rows_of(kept, len(options))
