"""What the benchmarks share: networks, a clock, and table printing."""

import time
from collections.abc import Callable
from itertools import permutations
from typing import Any, TypeVar

import numpy as np

from topocli import Network, random_network
from topocli.network.generators import nearest_links
from topocli.output.text.columns import aligned
from topocli.sweep.provenance import provenance

Answer = TypeVar("Answer")
TUNED_SEED, FRESH_SEED = 1, 2027  # no search was tuned on the second


def paper_network(K: int, p: float, q: float, trial: int) -> Network:
    return random_network(K, p, q, trial, seed=TUNED_SEED)


def deployment(users: int, heard: int, seed: int) -> Network:
    """Pairs scattered on a square, with full sharing. A receiver hears the nearest transmitters."""
    return Network(nearest_links(users, heard, np.random.default_rng(seed)), "full")


def all_networks(K: int) -> list[Network]:
    """One of each shape, without sharing: the one whose cross links read as the least number."""
    cross = ~np.eye(K, dtype=np.bool_)
    place = np.zeros((K, K), np.int64)
    place[cross] = np.arange(K * K - K)
    codes = np.arange(1 << K * K - K)
    for order in permutations(range(K)):
        moved = place[np.ix_(order, order)][cross]
        codes = codes[codes <= (codes[:, None] >> moved & 1) @ (1 << place[cross])]
    return [Network((code >> place & 1 > 0) | ~cross) for code in codes]


def timed(question: Callable[..., Answer], *arguments: Any, **keys: Any) -> tuple[Answer, float]:
    began = time.perf_counter()
    return question(*arguments, **keys), time.perf_counter() - began


def show(title: str, header: list[str], rows: list[list[object]]) -> None:
    cells = [
        [f"{c:.3g}" if isinstance(c, float | np.floating) else str(c) for c in row] for row in rows
    ]
    print(f"\n{title} ({provenance()['machine']['cpu']})\n{aligned([header, *cells])}", flush=True)
