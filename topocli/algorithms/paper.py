"""The paper's algorithms, from a network to transceivers."""

import time
from collections.abc import Callable

import numpy as np

from topocli.algorithms.registry import Method
from topocli.algorithms.request import Request
from topocli.algorithms.solution import Effort, Solution, judged
from topocli.core.array_types import Complexes
from topocli.lowrank.altmin import Alternation
from topocli.lowrank.growth import Fit, fit, grow_rank, random_start
from topocli.lowrank.nuclear import nuclear_norm_solution
from topocli.lowrank.operator import Operator, build_operator
from topocli.lowrank.rcg import ConjugateGradients
from topocli.lowrank.rtr import TrustRegions
from topocli.lowrank.solver import Solver
from topocli.network.model import Network
from topocli.scheme.model import Scheme, split_factors
from topocli.scheme.rates import leakage_meter

_SOLVERS: dict[str, Callable[..., Solver]] = {
    "rtr": TrustRegions,
    "rcg": ConjugateGradients,
    "altmin": Alternation,
}


def answer(network: Network, request: Request) -> Solution:
    """The least rank that the paper's test accepts, or the solution of least nuclear norm."""
    began, A, method = time.thread_time(), build_operator(network), request.method
    if method.name not in _SOLVERS:
        Y = nuclear_norm_solution(A)
        effort = Effort("converged", time.thread_time() - began)
        return judged(network, _transceivers(A, Y), effort)
    (solver, tolerance), rng = _configured(method), request.generator(network)
    found = grow_rank(solver, A, tolerance, method.options["starts"], rng, request.announce)
    return _solution(network, A, found)


def traced_solve(network: Network, request: Request, rank: int, channel: Complexes) -> Solution:
    """One solve at a fixed rank, with the cost, leakage and time of every iteration."""
    A, (solver, tolerance), trace = build_operator(network), _configured(request.method), []
    start = random_start(A, rank, request.generator(network))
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
) -> Solution:
    effort = Effort(
        status=found.status.name.lower(),
        residual=found.residual,
        seconds=found.seconds,
        iterations=found.iterations,
        hessian_products=found.hessian_products,
        trace=None if trace is None else np.array(trace),
    )
    return judged(network, _transceivers(A, found.Y), effort)
