"""Who sends what at which power, and the rates that this gives on the whole channel."""

from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Bools, Complexes, Floats, Ints
from topocli.network.model import Network
from topocli.scheme.check import verify
from topocli.scheme.model import Scheme
from topocli.scheme.rates import sinr_rates, through_decoders

SILENT = -1  # as a sender
NEGLIGIBLE = 1e-9  # beside unit vectors, an entry that only rounding left


class Channel(NamedTuple):
    """The gains at one SNR, and who may send what."""

    snr: Floats  # K × T: the gains times the transmit power
    held: Bools  # T × K
    own: Ints  # K: each user's own transmitter

    @property
    def usable(self) -> Bools:
        """Return, as T × K, whether a transmitter holds a message and its user hears it."""
        return np.asarray(self.held & (self.snr.T > 0))


class Channels(NamedTuple):
    """The same network at several SNRs."""

    gains: Floats  # K × T, as powers
    transmit_powers: Floats  # over the noise, for each SNR
    held: Bools
    own: Ints

    def at(self, position: int) -> Channel:
        """Return the channel at one of the SNRs."""
        return Channel(self.gains * self.transmit_powers[position], self.held, self.own)


class Beams(NamedTuple):
    """A topological scheme at full power: one symbol for each user in r channel uses."""

    network: Network  # whose links it nulls
    decoders: Complexes | Bools  # r × K, of unit length; Boolean in a schedule, to save memory
    precoders: Complexes | Bools  # r × K; no transmitter is above power 1 in any channel use
    senders: Ints  # K; SILENT for a user that it leaves out
    uses: Ints | None = None  # K: the one channel use of each user, if it is known to be a schedule

    def with_powers(self, powers: Floats) -> "Transmission":
        """Return the scheme with these shares of each precoder's full power."""
        is_served = self.senders != SILENT
        return slot(self.senders, powers * is_served)._replace(beams=self)

    def passed(self, users: Ints) -> Floats | Bools:
        """Return the share of message i's power that decoder k lets through, for these users."""
        if self.uses is None:
            U = np.asarray(self.decoders[:, users], np.complex128)
            V = np.asarray(self.precoders[:, users], np.complex128)
            return np.asarray(abs(through_decoders(U, V)) ** 2, np.float64)
        uses = self.uses[users]
        is_sent = self.precoders[uses, users] != 0
        return np.asarray((uses[:, None] == uses) & is_sent)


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
        """Return the number of channel uses."""
        return len(self.beams.decoders) if self.beams else 1

    @property
    def served(self) -> Ints:
        """Return the users that are not silent."""
        return np.flatnonzero(self.senders != SILENT)

    @property
    def mean_powers(self) -> Floats:
        """Return each message's power as a share of P, on average over the channel uses."""
        if not self.beams:
            return self.powers
        return np.asarray(self.powers * (abs(self.beams.precoders) ** 2).mean(axis=0))

    def couplings(self, snr: Floats) -> Floats:
        """Return the power of message i after decoder k, among the served users at full power."""
        on = self.served
        heard: Floats = snr[on[:, None], self.senders[on]]
        if self.beams:
            heard *= self.beams.passed(on)
        return heard

    def _received(self, snr: Floats) -> Floats:
        """Return the couplings at the powers that are used."""
        received = self.couplings(snr)
        received *= self.powers[self.served]
        return received

    def rates(self, snr: Floats) -> Floats:
        """Return each user's rate, with all that its decoder lets through counted as noise."""
        on = self.served
        rates = np.zeros(len(snr))
        rates[on] = sinr_rates(self._received(snr)) / self.rank
        return rates

    def rates_on(self, channels: Channels) -> Floats:
        """Return a row of `rates` for each SNR, with hardly more work than one takes."""
        on = self.served
        received = self._received(channels.gains)
        signal = np.outer(channels.transmit_powers, received.diagonal())
        np.fill_diagonal(received, 0)
        interference = np.outer(channels.transmit_powers, received.sum(axis=1))
        rates = np.zeros((len(signal), len(self.senders)))
        rates[:, on] = np.log1p(signal / (1 + interference)) / np.log(2) / self.rank
        return rates

    def as_scheme(self) -> tuple[Network, Scheme]:
        """Return a scheme with beams as a `Scheme`, on the network of the users that it serves."""
        beams = self.beams
        assert beams
        on = self.served
        network = Network(beams.network.links[on], beams.network.sharing[:, on])
        sent = beams.precoders[:, on] * np.sqrt(self.powers[on])
        return network, Scheme(beams.decoders[:, on], sent, self.senders[on], np.arange(len(on)))

    def verified(self) -> bool:
        """Say whether a scheme passes the check that `topocli verify` makes."""
        return verify(*self.as_scheme()).verified

    @property
    def takes_turns(self) -> bool:
        """Say whether each user of a scheme keeps to one channel use."""
        assert self.beams
        return self.beams.uses is not None or bool(self._active().sum(axis=0).max() <= 1)

    def as_slots(self) -> list["Transmission"]:
        """Return the slots of a scheme in which users only take turns, and otherwise none."""
        if not self.takes_turns:
            return []
        return [slot(self.senders, self.powers * is_active) for is_active in self._active()]

    def _active(self) -> Bools:
        """Return, as r × K, the channel uses in which each user listens or is sent to."""
        assert self.beams
        listens = np.abs(self.beams.decoders) > NEGLIGIBLE
        return np.asarray(listens | (np.abs(self.beams.precoders) > NEGLIGIBLE))


def slot(senders: Ints, powers: Floats) -> Transmission:
    """Return one channel use. A user without power is silent."""
    return Transmission(np.where(powers > 0, senders, SILENT), np.array(powers, dtype=float))


def all_at_once(own: Ints) -> Transmission:
    """Treat interference as noise. A transmitter with several users splits its power evenly."""
    return slot(own, 1 / np.bincount(own)[own])


def alone(own: Ints, user: int) -> Transmission:
    """Return one user's slot of TDMA."""
    return slot(own, (np.arange(len(own)) == user).astype(float))
