"""The paper's Y = [L; R], for the decoders that the search holds or a scheme that it has found."""

from collections.abc import Iterator

import numpy as np

from topocli.core.array_types import Complexes, Ints
from topocli.lowrank.operator import Operator
from topocli.lowrank.varpro.projection import reach_of
from topocli.network.model import Network
from topocli.scheme.model import Scheme

# The least cost may need precoders without bound. This charge for their power is about the
# smallest that rounding allows beside decoders of unit norm.
_CHARGE = 1e-8


def with_best_precoders(network: Network, A: Operator, L: Complexes) -> Complexes:
    """Return the Y with these rows of L, each of unit norm, whose R has the least cost.

    For a user's decoders U at transmitter j, let Z = G_j⁻¹ U and ℓ = Uᴴ Z. Its precoders there
    are Z (I − ℓ)⁻¹ (I + γ)⁻¹, where γ sums ℓ (I − ℓ)⁻¹ over the transmitters.
    """
    R = _directions(A, L)
    for offers in _by_stream_count(network.streams[network.owner[A.stream]]):
        streams = A.stream[offers]
        user = network.owner[streams[:, 0]]
        identity = np.eye(offers.shape[1])
        Z = R[offers].mT
        leverage = L[streams].conj() @ Z
        boost = np.linalg.inv(identity - leverage)
        gamma = np.zeros((network.users, *identity.shape), dtype=np.complex128)
        np.add.at(gamma, user, leverage @ boost)
        R[offers] = (Z @ boost @ np.linalg.inv(identity + gamma)[user]).mT
    return np.vstack([L, R])


def factors_of(network: Network, A: Operator, scheme: Scheme) -> Complexes:
    """Return a Y of no cost, for a verified scheme whose precoder s is that of stream s."""
    L = scheme.decoders.conj().T.copy()
    V = scheme.precoders.T
    for streams in _by_stream_count(network.streams[network.owner]):
        signals = L[streams] @ V[streams].mT
        L[streams] = np.linalg.solve(signals, L[streams])
    norms = np.linalg.norm(L, axis=1, keepdims=True)
    offers = A.transmitter * A.m + A.stream
    used = scheme.precoder_transmitter * A.m + scheme.precoder_stream
    R = np.zeros((len(offers), scheme.rank), dtype=np.complex128)
    R[np.searchsorted(offers, used)] = norms * V.conj()
    return np.vstack([L / norms, R])


def _directions(A: Operator, L: Complexes) -> Complexes:
    """Return G_j⁻¹ u_s for each offer (j, s), in rows."""
    reach = reach_of(A)
    reached = np.split(reach.reached, reach.reached_starts[1:-1])
    offered = np.split(reach.offered, reach.offered_starts[1:-1])
    charge = _CHARGE * np.eye(L.shape[1])
    directions = []
    for heard, sent in zip(reached, offered, strict=True):
        G = charge + L[heard].T @ L[heard].conj()
        directions.append(np.linalg.solve(G, L[sent].T).T)
    return np.vstack(directions).astype(np.complex128)


def _by_stream_count(counts: Ints) -> Iterator[Ints]:
    """Group a list in which each user's streams stand together, given their user's count d.

    For each d, yield the places of the users with d streams, a row of d for each.
    """
    for d in np.unique(counts).tolist():
        yield np.flatnonzero(counts == d).reshape(-1, d)
