"""The paper's algorithms, from a network to transceivers."""

import time
from collections.abc import Callable

import numpy as np

from topocli.algorithms.effort import Attempt, Effort
from topocli.algorithms.registry import Method
from topocli.core.array_types import Complexes
from topocli.core.context import Context
from topocli.lowrank.altmin import Alternation
from topocli.lowrank.growth import Fit, fit, grow_rank, random_start
from topocli.lowrank.nuclear import nuclear_norm_solution
from topocli.lowrank.operator import Operator, build_operator
from topocli.lowrank.rcg import ConjugateGradients
from topocli.lowrank.rtr import TrustRegions
from topocli.lowrank.solver import Solver, Status
from topocli.network.model import Network
from topocli.scheme.model import Scheme, split_factors
from topocli.scheme.rates import leakage_meter

_SOLVERS: dict[str, Callable[..., Solver]] = {
    "rtr": TrustRegions,
    "rcg": ConjugateGradients,
    "altmin": Alternation,
}


def answer(network: Network, method: Method, rng: np.random.Generator, context: Context) -> Attempt:
    """The least rank that the paper's test accepts, or the solution of least nuclear norm."""
    began, A = time.thread_time(), build_operator(network)
    if method.name not in _SOLVERS:
        Y = nuclear_norm_solution(A)
        effort = Effort("converged", time.thread_time() - began)
        return Attempt(_transceivers(A, Y), effort)
    solver, tolerance = _configured(method)
    found = grow_rank(solver, A, tolerance, method.options["starts"], rng, context.announce)
    return _solution(network, A, found)


def solve_at_rank(
    network: Network, method: Method, rank: int, rng: np.random.Generator, channel: Complexes | None
) -> Attempt:
    """One solve at a fixed rank, with the cost, leakage and time of every iteration."""
    A, (solver, tolerance), trace = build_operator(network), _configured(method), []
    start = random_start(A, rank, rng)
    if channel is None:
        return _solution(network, A, fit(solver, A, start, tolerance))
    leakage = leakage_meter(network, channel, _transceivers(A, start))

    def observe(Y: Complexes, f: float, seconds: float) -> None:
        trace.append((f, leakage(_transceivers(A, Y)), seconds))

    return _solution(network, A, fit(solver, A, start, tolerance, observe), trace)


def _configured(method: Method) -> tuple[Solver, float]:
    assert method.tolerance is not None
    settings = {key: value for key, value in method.options.items() if key != "starts"}
    return _SOLVERS[method.name](**settings), method.tolerance


def _transceivers(A: Operator, Y: Complexes) -> Scheme:
    return split_factors(Y[: A.m], Y[A.m :], A.transmitter, A.stream)


def _solution(
    network: Network, A: Operator, found: Fit, trace: list[tuple[float, float, float]] | None = None
) -> Attempt:
    effort = Effort(
        status=found.status.name.lower(),
        accepted=found.status == Status.CONVERGED,
        residual=found.residual,
        seconds=found.seconds,
        iterations=found.iterations,
        hessian_products=found.hessian_products,
        trace=None if trace is None else np.array(trace),
    )
    return Attempt(_transceivers(A, found.Y), effort)
