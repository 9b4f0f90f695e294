"""Running an algorithm that proves nothing. Each solver is imported when it is first needed."""

import numpy as np

from topocli.algorithms.effort import Attempt
from topocli.algorithms.memory import check_network_memory
from topocli.algorithms.own_schemes import returned_scheme
from topocli.algorithms.registry import Method
from topocli.core.array_types import Complexes
from topocli.core.context import Context
from topocli.network.model import Network


def seek_least_rank(
    network: Network, method: Method, rng: np.random.Generator, context: Context
) -> Attempt:
    """Return the scheme of the least rank that the algorithm accepts, or its last failed fit."""
    check_network_memory(method, network)
    if method.algorithm.iterative:
        from topocli.algorithms.iterative import search_ranks

        return search_ranks(network, method, rng, context)
    if code := method.algorithm.code:
        return returned_scheme(code, method, network, rng)
    from topocli.algorithms.paper import least_nuclear_norm

    return least_nuclear_norm(network)


def solve_at_rank(
    network: Network,
    method: Method,
    rank: int,
    rng: np.random.Generator,
    channel: Complexes | None = None,
) -> Attempt:
    """Run an iterative solver at one rank. With a channel, it is traced on that from one start."""
    from topocli.algorithms.fixed_rank import FixedRank
    from topocli.algorithms.iterative import attempt_of, fit_at_rank, traced_attempt

    problem = FixedRank(network, rank)
    if channel is None:
        return attempt_of(network, fit_at_rank(problem, method, rng))
    return traced_attempt(problem, method, rng, channel)


def warm_up(method: Method) -> None:
    """Compile what the algorithm needs, or load it from the cache. No code of a user's is run."""
    if not method.algorithm.iterative:
        return
    if method.algorithm.code:
        from topocli.algorithms.own_generators import compile_problem

        compile_problem()
    else:
        seek_least_rank(Network([[1]]), method, np.random.default_rng(0), Context())
