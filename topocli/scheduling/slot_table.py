"""The on/off slots with the largest weighted sum rate, by listing every set of transmitters.

Once the set is fixed, so is all that each receiver hears. What remains is to match transmitters
with users. A transmitter gains nothing by serving two users at once: the weighted sum of their
rates is convex in the split of its power.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from topocli.core.array_types import Floats
from topocli.scheduling.transmission import SILENT, Channel, Transmission

_MOST_RATES = 5_000_000  # in the table: 18 users without sharing, or 14 with full sharing
_PROPOSALS = 30


class _Match(NamedTuple):
    worth: float
    slot: Transmission


def can_list(channel: Channel) -> bool:
    """Say whether the network is small enough to try every set of active transmitters."""
    usable = channel.usable
    sets = 1 << int(usable.any(axis=1).sum())
    return sets * int(usable.sum()) <= _MOST_RATES


class SlotTable:
    """The rate of every pair of a transmitter and a message, for every set of transmitters."""

    def __init__(self, channel: Channel) -> None:
        usable = channel.usable
        self._transmitters = np.flatnonzero(usable.any(axis=1))
        self._sender, self._user = np.nonzero(usable[self._transmitters])
        snr = channel.snr[:, self._transmitters]
        numbers = np.arange(len(self._transmitters))
        sets = np.arange(2 ** len(numbers))
        is_on = ((sets >> numbers[:, None]) & 1).astype(float)  # transmitters × sets
        from_others = snr[self._user] * (numbers != self._sender[:, None])
        signal = snr[self._user, self._sender, None] * is_on[self._sender]
        self._rates = np.log1p(signal / (1 + from_others @ is_on))  # pairs × sets

    def propose(self, weights: Floats, known: list[Transmission]) -> list[Transmission]:
        """Return good slots, the best of all first. Sets are tried in the order of a bound."""
        worth = weights[self._user, None] * self._rates
        bounds = self._bounds(worth, len(weights))
        matches: list[_Match] = []
        best = 0.0
        for chosen in np.argsort(-bounds, kind="stable"):
            if len(matches) >= _PROPOSALS and bounds[chosen] <= best:
                break
            matches.append(self._matched(worth[:, chosen], len(weights)))
            best = max(best, matches[-1].worth)
        matches.sort(key=lambda match: -match.worth)
        return [match.slot for match in matches[:_PROPOSALS]]

    def _bounds(self, worth: Floats, users: int) -> Floats:
        """For each set, let each transmitter take its best user, or each user its best sender."""
        senders = range(len(self._transmitters))
        by_sender = sum(worth[self._sender == j].max(axis=0) for j in senders)
        by_user = sum(worth[self._user == k].max(axis=0) for k in range(users))
        return np.asarray(np.minimum(by_sender, by_user))

    def _matched(self, worth: Floats, users: int) -> _Match:
        table = np.zeros((len(self._transmitters), users))
        table[self._sender, self._user] = worth
        rows, columns = linear_sum_assignment(table, maximize=True)
        senders = np.full(users, SILENT)
        senders[columns] = np.where(table[rows, columns] > 0, self._transmitters[rows], SILENT)
        powers = (senders != SILENT).astype(float)
        return _Match(table[rows, columns].sum(), Transmission(senders, powers))
