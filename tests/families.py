"""Networks for the tests."""

import numpy as np

from topocli import Network


def random_network(seed, K, p=0.4, q=0.5, streams=1, transmitters=None):
    rng = np.random.default_rng(seed)
    T = transmitters or K
    links, sharing = rng.random((K, T)) < p, rng.random((T, K)) < q
    users = np.arange(K)
    links[users, users % T] = sharing[users % T, users] = True
    return Network(links, sharing, streams)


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
