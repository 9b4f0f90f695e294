"""The on/off slots with the largest weighted sum rate, by listing every set of transmitters.

Once the set is fixed, so is all that each receiver hears. What remains is to match transmitters
with users. A transmitter gains nothing by serving two users at once: the weighted sum of their
rates is convex in the split of its power.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment

from topocli.core.array_types import Floats
from topocli.scheduling.transmission import SILENT, Channel, Transmission

_MOST_RATES = 5_000_000  # in the table: 18 users without sharing, or 14 with full sharing
_PROPOSALS = 30


def can_list(channel: Channel) -> bool:
    """Whether the network is small enough to try every set of active transmitters."""
    usable = channel.held & (channel.snr.T > 0)
    return bool(2 ** int(usable.any(axis=1).sum()) * int(usable.sum()) <= _MOST_RATES)


class Listing:
    """The rate of every pair of a transmitter and a message, for every set of transmitters."""

    def __init__(self, channel: Channel) -> None:
        usable = channel.held & (channel.snr.T > 0)
        self._transmitters = np.flatnonzero(usable.any(axis=1))
        snr, count = channel.snr[:, self._transmitters], len(self._transmitters)
        self._sender, self._user = np.nonzero(usable[self._transmitters])
        on = (np.arange(2**count) >> np.arange(count)[:, None] & 1).astype(float)
        others = snr[self._user] * (np.arange(count) != self._sender[:, None])
        signal = snr[self._user, self._sender, None] * on[self._sender]
        self._rates = np.log1p(signal / (1 + others @ on))

    def propose(self, weights: Floats, known: list[Transmission]) -> list[Transmission]:
        """Sets are tried in the order of a bound, in which a user may have several senders."""
        pairs = np.split(np.arange(len(self._user)), np.flatnonzero(np.diff(self._sender)) + 1)
        worth = weights[self._user, None] * self._rates
        by_user = (worth[self._user == k].max(axis=0) for k in range(len(weights)))
        bounds = np.minimum(sum(worth[each].max(axis=0) for each in pairs), sum(by_user))
        found: list[tuple[float, Transmission]] = []
        best = 0.0
        for chosen in np.argsort(-bounds, kind="stable"):
            if len(found) >= _PROPOSALS and bounds[chosen] <= best:
                break
            found.append(self._matched(worth[:, chosen], len(weights)))
            best = max(best, found[-1][0])
        return [each for _, each in sorted(found, key=lambda each: -each[0])[:_PROPOSALS]]

    def _matched(self, worth: Floats, users: int) -> tuple[float, Transmission]:
        table = np.zeros((len(self._transmitters), users))
        table[self._sender, self._user] = worth
        rows, columns = linear_sum_assignment(table, maximize=True)
        senders = np.full(users, SILENT)
        senders[columns] = np.where(table[rows, columns] > 0, self._transmitters[rows], SILENT)
        return table[rows, columns].sum(), Transmission(senders, 1.0 * (senders != SILENT))
