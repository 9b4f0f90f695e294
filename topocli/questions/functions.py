"""The questions that Python can ask of one network: its rank, its DoF, and what to share."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, cast

from topocli.algorithms.registry import DEFAULT_ALGORITHM, DEFAULT_TOLERANCE, Method, method_of
from topocli.core import values
from topocli.core.errors import InputError, located
from topocli.network.model import Network
from topocli.questions.asking import ask
from topocli.questions.request import AnyStreams, FewestMessages, LeastRank, Question, Request
from topocli.questions.solution import DofSolution, SharingSolution, Solution

Progress = Callable[[str], None]
Amounts = Iterable[float | Fraction]


def solve(
    network: Network,
    algorithm: str = DEFAULT_ALGORITHM,
    seed: int = 0,
    *,
    tolerance: float = DEFAULT_TOLERANCE,
    options: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
    prove: bool | None = None,
) -> Solution:
    """Find a scheme with the least rank, in channel uses, at the network's stream counts.

    Args:
        network: from `Network`, `read_network` or `random_network`.
        algorithm: exact, which also proves a bound; the paper's rtr, rcg, altmin or nuclear; or a
            plug-in.
        seed: of the algorithm's random numbers.
        tolerance: the residual at which rtr, rcg and altmin accept a rank.
        options: the algorithm's, as in a config. For exact, `conflicts` is the budget and
            `time_limit` is in seconds.
        progress: is called with a few words at each stage.
        prove: by default, exact has its proof checked and puts it into the scheme. True also makes
            the bottleneck small. False saves the time of both, and the status says so.

    >>> solve(Network(["110", "011", "101"], sharing="full", streams=2)).rank
    3
    """
    method = method_of(algorithm, options, tolerance)
    return ask(network, request_of("solve", network, method, LeastRank(), seed, progress, prove))


def best_dof(
    network: Network,
    seed: int = 0,
    *,
    demand: Amounts | None = None,
    weights: Amounts | None = None,
    options: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
    prove: bool | None = None,
) -> DofSolution:
    """Find the best DoF, in symbols per channel use, over all numbers of streams.

    By default every user gets the same. The network's own stream counts play no part.

    Args:
        network: its links and sharing.
        demand: a DoF for each user. `value` is then the largest multiple of it that was reached,
            so the demand is met if that is 1 or more.
        weights: one for each user. `value` is then the largest weighted sum of the users' DoF,
            and some users may get nothing.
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
    amounts = weights if demand is None else demand
    question = AnyStreams() if amounts is None else AnyStreams.of(amounts, weights is None)
    method = method_of(DEFAULT_ALGORITHM, options)
    request = request_of("best_dof", network, method, question, seed, progress, prove)
    return cast(DofSolution, ask(network, request))


def least_sharing(
    network: Network,
    max_shared: int | None = None,
    seed: int = 0,
    *,
    options: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
    prove: bool | None = None,
) -> SharingSolution:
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
    with located("max_shared"):
        question = FewestMessages(None if max_shared is None else values.whole(0)(max_shared))
    method = method_of(DEFAULT_ALGORITHM, options)
    request = request_of("least_sharing", network, method, question, seed, progress, prove)
    return cast(SharingSolution, ask(network, request))


def request_of(
    caller: str,
    network: Network,
    method: Method,
    question: Question,
    seed: int,
    progress: Progress | None,
    prove: bool | None,
) -> Request:
    """From the arguments that the public functions have in common, once they are checked."""
    if not isinstance(network, Network):
        raise InputError(f"{caller} needs a topocli.Network, got {type(network).__name__}")
    if method.proves and prove is not None:
        method = replace(method, options=method.options | {"check": bool(prove)})
    with located("seed"):
        request = Request(method, question, values.whole(0)(seed), explain=bool(prove))
    return replace(request, announce=progress) if progress else request
