"""Decoders → a whole scheme that is also good at finite power."""

from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Complexes, Ints
from topocli.core.context import Context
from topocli.core.zero_forcing import alone_in_their_use, zero_forcing
from topocli.exact.assignment import assign_senders
from topocli.exact.findings import Design
from topocli.network.model import Network
from topocli.scheme.check import LEAST_SIGNAL, MOST_LEAK
from topocli.scheme.model import Scheme

_TIGHTENING_ROUNDS = 6
_UNUSED = 1e-12  # of the largest eigenvalue; a direction below it holds only rounding noise


class WayToSend(NamedTuple):
    """How one transmitter could send a stream while it nulls all the others that it reaches."""

    gain: float
    precoder: Complexes | None  # None in a schedule, where it is the decoder


Offers = list[dict[int, WayToSend]]  # for each stream, by transmitter

_IN_A_SCHEDULE = WayToSend(1.0, None)


def scheme_of(network: Network, design: Design, context: Context | None = None) -> Scheme | None:
    """Return zero-forcing precoders, one sender for each stream, and each sender at full power.

    Return None if a stream finds no sender. The scheme is not checked here. After a stop it still
    works, but its streams may be spread less evenly over the transmitters.
    """
    offers = offers_for(network, design)
    if not all(offers):
        return None
    gains = [{j: offer.gain for j, offer in own.items()} for own in offers]
    sender = assign_senders(gains, network.transmitters, context or Context())
    if design.is_schedule:  # it may be huge, so it is not made complex before `Scheme` does that
        decoders = np.sign(design.certificate)
        precoders = decoders
    else:
        decoders = design.decoders
        precoders = np.transpose([offers[s][j].precoder for s, j in enumerate(sender.tolist())])
    precoders = precoders / np.sqrt(np.bincount(sender)[sender])
    certificate = design.certificate.astype(np.int64)
    return Scheme(decoders, precoders, sender, np.arange(len(offers)), certificate)


def offers_for(network: Network, design: Design) -> Offers:
    """Return who could send each of the design's streams."""
    owner = np.repeat(np.arange(network.users), design.streams)
    if design.is_schedule:
        return _offers_in_a_schedule(network, owner, abs(design.certificate).argmax(axis=0))
    decoders = design.decoders
    offers: Offers = [{} for _ in owner]
    for j, reaches in enumerate(network.links[owner].T):
        reached = np.flatnonzero(reaches)
        holds = network.sharing[j, owner[reached]]
        if not holds.any():
            continue
        forced = zero_forcing(decoders[:, reached], MOST_LEAK)
        for i in np.flatnonzero(holds & (forced.gains > LEAST_SIGNAL)):
            offers[reached[i]][j] = WayToSend(float(forced.gains[i]), forced.precoders[:, i])
    return offers


def _offers_in_a_schedule(network: Network, owner: Ints, uses: Ints) -> Offers:
    offers: Offers = [{} for _ in owner]
    for j, reaches in enumerate(np.ascontiguousarray(network.links[owner].T)):
        reached = np.flatnonzero(reaches)
        holds = network.sharing[j][owner[reached]]
        for s in reached[holds & alone_in_their_use(uses[reached])].tolist():
            offers[s][j] = _IN_A_SCHEDULE
    return offers


def tightened(streams: Ints, certificate: Ints) -> Design:
    """Return the same dependencies in a basis where the directions are spread more evenly.

    Repeated whitening and normalising tends to a tight frame. Where a crowded subspace rules that
    out it would squeeze the other directions together, so it runs only a few rounds.
    """
    design = Design(streams, certificate)
    if design.is_schedule:
        return Design.schedule(streams, abs(certificate).argmax(axis=0))
    distinct, direction = np.unique(design.decoders.real, axis=1, return_inverse=True)
    decoders = distinct.astype(np.complex128)
    for _ in range(_TIGHTENING_ROUNDS):
        values, vectors = np.linalg.eigh(decoders @ decoders.conj().T)
        weights = np.where(values > _UNUSED * values[-1], values, np.inf) ** -0.5
        decoders = (vectors * weights) @ vectors.conj().T @ decoders
        decoders /= np.linalg.norm(decoders, axis=0)
    return Design(streams, certificate, decoders[:, direction.ravel()])
