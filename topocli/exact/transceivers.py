"""Decoders → a whole scheme that is also good at finite power."""

import numpy as np

from topocli.core.array_types import Complexes, Floats, Ints
from topocli.exact.findings import Design
from topocli.network.model import Network
from topocli.scheme.check import LEAST_SIGNAL, MOST_LEAK
from topocli.scheme.model import Scheme

_DEPENDENT = 1e-9  # singular values of unit vectors below this are rounding noise
_TIGHTENING_ROUNDS = 6

# For each stream, the transmitters that could send it, with the gain and the precoder of each.
Offers = list[dict[int, tuple[float, Complexes]]]


def scheme_of(network: Network, design: Design) -> Scheme | None:
    """Zero-forcing precoders, one transmitter per stream, and each transmitter at full power.

    None if a stream finds no transmitter. The scheme is not checked here.
    """
    offers = offers_for(network, design)
    if not all(offers):
        return None
    gains = [{j: gain for j, (gain, _) in offer.items()} for offer in offers]
    sender = _assign(gains, network.transmitters)
    columns = np.transpose([offers[s][j][1] for s, j in enumerate(sender.tolist())])
    columns = columns / np.sqrt(np.bincount(sender)[sender])
    certificate = design.certificate.astype(np.int64)
    return Scheme(design.decoders, columns, sender, np.arange(len(offers)), certificate)


def offers_for(network: Network, design: Design) -> Offers:
    """Who could send each of the design's streams while nulling all the others that it reaches."""
    U, owner = design.decoders, np.repeat(np.arange(network.users), design.streams)
    uses = abs(U).argmax(axis=0) if design.is_schedule else None
    offers: Offers = [{} for _ in owner]
    for j, heard in enumerate(network.links[owner].T):
        reached = np.flatnonzero(heard)
        if not network.sharing[j, owner[reached]].any():
            continue
        if uses is None:
            gains, V = _zero_forcing(U[:, reached])
        else:  # no factorisation, however large the rank
            gains, V = 1.0 * (np.bincount(uses[reached])[uses[reached]] == 1), None
        for i in np.flatnonzero((gains > LEAST_SIGNAL) & network.sharing[j, owner[reached]]):
            offers[reached[i]][j] = float(gains[i]), U[:, reached[i]] if V is None else V[:, i]
    return offers


def tightened(streams: Ints, certificate: Ints) -> Design:
    """The same dependencies in a basis where the directions are spread more evenly.

    Repeated whitening and normalising tends to a tight frame. Where a crowded subspace rules that
    out it would squeeze the other directions together, so it runs only a few rounds.
    """
    if (design := Design(streams, certificate)).is_schedule:
        return Design.schedule(streams, abs(certificate).argmax(axis=0))
    distinct, which = np.unique(design.decoders.real, axis=1, return_inverse=True)
    decoders = distinct.astype(np.complex128)
    for _ in range(_TIGHTENING_ROUNDS):
        values, vectors = np.linalg.eigh(decoders @ decoders.conj().T)
        # A direction that no decoder uses holds only rounding noise, which must not be raised.
        weights = np.where(values > 1e-12 * values[-1], values, np.inf) ** -0.5
        decoders = (vectors * weights) @ vectors.conj().T @ decoders
        decoders /= np.linalg.norm(decoders, axis=0)
    return Design(streams, certificate, decoders[:, which.ravel()])


def _zero_forcing(U: Complexes) -> tuple[Floats, Complexes]:
    """For each column, the unit vector nearest to it that nulls all the others, and its gain."""
    left, values, right = np.linalg.svd(U, full_matrices=False)
    kept = values > _DEPENDENT
    V = (left[:, kept] / values[kept]) @ right[kept]
    V /= np.linalg.norm(V, axis=0)
    terms = abs(U.conj().T @ V)
    gains = terms.diagonal().copy()
    np.fill_diagonal(terms, 0)
    return np.where(terms.max(axis=0) < MOST_LEAK, gains, 0), V


def _assign(offers: list[dict[int, float]], transmitters: int) -> Ints:
    """The senders that maximise Σ log(gain² / load), the sum rate at high power.

    The n-th stream on a transmitter costs n log n − (n − 1) log(n − 1), which grows with n. So
    this is a matching of streams to places. Each new stream enters by a cheapest chain of moves.
    """
    costs = [{j: -2 * float(np.log(gain)) for j, gain in offer.items()} for offer in offers]
    served: list[list[int]] = [[] for _ in range(transmitters)]
    sender = np.full(len(offers), -1)
    loads = np.arange(len(offers) + 1)
    place_costs = np.diff(loads * np.log(np.maximum(loads, 1))).tolist()
    for new, own in enumerate(costs):
        distance, arriving, queue = dict(own), dict.fromkeys(own, new), list(own)
        for j in queue:  # Bellman–Ford; the queue grows as it is read
            for s in served[j]:
                for other, cost in costs[s].items():
                    through = distance[j] - costs[s][j] + cost
                    if through < distance.get(other, np.inf) - 1e-9:
                        distance[other], arriving[other] = through, s
                        queue.append(other)
        j = min(distance, key=lambda j: distance[j] + place_costs[len(served[j])])
        while j >= 0:
            s = arriving[j]
            served[j].append(s)
            j, sender[s] = int(sender[s]), j
            if j >= 0:
                served[j].remove(s)
    return sender
