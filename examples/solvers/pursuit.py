"""Riemannian pursuit: RTR, started from where the rank below ended and not from a random point.

Try it with `topocli solve NETWORK --algorithm pursuit.py:pursuit --accept verified`.
"""

from collections.abc import Iterator

import numpy as np

import topocli


@topocli.fixed_rank_solver
def pursuit(
    problem: topocli.FixedRank, start: np.ndarray, rng: np.random.Generator, nudge: float = 0.1
) -> Iterator[np.ndarray]:
    """Keep the columns of the rank below, and add a small random one."""
    if problem.previous is not None:
        start = np.column_stack([problem.previous, nudge * start[:, -1]])
    yield from problem.iterates("rtr", start)
