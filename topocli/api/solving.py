"""The questions that Python can ask of one network: its rank, its DoF, and what to share."""

import os
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from topocli.algorithms.registry import (
    DEFAULT_ACCEPT,
    DEFAULT_ALGORITHM,
    DEFAULT_TOLERANCE,
    method_of,
)
from topocli.api.arguments import ProgressCallback, request_of, require_network
from topocli.core import values
from topocli.core.errors import InputError, Option, located
from topocli.network.model import Network
from topocli.questions.dof.answer import DofSolution
from topocli.questions.dof.question import AnyStreams
from topocli.questions.least_rank import LeastRank
from topocli.questions.question import ask
from topocli.questions.scheme_answer import Solution

if TYPE_CHECKING:
    from topocli.questions.sharing import SharingSolution

Amounts = Iterable[float | Fraction] | str | os.PathLike[str]


def solve(
    network: Network,
    algorithm: str | Callable[..., object] = DEFAULT_ALGORITHM,
    seed: int = 0,
    *,
    tolerance: float = DEFAULT_TOLERANCE,
    accept: str = DEFAULT_ACCEPT,
    options: Mapping[str, Any] | None = None,
    progress: ProgressCallback | None = None,
    prove: bool | None = None,
) -> Solution:
    """Find a scheme with the least rank, in channel uses, at the network's stream counts.

    Args:
        network: from `Network`, `read_network` or `random_network`.
        algorithm: exact, which also proves a bound; the paper's rtr, rcg, altmin or nuclear;
            varpro; a plug-in's name; "FILE.py:FUNCTION"; or a function of your own.
        seed: of the algorithm's random numbers.
        tolerance: the residual at which rtr, rcg and altmin accept a rank.
        accept: "residual" is the paper's test. With "verified", an iterative solver's fit is
            polished, and its rank is accepted only if the scheme works.
        options: the algorithm's, as in a config. For exact, `conflicts` is the budget and
            `time_limit` is in seconds.
        progress: is called with a few words at each stage.
        prove: by default, exact has its proof checked and puts it into the scheme. True also makes
            the bottleneck small. False saves the time of both, and the status says so.

    >>> solve(Network(["110", "011", "101"], sharing="full", streams=2)).rank
    3
    """
    require_network(network, "solve")
    method = method_of(algorithm, options, tolerance, accept)
    return ask(LeastRank(), network, request_of(method, seed, progress, prove))


def best_dof(
    network: Network,
    seed: int = 0,
    *,
    demand: Amounts | None = None,
    weights: Amounts | None = None,
    options: Mapping[str, Any] | None = None,
    progress: ProgressCallback | None = None,
    prove: bool | None = None,
) -> DofSolution:
    """Find the best DoF, in symbols per channel use, over all numbers of streams.

    By default every user gets the same. The network's own stream counts play no part.

    Args:
        network: its links and sharing.
        demand: a DoF for each user, or a file of them. `value` is then the largest multiple of it
            that was reached, so the demand is met if that is 1 or more.
        weights: one for each user, or a file of them. `value` is then the largest weighted sum of
            the users' DoF, and some users may get nothing.
        seed: of the searches' random numbers.
        options: `conflicts` is the budget, in SAT conflicts, and `time_limit` is in seconds.
        progress: is called with a few words at each stage.
        prove: by default, the proof is checked and put into the scheme. True also makes the
            bottleneck small. False saves the time of both.

    >>> ring = Network(["110", "011", "101"], sharing="full")
    >>> print(best_dof(ring).dof, best_dof(ring, weights=[1, 1, 1]).value)
    2/3 2
    """
    if demand is not None and weights is not None:
        raise InputError("give a demand or weights, not both")
    require_network(network, "best_dof")
    question = AnyStreams()
    if demand is not None:
        question = AnyStreams.of(demand, is_demand=True)
    if weights is not None:
        question = AnyStreams.of(weights, is_demand=False)
    method = method_of(DEFAULT_ALGORITHM, options)
    return ask(question, network, request_of(method, seed, progress, prove))


def least_sharing(
    network: Network,
    max_shared: int | None = None,
    seed: int = 0,
    *,
    options: Mapping[str, Any] | None = None,
    progress: ProgressCallback | None = None,
    prove: bool | None = None,
) -> "SharingSolution":
    """Find the least rank, with the fewest of the shared messages that the network allows.

    Args:
        network: its sharing says which messages may be shared.
        max_shared: at most so many messages go to another transmitter than their own.
        seed: of the searches' random numbers.
        options: `conflicts` is the budget, in SAT conflicts, and `time_limit` is in seconds.
        progress: is called with a few words at each stage.
        prove: by default, the proof is checked and put into the scheme. True also makes the
            bottleneck small. False saves the time of both.

    >>> found = least_sharing(Network(["110", "011", "101"], sharing="full", streams=2))
    >>> found.rank, len(found.shared)
    (3, 3)
    """
    from topocli.questions.sharing import FewestMessages  # the other algorithms start without it

    require_network(network, "least_sharing")
    with located(Option("max_shared")):
        question = FewestMessages(None if max_shared is None else values.whole(0)(max_shared))
    method = method_of(DEFAULT_ALGORITHM, options)
    return ask(question, network, request_of(method, seed, progress, prove))
