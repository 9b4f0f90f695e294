"""Who sends what at which power, and the rates that this gives on the whole channel."""

from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Bools, Complexes, Floats, Ints
from topocli.network.model import Network
from topocli.scheme.check import verify
from topocli.scheme.model import Scheme
from topocli.scheme.rates import sinr_rates, through_decoders

SILENT = -1  # as a sender

_NEGLIGIBLE = 1e-9  # beside unit vectors: a singular value, or an entry that only rounding left
_MOST_LEAK = 1e-6


class Channel(NamedTuple):
    """The gains at one SNR, and who may send what."""

    snr: Floats  # K × T: the gains times the transmit power
    held: Bools  # T × K
    own: Ints  # K: each user's own transmitter


class Beams(NamedTuple):
    """A topological scheme at full power: one symbol for each user in r channel uses."""

    network: Network  # whose links it nulls
    decoders: Complexes  # r × K, of unit length
    precoders: Complexes  # r × K; no transmitter is above power 1 in any channel use
    senders: Ints  # K; SILENT for a user that it leaves out

    def with_powers(self, powers: Floats) -> "Transmission":
        return slot(self.senders, powers * (self.senders != SILENT))._replace(beams=self)


class Transmission(NamedTuple):
    """A slot or, with beams, a topological scheme.

    Each symbol has a single sender. So no two copies of it add up at a receiver, and the phases
    of the channel have no effect on any rate.
    """

    senders: Ints  # K; SILENT for a user that gets nothing
    powers: Floats  # K, from 0 to 1: a share of P, or of the precoder's full power
    beams: Beams | None = None

    @property
    def rank(self) -> int:
        return len(self.beams.decoders) if self.beams else 1

    @property
    def served(self) -> Ints:
        return np.flatnonzero(self.senders != SILENT)

    @property
    def mean_powers(self) -> Floats:
        """Each message's power as a share of P, on average over the channel uses."""
        if not self.beams:
            return self.powers
        return np.asarray(self.powers * (abs(self.beams.precoders) ** 2).mean(axis=0))

    def couplings(self, snr: Floats) -> Floats:
        """Among the served users: the power of message i after decoder k, if i is at full power."""
        on = self.served
        heard = snr[on[:, None], self.senders[on]]
        if self.beams:
            passed = through_decoders(self.beams.decoders[:, on], self.beams.precoders[:, on])
            heard = heard * abs(passed) ** 2
        return np.asarray(heard)

    def rates(self, snr: Floats) -> Floats:
        """Each user's rate, with all that its decoder lets through counted as noise."""
        rates, on = np.zeros(len(snr)), self.served
        rates[on] = sinr_rates(self.couplings(snr) * self.powers[on]) / self.rank
        return rates

    def as_scheme(self) -> tuple[Network, Scheme]:
        """A scheme with beams, on the network of the users that it serves."""
        assert self.beams
        (network, decoders, precoders, _), on = self.beams, self.served
        sent = precoders[:, on] * np.sqrt(self.powers[on])
        return (
            Network(network.links[on], network.sharing[:, on]),
            Scheme(decoders[:, on], sent, self.senders[on], np.arange(len(on))),
        )

    def verified(self) -> bool:
        """Whether a scheme passes the check that `topocli verify` makes."""
        return verify(*self.as_scheme()).verified

    def as_slots(self) -> list["Transmission"]:
        """The slots of a scheme in which users only take turns, and otherwise none."""
        assert self.beams
        used = (abs(self.beams.decoders) > _NEGLIGIBLE) | (abs(self.beams.precoders) > _NEGLIGIBLE)
        if used.sum(axis=0).max() > 1:
            return []
        return [slot(self.senders, self.powers * turn) for turn in used]


def slot(senders: Ints, powers: Floats) -> Transmission:
    """One channel use. A user without power is silent."""
    return Transmission(np.where(powers > 0, senders, SILENT), np.array(powers, dtype=float))


def all_at_once(own: Ints) -> Transmission:
    """Treating interference as noise. A transmitter with several users splits its power evenly."""
    return slot(own, 1 / np.bincount(own)[own])


def one_at_a_time(own: Ints) -> list[Transmission]:
    """The slots of TDMA."""
    return [slot(own, powers) for powers in np.eye(len(own))]


def for_decoders(network: Network, decoders: Complexes, gains: Floats, own: Ints) -> Transmission:
    """Complete a scheme's decoders: each symbol goes by the holder that delivers it best.

    A user whose decoder is zero is left out.
    """
    served = decoders.any(axis=0)
    U, links = decoders / np.linalg.norm(decoders + ~served, axis=0), network.links.T & served
    V, senders, strongest = np.zeros_like(U), own.copy(), np.zeros(network.users)
    turns = abs(U).argmax(axis=0) if np.count_nonzero(U) == served.sum() else None
    for j in np.flatnonzero((links & network.sharing).any(axis=1)):
        hearers = np.flatnonzero(links[j])
        if turns is None:
            users, precoders = _zero_forcing(U, hearers)
        else:  # each decoder listens to one channel use, so no inverse is needed
            users = hearers[np.bincount(turns[hearers])[turns[hearers]] == 1]
            users = users[network.sharing[j, users] & (2 * gains[users, j] > strongest[users])]
            precoders = U[:, users]
        seen = abs((U[:, users].conj() * precoders).sum(axis=0)) ** 2
        strength = network.sharing[j, users] * gains[users, j] * seen
        strength[own[users] == j] *= 1 + _NEGLIGIBLE  # a tie is no reason to share
        better = strength > strongest[users]
        won = users[better]
        V[:, won], senders[won], strongest[won] = precoders[:, better], j, strength[better]
    load = np.zeros((network.transmitters, len(V)))
    np.add.at(load, senders, abs(V.T) ** 2)
    V /= np.sqrt(load.max(axis=1)[senders].clip(min=1))
    return Beams(network, U, V, np.where(served, senders, SILENT)).with_powers(np.ones(len(own)))


def _zero_forcing(U: Complexes, hearers: Ints) -> tuple[Ints, Complexes]:
    """The hearers that one transmitter can address unseen by the rest, and precoders of peak 1.

    These are the zero-forcing rows of the pseudo-inverse of the hearers' decoders.
    """
    inverse = np.linalg.pinv(U[:, hearers], rcond=_NEGLIGIBLE)
    leaks = abs(inverse @ U[:, hearers] - np.eye(len(hearers))).max(axis=1)
    precoders = inverse[leaks < _MOST_LEAK].conj().T
    return hearers[leaks < _MOST_LEAK], precoders / abs(precoders).max(axis=0)
