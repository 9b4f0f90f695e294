"""Every iterative solver on equal terms: its starts, its test of acceptance, and rank growth."""

from collections.abc import Iterator

import numpy as np

from topocli.algorithms.effort import Attempt, Effort
from topocli.algorithms.fixed_rank import FixedRank
from topocli.algorithms.own_generators import fit_by_generator
from topocli.algorithms.own_schemes import own_options
from topocli.algorithms.paper import paper_solver
from topocli.algorithms.registry import ACCEPT_VERIFIED, Method
from topocli.core.array_types import Complexes
from topocli.core.context import Context
from topocli.core.jit import is_cached
from topocli.core.stopwatch import cpu_seconds
from topocli.lowrank.growth import Fit, Observer, first_accepted, fit, grow_rank, transceivers
from topocli.lowrank.operator import build_operator
from topocli.lowrank.polishing.polish import polish
from topocli.lowrank.solver import Status
from topocli.lowrank.varpro.descent import descend
from topocli.lowrank.varpro.search import VariableProjection, fit_varpro, search_varpro
from topocli.network.model import Network
from topocli.scheme.rates import leakage_meter


def search_ranks(
    network: Network, method: Method, rng: np.random.Generator, context: Context
) -> Attempt:
    """Return the scheme of the least rank that is accepted, or else the failed fit at rank m."""
    if _is_varpro(method):  # It is quick on a rank with room to spare, so it searches downwards.
        if not is_cached(descend):
            context.announce("compiling varpro for this machine, which is done only once")
        solver = VariableProjection(**method.options)
        return attempt_of(network, search_varpro(solver, network, rng, context.announce))

    def fit_at(rank: int, previous: Complexes | None) -> Fit:
        context.announce(f"trying rank {rank}")
        problem = FixedRank(network, rank)
        problem.previous = previous
        return fit_at_rank(problem, method, rng)

    return attempt_of(network, grow_rank(fit_at, len(network.owner)))


def fit_at_rank(
    problem: FixedRank,
    method: Method,
    rng: np.random.Generator,
    start: Complexes | None = None,
    observe: Observer | None = None,
) -> Fit:
    """Try the method's starts in turn, beginning with any that is given, until one is accepted."""

    def fits() -> Iterator[Fit]:
        first = problem.random_start(rng) if start is None else start
        yield _tested_fit(problem, method, first, rng, observe)
        for _ in range(_starts(method) - 1):
            yield _tested_fit(problem, method, problem.random_start(rng), rng, observe)

    return first_accepted(fits())


def traced_attempt(
    problem: FixedRank, method: Method, rng: np.random.Generator, channel: Complexes
) -> Attempt:
    """Solve from one start, with the cost, leakage and time of every iteration."""
    start = problem.random_start(rng)
    leakage = leakage_meter(problem.network, channel, problem.scheme(start))
    trace = []

    def observe(Y: Complexes, f: float, seconds: float) -> None:
        trace.append((f, leakage(problem.scheme(Y)), seconds))

    scheme, effort = attempt_of(problem.network, _tested_fit(problem, method, start, rng, observe))
    return Attempt(scheme, effort._replace(trace=np.array(trace)))


def attempt_of(network: Network, found: Fit) -> Attempt:
    """Return a fit's polished scheme, or else its own transceivers, with what it cost."""
    effort = Effort(
        status=found.status.name.lower(),
        accepted=found.accepted,
        residual=found.residual,
        seconds=found.seconds,
        iterations=found.iterations,
        hessian_products=found.hessian_products,
    )
    return Attempt(found.scheme or transceivers(build_operator(network), found.Y), effort)


def _is_varpro(method: Method) -> bool:
    return method.name == "varpro" and not method.algorithm.code


def _starts(method: Method) -> int:
    """A user's generator that has a parameter `starts` makes them itself."""
    code = method.algorithm.code
    if code and "starts" in own_options(code, method):
        return 1
    return int(method.options["starts"])


def _tested_fit(
    problem: FixedRank,
    method: Method,
    start: Complexes,
    rng: np.random.Generator,
    observe: Observer | None,
) -> Fit:
    if _is_varpro(method):  # It accepts nothing but a verified scheme.
        solver = VariableProjection(**method.options)
        return fit_varpro(solver, problem.network, problem.rank, start, rng, observe)
    assert method.tolerance is not None
    if code := method.algorithm.code:
        found = fit_by_generator(code, method, problem, start, rng, observe)
    else:
        found = fit(paper_solver(method), problem.operator, start, method.tolerance, observe)
    if found.accepted and method.accept == ACCEPT_VERIFIED:
        return _polished(problem, found)
    return found


def _polished(problem: FixedRank, found: Fit) -> Fit:
    """Keep the fit accepted only if a verified scheme is near it. The polish counts as its time."""
    began = cpu_seconds()
    scheme = polish(problem.network, problem.scheme(found.Y))
    return found._replace(
        status=Status.UNVERIFIED if scheme is None else Status.CONVERGED,
        seconds=found.seconds + cpu_seconds() - began,
        scheme=scheme,
    )
