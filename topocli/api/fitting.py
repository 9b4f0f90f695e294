"""`topocli.fit` and `topocli.polish`: one solve at a fixed rank, and a true scheme from its fit."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from topocli.algorithms.fixed_rank import FixedRank, checked_rank
from topocli.algorithms.iterative import attempt_of, fit_at_rank
from topocli.algorithms.registry import DEFAULT_ACCEPT, DEFAULT_TOLERANCE, method_of
from topocli.api.solving import solve
from topocli.core import values
from topocli.core.array_types import Complexes, Floats
from topocli.core.errors import InputError, located
from topocli.lowrank.polishing import polish as polishing
from topocli.network.generators import Purpose, trial_generator
from topocli.network.model import Network
from topocli.questions.scheme_answer import Solution
from topocli.scheme.check import residual, verify
from topocli.scheme.model import Scheme, require_fit


@dataclass(frozen=True, eq=False)
class FitResult:
    """Where one solve at a fixed rank ended.

    Attributes:
        success: the fit has passed the test of acceptance that was asked for.
        status: "converged" if it has, and otherwise why the solver stopped.
        Y: the last iterate, in the shape of `FixedRank`; None if the algorithm has no iterates.
        scheme: the transceivers of Y, or the verified scheme that the polish made of them.
        residual: ‖A(X) − b‖ / √m at Y.
        iterations: the solver's steps.
        seconds: its CPU time, with that of any polish.
        trace_cost: the cost at the start and after each step, if a trace was asked for.
    """

    success: bool
    status: str
    Y: Complexes | None = field(repr=False)
    scheme: Scheme = field(repr=False)
    residual: float
    iterations: int
    seconds: float
    trace_cost: Floats | None = field(repr=False)


def fit(
    network: Network,
    rank: int,
    algorithm: str | Callable[..., Any] = "rtr",
    seed: int = 0,
    *,
    start: ArrayLike | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    accept: str = DEFAULT_ACCEPT,
    options: Mapping[str, Any] | None = None,
    trace: bool = False,
) -> FitResult:
    """Run an iterative solver at one rank.

    The result has `success`, `status`, `Y`, `scheme`, `residual`, `iterations`, `seconds` and
    `trace_cost`.

    Args:
        network: the links, sharing and streams.
        rank: the number of channel uses.
        algorithm: rtr, rcg, altmin or varpro, or a generator marked with `fixed_rank_solver`.
            Any other seeks the least rank, and succeeds if its verified scheme gets this low.
        seed: of the random start.
        start: a Y in the shape of `FixedRank`, in place of the random start.
        tolerance: the residual at which the solver stops.
        accept: with "residual", that stop is a success, as in the paper. With "verified", the fit
            is polished, and is a success only if the check verifies its scheme.
        options: the algorithm's, as in a config.
        trace: also keep the cost of every iterate. Several starts follow each other in it.

    >>> ring = Network(["110", "011", "101"])
    >>> found = fit(ring, 2, accept="verified")
    >>> found.success, verify(ring, found.scheme).verified
    (True, True)
    """
    method = method_of(algorithm, options, tolerance, accept)
    if not method.algorithm.iterative:
        if start is not None or trace:
            raise InputError(f"{method.name} has no iterates, so leave out start and trace")
        asked = checked_rank(network, rank)
        return _of_least_rank(solve(network, algorithm, seed, options=options), asked)
    problem = FixedRank(network, rank)
    with located("seed"):
        rng = trial_generator(values.whole(0)(seed), network.users, 0, Purpose.SOLVER)
    first = None if start is None else problem.finite(start, "start")
    costs: list[float] = []

    def observe(Y: Complexes, f: float, seconds: float) -> None:
        costs.append(f)

    found = fit_at_rank(problem, method, rng, first, observe if trace else None)
    scheme, effort = attempt_of(network, found)
    return FitResult(
        success=found.accepted,
        status=effort.status,
        Y=found.Y,
        scheme=scheme,
        residual=found.residual,
        iterations=found.iterations,
        seconds=found.seconds,
        trace_cost=np.array(costs) if trace else None,
    )


def _of_least_rank(solution: Solution, rank: int) -> FitResult:
    return FitResult(
        success=solution.verified and solution.rank <= rank,
        status=solution.effort.status,
        Y=None,
        scheme=solution.scheme,
        residual=residual(solution.network, solution.scheme),
        iterations=solution.effort.iterations,
        seconds=solution.effort.seconds,
        trace_cost=None,
    )


def polish(network: Network, scheme: Scheme) -> Scheme | None:
    """Return a verified scheme of the same rank near this one, or None if none was found.

    None does not rule the rank out. A scheme that the check has no fault with comes back as it is.

    Args:
        network: the links, sharing and streams that the scheme must serve.
        scheme: one that nearly works, such as that of a fit with a small residual.

    >>> ring = Network(["110", "011", "101"])
    >>> rough = fit(ring, 2, "rcg").scheme
    >>> verify(ring, rough).verified, verify(ring, polish(ring, rough)).verified
    (False, True)
    """
    if not isinstance(network, Network) or not isinstance(scheme, Scheme):
        got = f"{type(network).__name__} and {type(scheme).__name__}"
        raise InputError(f"polish needs a topocli.Network and a topocli.Scheme, got {got}")
    require_fit(network, scheme)
    if not verify(network, scheme).faults:
        return scheme
    return polishing.polish(network, scheme)
