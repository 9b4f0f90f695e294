"""From a scheme's decoders to its senders and precoders, on given gains."""

import numpy as np

from topocli.core.array_types import Bools, Complexes, Floats, Ints
from topocli.core.zero_forcing import alone_in_their_use, zero_forcing
from topocli.network.model import Network
from topocli.scheduling.transmission import NEGLIGIBLE, SILENT, Beams, Transmission
from topocli.scheme.check import MOST_LEAK


def for_decoders(network: Network, decoders: Complexes, gains: Floats, own: Ints) -> Transmission:
    """Complete a scheme's decoders: each symbol goes by the holder that delivers it best.

    A user whose decoder is zero is left out.
    """
    listens = decoders != 0
    if listens.sum(axis=0).max() <= 1:
        return for_schedule(network, listens, gains, own)
    return _at_full_power(_for_any_decoders(network, decoders, gains, own))


def for_schedule(network: Network, listens: Bools, gains: Floats, own: Ints) -> Transmission:
    """Complete a schedule, in which each user listens to at most one of the r channel uses."""
    served = listens.any(axis=0)
    uses = listens.argmax(axis=0)
    strongest = _Strongest(own)
    for sender, reaches in enumerate(network.links.T & served):
        hearers = np.flatnonzero(reaches)
        users = hearers[alone_in_their_use(uses[hearers]) & network.sharing[sender, hearers]]
        strongest.offer(sender, users, gains[users, sender])
    is_sent = listens & (strongest.signals > 0)
    return _at_full_power(Beams(network, listens, is_sent, strongest.senders, uses))


def _at_full_power(beams: Beams) -> Transmission:
    senders = np.where(beams.decoders.any(axis=0), beams.senders, SILENT)
    return beams._replace(senders=senders).with_powers(np.ones(len(senders)))


class _Strongest:
    """For each user, the sender that has offered the strongest signal so far."""

    def __init__(self, own: Ints) -> None:
        self.senders = own.copy()
        self.signals = np.zeros(len(own))
        self._own = own

    def offer(self, sender: int, users: Ints, signals: Floats) -> Ints:
        """Return the positions among these users of those that take the offer."""
        # A tie is no reason to share a message.
        signals = np.where(self._own[users] == sender, signals * (1 + NEGLIGIBLE), signals)
        taken = np.flatnonzero(signals > self.signals[users])
        self.senders[users[taken]] = sender
        self.signals[users[taken]] = signals[taken]
        return taken


def _for_any_decoders(network: Network, decoders: Complexes, gains: Floats, own: Ints) -> Beams:
    served = decoders.any(axis=0)
    U = decoders / np.where(served, np.linalg.norm(decoders, axis=0), 1)
    V = np.zeros_like(U)
    strongest = _Strongest(own)
    reaches = network.links.T & served
    for sender in np.flatnonzero((reaches & network.sharing).any(axis=1)).tolist():
        hearers = np.flatnonzero(reaches[sender])
        forced = zero_forcing(U[:, hearers], MOST_LEAK)
        peaks = abs(forced.precoders).max(axis=0)  # a precoder's full power has a peak of 1
        holds = network.sharing[sender, hearers]
        signals = holds * gains[hearers, sender] * (forced.gains / peaks) ** 2
        taken = strongest.offer(sender, hearers, signals)
        V[:, hearers[taken]] = forced.precoders[:, taken] / peaks[taken]
    load = np.zeros((network.transmitters, len(V)))  # in each channel use
    np.add.at(load, strongest.senders, abs(V.T) ** 2)
    V /= np.sqrt(load.max(axis=1)[strongest.senders].clip(min=1))
    return Beams(network, U, V, strongest.senders)
