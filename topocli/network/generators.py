"""Families of networks for sweeps, and the random numbers of a trial.

Each family draws its random numbers first and applies its parameter afterwards, so the networks
of one trial are nested: a larger parameter only adds links, or only adds sharing.
"""

from collections.abc import Callable, Mapping, Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from topocli.core import limits
from topocli.core.array_types import Bools, Floats
from topocli.core.errors import located
from topocli.core.values import real, whole
from topocli.network.model import Network

_RECEIVER_SPREAD = 0.3  # around its transmitter, in units of the mean spacing of the pairs


class Purpose(IntEnum):
    """Independent random streams. Stored results depend on these numbers."""

    LINKS = 0
    SHARING = 1
    SOLVER = 2
    CHANNEL = 3


def trial_generator(seed: int, K: int, trial: int, purpose: Purpose) -> np.random.Generator:
    """Return one trial's random numbers for one purpose. They are the same at every p and q."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(K, trial, int(purpose))))


def bernoulli_matrix(K: int, probability: float, rng: np.random.Generator) -> Bools:
    """Draw the paper's links or sharing: a true diagonal, and independent entries off it."""
    return (rng.random((K, K)) < probability) | np.eye(K, dtype=np.bool_)


def counted_links(K: int, cross_links: float, rng: np.random.Generator) -> Bools:
    """Draw exactly so many cross links, with every choice of them equally likely."""
    scores = rng.random((K, K))
    np.fill_diagonal(scores, -1)
    return _lowest(scores.ravel(), K + cross_links).reshape(K, K)


def cached_messages(K: int, cache: float, rng: np.random.Generator) -> Bools:
    """Draw sharing in which each transmitter holds its own message and `cache` others."""
    scores = rng.random((K, K))
    np.fill_diagonal(scores, -1)
    return _lowest(scores, 1 + cache)


def nearest_links(K: int, heard: float, rng: np.random.Generator) -> Bools:
    """Scatter pairs on a square. A receiver hears `heard` transmitters: its own and the nearest."""
    transmitters = np.sqrt(K) * (rng.random((K, 2)) @ [1, 1j])
    receivers = transmitters + rng.normal(0, _RECEIVER_SPREAD, (K, 2)) @ [1, 1j]
    distances = abs(receivers[:, None] - transmitters)
    np.fill_diagonal(distances, -1)
    return _lowest(distances, heard)


def _lowest(scores: Floats, count: float) -> Bools:
    """Mark the `count` lowest scores along the last axis."""
    marked = np.zeros(scores.shape, np.bool_)
    np.put_along_axis(marked, scores.argsort()[..., : int(count)], True, axis=-1)
    return marked


def geometric_links(K: int, radius: float, rng: np.random.Generator) -> Bools:
    """Users fall uniformly on the unit square and hear each other within `radius`."""
    x, y = rng.random((2, K))
    return np.asarray(np.hypot(x[:, None] - x, y[:, None] - y) <= radius)


def ring_links(K: int, neighbours: float, rng: np.random.Generator) -> Bools:
    """Receiver k hears transmitter k and the next `neighbours` transmitters round the ring."""
    index = np.arange(K)
    return np.asarray((index - index[:, None]) % K <= neighbours)


class Family(NamedTuple):
    """Random K × K matrices of links or of sharing, with one parameter."""

    draw: Callable[[int, float, np.random.Generator], Bools]
    density: Callable[[int, float], float]  # the expected share of ones off the diagonal, or more


# Each family stands under the name of its parameter, which is also a config key and a column.
LINK_FAMILIES = {
    "p": Family(bernoulli_matrix, lambda K, p: p),
    "cross_links": Family(counted_links, lambda K, count: count / max(1, K * (K - 1))),
    "radius": Family(geometric_links, lambda K, radius: min(1, np.pi * radius**2)),
    "neighbours": Family(ring_links, lambda K, neighbours: min(1, neighbours / K)),
    "heard": Family(nearest_links, lambda K, heard: heard / K),
}
SHARING_FAMILIES = {
    "q": Family(bernoulli_matrix, lambda K, q: q),
    "cache": Family(cached_messages, lambda K, cache: cache / max(1, K - 1)),
}


def drawn_links(values: Mapping[str, Any], seed: int) -> Bools | None:
    """Draw the links of the run with these keys. Return None if no key names a family of links."""
    return _drawn(LINK_FAMILIES, values, seed, Purpose.LINKS)


def drawn_sharing(values: Mapping[str, Any], seed: int) -> Bools | None:
    """Draw the sharing of the run with these keys. Return None if they have no q or cache."""
    return _drawn(SHARING_FAMILIES, values, seed, Purpose.SHARING)


def _drawn(
    families: Mapping[str, Family], values: Mapping[str, Any], seed: int, purpose: Purpose
) -> Bools | None:
    for name, family in families.items():
        if name in values:
            rng = trial_generator(seed, values["K"], values["trial"], purpose)
            return family.draw(values["K"], values[name], rng)
    return None


def random_network(
    K: int, p: float, q: float, trial: int = 0, seed: int = 0, streams: int | Sequence[int] = 1
) -> Network:
    """Return the very network that a sweep with these values draws.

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
    links = bernoulli_matrix(K, p, trial_generator(seed, K, trial, Purpose.LINKS))
    sharing = bernoulli_matrix(K, q, trial_generator(seed, K, trial, Purpose.SHARING))
    return Network(links, sharing, streams)
