"""What a solve returns, once the outcome has been judged."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from topocli.algorithms.outcome import Outcome
from topocli.core.errors import RunError
from topocli.network.model import Network
from topocli.scheme.check import verify
from topocli.scheme.model import Scheme


@dataclass(frozen=True, repr=False)
class Solution:
    """A scheme and what is known about it. Users and streams count from 0.

    Attributes:
        rank: the scheme's number of channel uses.
        dof: the mean DoF per user, Σ d_k / (K · rank).
        lower_bound: no scheme has a smaller rank; 0 if the algorithm proves nothing.
        optimal: the rank is certified and meets the bound.
        verified: the floating-point scheme passes the check.
        certified: its certificate holds in exact arithmetic.
        proof: the kind of proof behind the bound, or "".
        witness: for the proof "chain", its streams in order.
        faults: why the scheme is not verified.
        bottleneck: users that alone already need the bound.
        bottleneck_minimal: without any one of them, the others are known not to.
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
    bottleneck: tuple[int, ...] = field(default=(), kw_only=True)
    bottleneck_minimal: bool = field(default=False, kw_only=True)

    def __repr__(self) -> str:
        head = f"{type(self).__name__}: rank {self.rank}, DoF {self.dof} ({float(self.dof):.4f})"
        return "\n  ".join([head, self.status, *self._details(), *self.faults])

    @property
    def status(self) -> str:
        """What is proved, in a few words."""
        if self.optimal:
            return "proved optimal (verified and certified)"
        if not self.verified:
            return "NOT verified: this is not a working scheme"
        checked = "verified and certified" if self.certified else "verified, not certified"
        if not self.lower_bound:
            return f"{checked}; the algorithm proves no lower bound"
        return f"{checked}; gap left: the least rank is {self.lower_bound} to {self.rank}"

    def _details(self) -> list[str]:
        return []


@dataclass(frozen=True, repr=False)
class DofSolution(Solution):
    """From `best_dof`. Here `optimal` says that the DoF meets the ceiling.

    Attributes:
        network: with the number of streams that the scheme has.
        dof_ceiling: no scheme has a higher DoF, at any number of streams.
    """

    network: Network
    dof_ceiling: Fraction

    @property
    def status(self) -> str:
        if self.optimal:
            return "proved best for any number of streams (verified and certified)"
        most = float(self.dof_ceiling)
        return f"verified and certified; gap left: no number of streams gives more than {most:.4f}"

    def _details(self) -> list[str]:
        return [f"streams per user: {self.network.streams[0]}"]


class Step(NamedTuple):
    shared: int  # so many shared messages
    rank: int  # reach this rank
    proved: bool  # and fewer do not


@dataclass(frozen=True, repr=False)
class SharingSolution(Solution):
    """From `least_sharing`. With `max_shared`, the bound on the rank holds within that number.

    Attributes:
        network: its sharing holds only the messages in `shared`, and each transmitter's own.
        shared: pairs of a transmitter and a message.
        sharing_optimal: fewer would not reach this rank.
        steps: the trade-off, from the fewest shared messages to the least rank.
    """

    network: Network
    shared: tuple[tuple[int, int], ...]
    sharing_optimal: bool
    steps: tuple[Step, ...]

    def _details(self) -> list[str]:
        fewer = "proved least" if self.sharing_optimal else "fewer are not ruled out"
        return [f"shared messages: {len(self.shared)} ({fewer})"]


def judge(network: Network, outcome: Outcome) -> Solution:
    scheme = outcome.scheme
    verdict = outcome.verdict or verify(network, scheme)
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
        bottleneck=outcome.bottleneck,
        bottleneck_minimal=outcome.bottleneck_minimal,
    )
