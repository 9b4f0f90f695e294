"""The paper's algorithms, by name."""

from collections.abc import Callable

from topocli.algorithms.effort import Attempt, Effort
from topocli.algorithms.registry import Method
from topocli.core.stopwatch import cpu_seconds
from topocli.lowrank.altmin import Alternation
from topocli.lowrank.growth import transceivers
from topocli.lowrank.nuclear import nuclear_norm_solution
from topocli.lowrank.operator import build_operator
from topocli.lowrank.rcg import ConjugateGradients
from topocli.lowrank.rtr import TrustRegions
from topocli.lowrank.solver import Solver
from topocli.network.model import Network

PAPER_SOLVERS: dict[str, Callable[..., Solver]] = {
    "rtr": TrustRegions,
    "rcg": ConjugateGradients,
    "altmin": Alternation,
}


def paper_solver(method: Method) -> Solver:
    """Return one of the paper's three iterative solvers, with the method's options."""
    settings = {key: value for key, value in method.options.items() if key != "starts"}
    return PAPER_SOLVERS[method.name](**settings)


def least_nuclear_norm(network: Network) -> Attempt:
    """Return the scheme of least nuclear norm, in which the streams take turns."""
    began = cpu_seconds()
    A = build_operator(network)
    Y = nuclear_norm_solution(A)
    effort = Effort("converged", cpu_seconds() - began)
    return Attempt(transceivers(A, Y), effort)
