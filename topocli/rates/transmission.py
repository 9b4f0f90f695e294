"""What is sent and how it is decoded, and the rates that this gives on the whole channel."""

from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Complexes, Floats, Ints
from topocli.network.model import Network

_NEGLIGIBLE = 1e-9  # beside unit vectors: a singular value, or a leak that only rounding left
_MOST_LEAK = 1e-6


class Transmission(NamedTuple):
    """One symbol for each user in r channel uses.

    Each symbol has a single sender. So no two copies of it add up at a receiver, and the phases
    of the channel have no effect on any rate.
    """

    decoders: Complexes  # r × K, of unit length
    precoders: Complexes  # r × K; at P = 1, no transmitter is above power 1 in any channel use
    senders: Ints  # K

    @property
    def rank(self) -> int:
        return len(self.decoders)

    def rates(self, gains: Floats, power: Floats) -> Floats:
        """log2(1 + SINR_k) / r, with all that the decoder lets through counted as noise."""
        passed = abs(self.decoders.conj().T @ self.precoders)
        received = np.where(passed > _NEGLIGIBLE, passed**2, 0) * gains[:, self.senders]
        signal = received.diagonal().copy()
        np.fill_diagonal(received, 0)
        sinr = np.outer(power, signal) / (1 + np.outer(power, received.sum(axis=1)))
        return np.asarray(np.log1p(sinr) / np.log(2) / self.rank)


def all_at_once(users: int) -> Transmission:
    """Treating interference as noise."""
    ones = np.ones((1, users), dtype=np.complex128)
    return Transmission(ones, ones, np.arange(users))


def one_at_a_time(users: int) -> Transmission:
    """TDMA."""
    slots = np.eye(users, dtype=np.complex128)
    return Transmission(slots, slots, np.arange(users))


def for_decoders(network: Network, decoders: Complexes, gains: Floats) -> Transmission:
    """Complete a scheme's decoders: each symbol goes by the holder that delivers it best."""
    U = decoders / np.linalg.norm(decoders, axis=0)
    V, senders, strongest = np.zeros_like(U), np.arange(network.users), np.zeros(network.users)
    for j in range(network.transmitters):
        users, precoders = _within_reach(U, np.flatnonzero(network.links[:, j]))
        seen = abs((U[:, users].conj() * precoders).sum(axis=0)) ** 2
        strength = network.sharing[j, users] * gains[users, j] * seen
        strength[users == j] *= 1 + _NEGLIGIBLE  # a tie is no reason to share
        better = strength > strongest[users]
        won = users[better]
        V[:, won], senders[won], strongest[won] = precoders[:, better], j, strength[better]
    load = np.zeros((network.transmitters, len(V)))
    np.add.at(load, senders, abs(V.T) ** 2)
    return Transmission(U, V / np.sqrt(load.max(axis=1)[senders].clip(min=1)), senders)


def _within_reach(U: Complexes, hearers: Ints) -> tuple[Ints, Complexes]:
    """The hearers that one transmitter can address unseen by the rest, and precoders of peak 1.

    These are the zero-forcing rows of the pseudo-inverse of the hearers' decoders.
    """
    inverse = np.linalg.pinv(U[:, hearers], rcond=_NEGLIGIBLE)
    leaks = abs(inverse @ U[:, hearers] - np.eye(len(hearers))).max(axis=1)
    precoders = inverse[leaks < _MOST_LEAK].conj().T
    return hearers[leaks < _MOST_LEAK], precoders / abs(precoders).max(axis=0)
