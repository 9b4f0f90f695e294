"""Choosing one transmitter and one precoder for each stream.

A true scheme needs no more than that. A solver's fit spreads each stream over all the transmitters
that can send it, and the faint copies only hold the polish back.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import qr

from topocli.core.array_types import Complexes, Ints
from topocli.network.model import Network
from topocli.scheme.model import Scheme

# Beside decoders of unit norm: a noise that hides what a fit leaks, and one that hides nothing.
_NOISE_LEVELS = (1e-2, 1e-6)


class _Offer(NamedTuple):
    """Precoders that could serve one user, a column for each."""

    precoders: Complexes
    transmitters: Ints
    signals: Complexes  # what each brings to the user's streams, as a measure of its worth


def single_precoder_schemes(network: Network, scheme: Scheme) -> Iterator[Scheme]:
    """Yield schemes with these decoders and one precoder for each stream, the nearest first."""
    users = np.flatnonzero(network.streams).tolist()
    decoders = np.hstack([np.linalg.qr(scheme.decoders[:, network.streams_of(k)]).Q for k in users])

    given = [_given(network, scheme, decoders, k) for k in users]
    counts = np.array([len(offer.transmitters) for offer in given])
    if (counts >= network.streams[users]).all():
        yield _strongest(decoders, given)
    for noise in _NOISE_LEVELS:
        yield _strongest(decoders, [_quietest(network, decoders, k, noise) for k in users])


def _given(network: Network, scheme: Scheme, decoders: Complexes, k: int) -> _Offer:
    """Offer the scheme's own precoders for user k, from the transmitters that may serve it."""
    columns = np.flatnonzero(network.owner[scheme.precoder_stream] == k)
    senders = scheme.precoder_transmitter[columns]
    allowed = network.links[k, senders] & network.sharing[senders, k]
    precoders = scheme.precoders[:, columns[allowed]]
    signals = decoders[:, network.streams_of(k)].conj().T @ precoders
    return _Offer(precoders, senders[allowed], signals)


def _quietest(network: Network, decoders: Complexes, k: int, noise: float) -> _Offer:
    """Offer each transmitter's precoders with the best ratio of signal to leakage and noise."""
    own = decoders[:, network.streams_of(k)]
    senders = np.flatnonzero(network.links[k] & network.sharing[:, k])
    precoders = []
    signals = []
    for j in senders:
        others = decoders[:, network.links[network.owner, j] & (network.owner != k)]
        leakage = noise * np.eye(len(decoders)) + others @ others.conj().T
        filtered = np.linalg.solve(leakage, own)
        ratios, directions = np.linalg.eigh(own.conj().T @ filtered)
        precoders.append(filtered @ directions)
        signals.append(directions * np.sqrt(abs(ratios)))
    return _Offer(np.hstack(precoders), np.repeat(senders, own.shape[1]), np.hstack(signals))


def _strongest(decoders: Complexes, offers: list[_Offer]) -> Scheme:
    """Give each user a precoder for each stream, each the strongest given those before it."""
    precoders = []
    transmitters = []
    for offer in offers:
        _, order = qr(offer.signals, mode="r", pivoting=True, check_finite=False)
        chosen = order[: len(offer.signals)]
        precoders.append(offer.precoders[:, chosen])
        transmitters.append(offer.transmitters[chosen])
    streams = np.arange(decoders.shape[1])
    return Scheme(decoders, np.hstack(precoders), np.concatenate(transmitters), streams)
