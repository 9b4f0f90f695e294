"""One solve at a fixed rank, and the search over ranks (Algorithm 1)."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from topocli.core import limits
from topocli.core.array_types import Complexes
from topocli.core.stopwatch import cpu_seconds
from topocli.lowrank.cost import Point, new_point
from topocli.lowrank.operator import Operator, build_operator
from topocli.lowrank.solver import Progress, Solver, Status, steps_per_call
from topocli.network.model import Network
from topocli.scheme.model import Scheme, split_factors

Observer = Callable[[Complexes, float, float], None]  # Y, f, seconds so far


class Fit(NamedTuple):
    """Where a solver ended at one fixed rank, why, and at what cost."""

    Y: Complexes
    status: Status
    residual: float  # ‖A(X) − b‖ / √m
    iterations: int
    hessian_products: int
    seconds: float  # by `cpu_seconds`, without compilation or observers
    scheme: Scheme | None = None  # a verified one, if the fit was polished

    @property
    def accepted(self) -> bool:
        """Whether the fit has passed the test that was asked for."""
        return self.status == Status.CONVERGED


def random_start(A: Operator, rank: int, rng: np.random.Generator) -> Complexes:
    """L ~ CN(0, 1/m) and R ~ CN(0, 1/n) entrywise, where n counts the dropped columns too."""
    require_memory(A, rank)
    N = A.m + len(A.stream)
    Y: Complexes = rng.standard_normal((N, 2 * rank)).view(np.complex128)
    Y[: A.m] /= math.sqrt(2 * A.m)
    Y[A.m :] /= math.sqrt(2 * A.full_n)
    return Y


def require_memory(A: Operator, rank: int) -> None:
    """Refuse a rank at which ten copies of Y and three sets of Gram matrices would not fit."""
    numbers = 10 * (A.m + len(A.stream)) * rank + 3 * len(A.blocks) * rank**2
    size = numbers * np.dtype(np.complex128).itemsize
    limits.SOLVE_BYTES.check(size, f"bytes for a solve at rank {rank}")


def transceivers(A: Operator, Y: Complexes) -> Scheme:
    """Return the decoders and precoders that the factors Y stand for."""
    return split_factors(Y[: A.m], Y[A.m :], A.transmitter, A.stream)


def target_cost(A: Operator, tolerance: float) -> float:
    """Return the cost f below which the residual is under the tolerance."""
    return 0.5 * A.m * tolerance**2


def fit(
    solver: Solver, A: Operator, start: Complexes, tolerance: float, observe: Observer | None = None
) -> Fit:
    """Run a solver from `start`. An observer sees the start and then every iteration."""
    compile_solver(solver)
    point = new_point(A, start)
    stride = 1 if observe else steps_per_call(A, point)
    reports = solver.iterate(A, point, target_cost(A, tolerance), stride)
    return follow(reports, A, point, observe)


def follow(reports: Iterator[Progress], A: Operator, point: Point, observe: Observer | None) -> Fit:
    """Time a solver that works on `point`, up to its first report that is not RUNNING."""
    seconds = 0.0
    observed = -1
    resumed = cpu_seconds()
    for progress in reports:
        seconds += cpu_seconds() - resumed
        if observe and progress.iterations > observed:
            observe(point.Y, progress.cost, seconds)
        if progress.status != Status.RUNNING:
            break
        observed = progress.iterations
        resumed = cpu_seconds()
    return Fit(
        Y=point.Y,
        status=progress.status,
        residual=math.sqrt(2 * progress.cost / A.m),
        iterations=progress.iterations,
        hessian_products=progress.hessian_products,
        seconds=seconds,
    )


def first_accepted(fits: Iterable[Fit]) -> Fit:
    """Return the first fit that is accepted, or else the last, with the counts of all so far."""
    iterations = 0
    products = 0
    seconds = 0.0
    for last in fits:
        iterations += last.iterations
        products += last.hessian_products
        seconds += last.seconds
        if last.accepted:
            break
    return last._replace(iterations=iterations, hessian_products=products, seconds=seconds)


def grow_rank(fit_at: Callable[[int, Complexes | None], Fit], m: int) -> Fit:
    """Return the fit at the first rank that is accepted, with the counts of the whole search.

    `fit_at` takes a rank and the Y at which the rank below ended. Rank m always has a solution, so
    the search ends there; the status says if it was not found.
    """

    def fits() -> Iterator[Fit]:
        previous = None
        for rank in range(1, m + 1):
            found = fit_at(rank, previous)
            yield found
            previous = found.Y

    return first_accepted(fits())


@cache
def compile_solver(solver: Solver) -> None:
    """Take one step on a tiny problem, so that compiling is over before any clock starts."""
    A = build_operator(Network(np.ones((2, 2))))
    point = new_point(A, random_start(A, 1, np.random.default_rng(0)))
    for progress in solver.iterate(A, point, 0.0, 1):
        if progress.iterations or progress.status != Status.RUNNING:
            break
