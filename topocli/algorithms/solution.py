"""`topocli.solve`: run an algorithm on one network and judge what it returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from topocli.algorithms.dispatch import run_method
from topocli.algorithms.outcome import Outcome
from topocli.algorithms.registry import DEFAULT_TOLERANCE, known_name, resolve
from topocli.core import values
from topocli.core.errors import InputError, RunError, located
from topocli.network.generators import Purpose, trial_generator
from topocli.network.model import Network
from topocli.scheme.check import verify
from topocli.scheme.model import Scheme


@dataclass(frozen=True)
class Solution:
    """A scheme and what is known about it.

    Attributes:
        rank: the scheme's number of channel uses.
        dof: the mean DoF per user, Σ d_k / (K · rank).
        lower_bound: no scheme has a smaller rank; 0 if the algorithm proves nothing.
        optimal: the rank is certified and meets the bound.
        verified: the floating-point scheme passes the check.
        certified: its certificate holds in exact arithmetic.
        proof: the kind of proof behind the bound, or "".
        witness: for the proof "chain", its streams in order, from 0.
        faults: why the scheme is not verified.
    """

    rank: int
    dof: Fraction
    lower_bound: int
    optimal: bool
    verified: bool
    certified: bool
    scheme: Scheme
    proof: str
    witness: tuple[int, ...]
    faults: tuple[str, ...]


def solve(
    network: Network,
    algorithm: str = "exact",
    seed: int = 0,
    *,
    tolerance: float = DEFAULT_TOLERANCE,
    options: Mapping[str, Any] | None = None,
    progress: Callable[[str], None] | None = None,
) -> Solution:
    """Find a scheme of low rank.

    `tolerance` is the residual at which rtr, rcg and altmin accept a rank. `options` are those of
    the algorithm, as in a config. `progress` is called with a few words at each stage.
    """
    if not isinstance(network, Network):
        raise InputError(f"solve needs a topocli.Network, got {type(network).__name__}")
    with located("seed"):
        rng = trial_generator(values.whole(0)(seed), network.users, 0, Purpose.SOLVER)
    with located("tolerance"):
        tolerance = values.tolerance(tolerance)
    with located("algorithm"):
        name = known_name(algorithm)
    try:
        method = resolve(name, dict(options or {}), tolerance)
    except values.KeyProblem as problem:
        raise InputError(problem.sentence()) from None
    return judge(network, run_method(network, method, rng, progress or (lambda stage: None)))


def judge(network: Network, outcome: Outcome) -> Solution:
    scheme, verdict = outcome.scheme, verify(network, outcome.scheme)
    if outcome.proof and (verdict.faults or outcome.lower_bound > scheme.rank):
        reason = "; ".join(verdict.faults) or "its bound is above its rank"
        raise RunError(f"exact failed its own check ({reason}); please report this network")
    return Solution(
        rank=scheme.rank,
        dof=Fraction(len(network.owner), network.users * scheme.rank),
        lower_bound=outcome.lower_bound,
        optimal=verdict.certified and scheme.rank == outcome.lower_bound,
        verified=verdict.verified,
        certified=verdict.certified,
        scheme=scheme,
        proof=outcome.proof,
        witness=outcome.witness,
        faults=verdict.faults,
    )
