"""Alternating projections: go back and forth between the constraints and the rank-r matrices."""

import numpy as np

from topocli import Network, Scheme


def solve(network: Network, rng: np.random.Generator, max_iterations: int = 3000) -> Scheme:
    """The first rank at which the two sets meet. At full rank they always do."""
    owner = network.owner
    m = len(owner)
    # X has a row for each stream, and a column for each stream that a transmitter can deliver.
    hears = network.links[owner]
    transmitter, stream = np.nonzero(hears.T & network.sharing[:, owner])
    own = owner[:, None] == owner[stream]
    interference = hears[:, transmitter] & ~own
    carries = (stream[:, None] == np.arange(m)).astype(float)
    senders = carries.sum(axis=0)

    def nearest_feasible(X: np.ndarray) -> np.ndarray:
        """Null the interference, and make each user's signals add up to the identity."""
        excess = ((X * own) @ carries - np.eye(m)) / senders
        return np.where(interference, 0, X - excess[:, stream] * own)

    for rank in range(1, m + 1):
        X = rng.standard_normal((m, 2 * len(stream))).view(complex)
        earlier_gap = np.inf
        for iteration in range(max_iterations):
            feasible = nearest_feasible(X)
            left, values, right = np.linalg.svd(feasible, full_matrices=False)
            decoders, precoders = left[:, :rank].conj().T, values[:rank, None] * right[:rank]
            X = decoders.conj().T @ precoders
            gap = np.linalg.norm(values[rank:])
            if gap < 1e-14 * values[0]:
                return Scheme(decoders, precoders, transmitter, stream)
            if iteration % 100 == 0:
                if gap > 0.7 * earlier_gap:  # stalled, or running off to infinity
                    break
                earlier_gap = gap
    raise ValueError("max_iterations must be at least 1")
