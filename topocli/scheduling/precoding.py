"""From a scheme's decoders to its senders and precoders, on given gains."""

import numpy as np

from topocli.core.array_types import Complexes, Floats, Ints
from topocli.core.zero_forcing import alone_in_their_use, zero_forcing
from topocli.network.model import Network
from topocli.scheduling.transmission import NEGLIGIBLE, SILENT, Beams, Transmission
from topocli.scheme.check import MOST_LEAK


def for_decoders(network: Network, decoders: Complexes, gains: Floats, own: Ints) -> Transmission:
    """Complete a scheme's decoders: each symbol goes by the holder that delivers it best.

    A user whose decoder is zero is left out.
    """
    served = decoders.any(axis=0)
    if np.count_nonzero(decoders) == served.sum():
        beams = _for_a_schedule(network, decoders, gains, own)
    else:
        beams = _for_any_decoders(network, decoders, gains, own)
    senders = np.where(served, beams.senders, SILENT)
    return beams._replace(senders=senders).with_powers(np.ones(len(own)))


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


def _for_a_schedule(network: Network, decoders: Complexes, gains: Floats, own: Ints) -> Beams:
    """Each decoder listens to one channel use, which its sender then has for it alone."""
    listens = decoders != 0
    served = listens.any(axis=0)
    uses = listens.argmax(axis=0)
    strongest = _Strongest(own)
    for sender, reaches in enumerate(network.links.T & served):
        hearers = np.flatnonzero(reaches)
        users = hearers[alone_in_their_use(uses[hearers]) & network.sharing[sender, hearers]]
        strongest.offer(sender, users, gains[users, sender])
    U = listens.astype(np.complex128)
    has_sender = strongest.signals > 0
    V = U if has_sender.all() else U * has_sender
    return Beams(network, U, V, strongest.senders, uses)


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
