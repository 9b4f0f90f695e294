"""The paper's algorithms, from a network to transceivers."""

import time
from collections.abc import Callable

import numpy as np

from topocli.algorithms.outcome import Outcome
from topocli.algorithms.registry import Method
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


def least_accepted_rank(
    network: Network, method: Method, rng: np.random.Generator, announce: Callable[[str], None]
) -> Outcome:
    A, (solver, tolerance) = build_operator(network), _configured(method)
    return _outcome(A, grow_rank(solver, A, tolerance, method.options["starts"], rng, announce))


def traced_solve(
    network: Network, method: Method, rank: int, channel: Complexes, rng: np.random.Generator
) -> Outcome:
    """One solve at a fixed rank, with the cost, leakage and time of every iteration."""
    A, (solver, tolerance), trace = build_operator(network), _configured(method), []
    start = random_start(A, rank, rng)
    leakage = leakage_meter(network, channel, _transceivers(A, start))

    def observe(Y: Complexes, f: float, seconds: float) -> None:
        trace.append((f, leakage(_transceivers(A, Y)), seconds))

    return _outcome(A, fit(solver, A, start, tolerance, observe), trace)


def nuclear(network: Network) -> Outcome:
    began, A = time.thread_time(), build_operator(network)
    Y = nuclear_norm_solution(A)
    seconds, scheme = time.thread_time() - began, _transceivers(A, Y)
    return Outcome(scheme, "converged", seconds)


def _configured(method: Method) -> tuple[Solver, float]:
    assert method.tolerance is not None
    settings = {key: value for key, value in method.options.items() if key != "starts"}
    return _SOLVERS[method.name](**settings), method.tolerance


def _transceivers(A: Operator, Y: Complexes) -> Scheme:
    return split_factors(Y[: A.m], Y[A.m :], A.transmitter, A.stream)


def _outcome(
    A: Operator, found: Fit, trace: list[tuple[float, float, float]] | None = None
) -> Outcome:
    return Outcome(
        scheme=_transceivers(A, found.Y),
        status=found.status.name.lower(),
        residual=found.residual,
        seconds=found.seconds,
        iterations=found.iterations,
        hessian_products=found.hessian_products,
        trace=None if trace is None else np.array(trace),
    )
