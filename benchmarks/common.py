"""What the benchmarks share: the networks of the shipped configs, a clock, and table printing."""

import time
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from topocli import Network, random_network
from topocli.report.columns import aligned
from topocli.sweep.provenance import provenance

Answer = TypeVar("Answer")


def paper_network(K: int, p: float, q: float, trial: int) -> Network:
    return random_network(K, p, q, trial, seed=1)


def timed(question: Callable[..., Answer], *arguments: Any, **keys: Any) -> tuple[Answer, float]:
    began = time.perf_counter()
    return question(*arguments, **keys), time.perf_counter() - began


def show(title: str, header: list[str], rows: list[list[object]]) -> None:
    cells = [
        [f"{c:.3g}" if isinstance(c, float | np.floating) else str(c) for c in row] for row in rows
    ]
    print(f"\n{title} ({provenance()['machine']['cpu']})\n{aligned([header, *cells])}", flush=True)
