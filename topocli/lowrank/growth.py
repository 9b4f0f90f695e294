"""One solve at a fixed rank, and the search over ranks (Algorithm 1)."""

import math
import time
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from topocli.core import limits
from topocli.core.array_types import Complexes
from topocli.lowrank.cost import new_point
from topocli.lowrank.operator import Operator, build_operator
from topocli.lowrank.solver import Solver, Status, steps_per_call
from topocli.network.model import Network

Observer = Callable[[Complexes, float, float], None]  # Y, f, seconds so far


class Fit(NamedTuple):
    """Where a solver ended at one fixed rank, why, and at what cost."""

    Y: Complexes
    status: Status
    residual: float  # ‖A(X) − b‖ / √m
    iterations: int
    hessian_products: int
    seconds: float  # of this thread's CPU, without compilation or observers


def random_start(A: Operator, rank: int, rng: np.random.Generator) -> Complexes:
    """L ~ CN(0, 1/m) and R ~ CN(0, 1/n) entrywise, where n counts the dropped columns too."""
    N = A.m + len(A.stream)
    limits.SOLVE_BYTES.check(
        16 * rank * (10 * N + 3 * len(A.blocks) * rank), f"bytes for a solve at rank {rank}"
    )
    Y: Complexes = rng.standard_normal((N, 2 * rank)).view(np.complex128)
    Y[: A.m] /= math.sqrt(2 * A.m)
    Y[A.m :] /= math.sqrt(2 * A.full_n)
    return Y


def fit(
    solver: Solver, A: Operator, start: Complexes, tolerance: float, observe: Observer | None = None
) -> Fit:
    """Run a solver from `start`. An observer sees the start and then every iteration."""
    _compile(solver)
    point = new_point(A, start)
    stride = 1 if observe else steps_per_call(A, point)
    seconds, resumed, seen = 0.0, time.thread_time(), -1
    for progress in solver.iterate(A, point, 0.5 * A.m * tolerance**2, stride):
        seconds += time.thread_time() - resumed
        if observe and progress.iterations > seen:
            observe(point.Y, progress.cost, seconds)
        if progress.status != Status.RUNNING:
            break
        resumed, seen = time.thread_time(), progress.iterations
    status, f, iterations, products = progress
    return Fit(point.Y, status, math.sqrt(2 * f / A.m), iterations, products, seconds)


def grow_rank(
    solver: Solver,
    A: Operator,
    tolerance: float,
    starts: int,
    rng: np.random.Generator,
    announce: Callable[[str], None],
) -> Fit:
    """The first rank that passes the residual test, with the counts of the whole search.

    Rank m always has a solution, so the search ends there; the status says if it was not found.
    """
    iterations, products, seconds = 0, 0, 0.0
    for rank in np.repeat(range(1, A.m + 1), starts).tolist():
        announce(f"trying rank {rank}")
        last = fit(solver, A, random_start(A, rank, rng), tolerance)
        iterations += last.iterations
        products += last.hessian_products
        seconds += last.seconds
        if last.status == Status.CONVERGED:
            break
    return last._replace(iterations=iterations, hessian_products=products, seconds=seconds)


@cache
def _compile(solver: Solver) -> None:
    """Take one step on a tiny problem, so that compiling is over before any clock starts."""
    A = build_operator(Network(np.ones((2, 2))))
    point = new_point(A, random_start(A, 1, np.random.default_rng(0)))
    for progress in solver.iterate(A, point, 0.0, 1):
        if progress.iterations or progress.status != Status.RUNNING:
            break
