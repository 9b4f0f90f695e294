"""Families of networks for sweeps, and the random numbers of a trial.

Each family draws its uniform numbers first and thresholds them afterwards, so the networks of
one trial are nested: a larger parameter only adds links, and a larger q only adds sharing.
"""

from collections.abc import Callable, Sequence
from enum import IntEnum
from functools import partial
from typing import NamedTuple

import numpy as np

from topocli.core import limits
from topocli.core.array_types import Bools
from topocli.core.errors import located
from topocli.core.values import real, whole
from topocli.network.model import Network


class Purpose(IntEnum):
    """Independent random streams. Stored results depend on these numbers."""

    LINKS = 0
    SHARING = 1
    SOLVER = 2
    CHANNEL = 3


def trial_generator(seed: int, K: int, trial: int, purpose: Purpose) -> np.random.Generator:
    """The random numbers of one trial for one purpose. They are the same at every p and q."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(K, trial, int(purpose))))


def bernoulli_matrix(K: int, probability: float, rng: np.random.Generator) -> Bools:
    """The paper's links and sharing: a true diagonal, and independent entries off it."""
    return (rng.random((K, K)) < probability) | np.eye(K, dtype=np.bool_)


def geometric_links(K: int, radius: float, rng: np.random.Generator) -> Bools:
    """Users fall uniformly on the unit square and hear each other within `radius`."""
    x, y = rng.random((2, K))
    return np.asarray(np.hypot(x[:, None] - x, y[:, None] - y) <= radius)


def ring_links(K: int, neighbours: float, rng: np.random.Generator) -> Bools:
    """Receiver k hears transmitter k and the next `neighbours` transmitters round the ring."""
    index = np.arange(K)
    return np.asarray((index - index[:, None]) % K <= neighbours)


class Topology(NamedTuple):
    links: Callable[[int, float, np.random.Generator], Bools]
    density: Callable[[int, float], float]  # the expected share of cross links, or more


TOPOLOGIES = {
    "random": Topology(bernoulli_matrix, lambda K, p: p),
    "geometric": Topology(geometric_links, lambda K, radius: min(1, np.pi * radius**2)),
    "ring": Topology(ring_links, lambda K, neighbours: min(1, neighbours / K)),
}


def random_network(
    K: int, p: float, q: float, trial: int = 0, seed: int = 0, streams: int | Sequence[int] = 1
) -> Network:
    """The very network that a sweep with these values draws.

    Args:
        K: the number of users, and of transmitters.
        p: the probability of each cross link. Direct links are always there.
        q: the probability that a transmitter holds each message other than its own.
        trial: which of the sweep's draws, from 0.
        seed: the sweep's.
        streams: one count for all users, or one for each.

    >>> network = random_network(5, p=1, q=0)
    >>> int(network.links.sum()), int(network.sharing.sum())
    (25, 5)
    """
    with located("K"):
        K = whole(1, limits.USERS)(K)
    with located("p"):
        p = real(0, 1)(p)
    with located("q"):
        q = real(0, 1)(q)
    with located("trial"):
        trial = whole(0)(trial)
    with located("seed"):
        seed = whole(0)(seed)
    return drawn_network("random", K, p, q, trial, seed, streams)


def drawn_network(
    topology: str,
    K: int,
    parameter: float,
    q: float,
    trial: int,
    seed: int,
    streams: int | Sequence[int],
) -> Network:
    """One trial's network. `parameter` is its topology's: p, the radius or the neighbours."""
    rng = partial(trial_generator, seed, K, trial)
    links = TOPOLOGIES[topology].links(K, parameter, rng(Purpose.LINKS))
    return Network(links, bernoulli_matrix(K, q, rng(Purpose.SHARING)), streams)
