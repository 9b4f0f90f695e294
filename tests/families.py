"""Networks for the tests."""

import numpy as np
from hypothesis import strategies as st

from topocli import Network

seeds = st.integers(0, 2**32)


def random_network(seed, K, p=0.4, q=0.5, streams=1, transmitters=None):
    rng = np.random.default_rng(seed)
    T = transmitters or K
    links, sharing = rng.random((K, T)) < p, rng.random((T, K)) < q
    users = np.arange(K)
    links[users, users % T] = sharing[users % T, users] = True
    return Network(links, sharing, streams)


@st.composite
def networks(draw, most_users=7, most_streams=2, densities=(0.3, 0.5, 0.7)):
    """Square or not, with no, some or full sharing, and equal or unequal streams."""
    K, counts = draw(st.integers(1, most_users)), st.integers(1, most_streams)
    streams = draw(st.just(1) | counts | st.lists(counts, min_size=K, max_size=K))
    p, q = draw(st.sampled_from(densities)), draw(st.sampled_from([0, 0.4, 1]))
    return random_network(draw(seeds), K, p, q, streams, draw(st.integers(max(1, K - 2), K + 2)))


def planted(seed, K, rank, streams):
    """Random small decoders, and then as many links as their scheme can bear."""
    rng = np.random.default_rng(seed)
    U = rng.integers(-1, 2, (rank, K, streams))
    for k in range(K):
        while np.linalg.matrix_rank(U[:, k]) < streams:
            U[:, k] = rng.integers(-1, 2, (rank, streams))
    links = np.eye(K, dtype=bool)
    for j in range(K):
        for k in rng.permutation(K):
            heard = links[:, j] | (np.arange(K) == k)
            others = U[:, heard & (np.arange(K) != j)].reshape(rank, -1)
            lost = np.linalg.matrix_rank(others) if others.size else 0
            if np.linalg.matrix_rank(U[:, heard].reshape(rank, -1)) == lost + streams:
                links[k, j] = True
    order = rng.permutation(K)
    sharing = np.eye(K, dtype=bool) | (rng.random((K, K)) < rng.choice([0, 0.3, 1]))
    return Network(links[:, order], sharing[order], streams)


def cells(seed, K, heard):
    """Full sharing, where each receiver hears its own transmitter and the nearest others."""
    rng = np.random.default_rng(seed)
    senders = rng.random(K) + 1j * rng.random(K)
    receivers = senders + 0.3 * (rng.standard_normal(2 * K).view(complex)) / np.sqrt(K)
    distance = abs(receivers[:, None] - senders) * ~np.eye(K, dtype=bool)
    return Network(distance.argsort().argsort() < heard, "full")


def triangular(K):
    return np.tri(K, dtype=bool)


def ring(K, offsets):
    return np.isin((np.arange(K) - np.arange(K)[:, None]) % K, np.mod(offsets, K))


MIXED = {
    "plain": random_network(1, 6, q=0),
    "full sharing": random_network(2, 6, q=1),
    "unequal streams": random_network(3, 5, streams=[1, 2, 1, 3, 2]),
    "more transmitters": random_network(4, 4, streams=2, transmitters=7),
    "fewer transmitters": random_network(5, 7, transmitters=4),
    "an idle transmitter": Network(["1010", "0110", "1100"], ["100", "011", "000", "111"], 2),
}
