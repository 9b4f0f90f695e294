"""What every question returns: a judged scheme, and what is known about the best possible."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from topocli.algorithms.effort import Effort
from topocli.network.model import Network
from topocli.scheme.check import verify
from topocli.scheme.model import Scheme

PLAIN_DENOMINATOR = 1000  # a ceiling that is no plainer is rounded up
_DIGITS = 4


def decimal(number: Fraction, rounding: Callable[[Fraction], int] = round) -> str:
    """A positive number with four decimals, or four digits if it is small.

    A ceiling stays true only with `math.ceil`.
    """
    places = max(_DIGITS, _DIGITS - math.ceil(math.log10(number)))
    whole, rest = divmod(rounding(number * 10**places), 10**places)
    return f"{whole}.{rest:0{places}}"


@dataclass(frozen=True, repr=False)
class Solution:
    """A scheme and what is known about it. Users and streams count from 0.

    Attributes:
        rank: the scheme's number of channel uses.
        dof: the mean DoF per user, Σ d_k / (K · rank), in symbols per channel use.
        lower_bound: no scheme has a smaller rank; 0 if the algorithm proves nothing.
        optimal: the rank is certified and meets the bound.
        verified: the floating-point scheme passes the check.
        certified: its certificate holds in exact arithmetic.
        scheme: the decoders and precoders, as a `Scheme`.
        proof: the kind of proof behind the bound, or "". Its text is `scheme.proof`.
        proof_checked: the checker has accepted that proof. If not, `unchecked_because` says why.
        witness: for the proof "chain", its streams in order.
        faults: why the scheme is not verified.
        bottleneck: users that alone already need the bound.
        bottleneck_minimal: without any one of them, the others are known not to.
        network: the one that the scheme is for, with any streams or sharing that were chosen.
        effort: how the search went, with its `seconds` and `iterations`.

    >>> solution = solve(Network(["110", "011", "101"]))
    >>> solution.rank, solution.dof, solution.optimal
    (2, Fraction(1, 2), True)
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
    proof_checked: bool = field(default=False, kw_only=True)
    unchecked_because: str = field(default="", kw_only=True)
    network: Network = field(default=Network([[1]]), kw_only=True)
    effort: Effort = field(default=Effort(), kw_only=True)

    def __repr__(self) -> str:
        head = f"{type(self).__name__}: rank {self.rank}, DoF {self.dof} ({float(self.dof):.4f})"
        return "\n  ".join([head, self.status, *self._details(), *self.faults])

    @property
    def status(self) -> str:
        """What is proved, in a few words."""
        if not self.verified:
            return "NOT verified: this is not a working scheme"
        checked = "verified and certified" if self.certified else "verified, not certified"
        if not self.lower_bound:
            return f"{checked}; the algorithm proves no lower bound"
        best, gap = self._best_or_gap()
        words = (
            f"{self.proved(best)} ({checked})" if self.optimal else f"{checked}; gap left: {gap}"
        )
        if self.proof_checked:
            return words
        return f"{words}; the proof is NOT checked: {self.unchecked_because}"

    @property
    def achieved(self) -> str:
        """What the question was about, with its value."""
        return f"DoF {self.dof}"

    def proved(self, claim: str) -> str:
        """The claim with the word "proved", but only if the checker has agreed."""
        return f"proved {claim}" if self.proof_checked else f"{claim} by the solver's word"

    def as_json(self) -> dict[str, Any]:
        """The keys of `topocli solve --json`. Users and transmitters count from 1."""
        keys = ("rank", "dof", "lower_bound", "optimal", "verified", "proof_checked")
        return {key: getattr(self, key) for key in keys} | {"dof": float(self.dof)}

    def _best_or_gap(self) -> tuple[str, str]:
        return "optimal", f"the least rank is {self.lower_bound} to {self.rank}"

    def _details(self) -> list[str]:
        return []


@dataclass(frozen=True, repr=False)
class DofSolution(Solution):
    """From `best_dof`. Here `optimal` says that the value meets its ceiling.

    Attributes:
        user_dof: each user's streams, divided by the rank.
        value: the DoF of every user, or the multiple of the demand, or the weighted sum.
        value_ceiling: no scheme has a higher value, at any numbers of streams.
        dof_ceiling: the same for `dof`; None if the demands or weights are unequal.
        objective: "equal", "demand" or "sum".
    """

    user_dof: tuple[Fraction, ...]
    value: Fraction
    value_ceiling: Fraction
    dof_ceiling: Fraction | None
    objective: str

    @property
    def weighted(self) -> bool:
        """Whether the value is a sum with other weights than 1."""
        plain = self.dof_ceiling is not None and self.value == sum(self.user_dof)
        return self.objective == "sum" and not plain

    @property
    def achieved(self) -> str:
        total = "weighted sum {}" if self.weighted else "sum DoF {}"
        named = {"demand": "{} times the demand", "sum": total}
        return named.get(self.objective, "DoF {}").format(self.value)

    def as_json(self) -> dict[str, Any]:
        counts = self.network.streams.tolist()
        keys = super().as_json() | {
            "streams": counts[0] if len(set(counts)) == 1 else counts,
            "dof_ceiling": self.dof_ceiling and float(self.dof_ceiling),
        }
        if self.objective != "equal":
            keys["user_dof"] = [float(dof) for dof in self.user_dof]
            keys |= {"value": float(self.value), "value_ceiling": float(self.value_ceiling)}
        return keys

    def _best_or_gap(self) -> tuple[str, str]:
        gap = f"no number of streams gives more than {decimal(self.value_ceiling, math.ceil)}"
        return "best for any number of streams", gap

    def _details(self) -> list[str]:
        if self.objective == "equal":
            return [f"streams per user: {self.network.streams[0]}"]
        return [self.achieved, f"DoF by user: {', '.join(map(str, self.user_dof))}"]


class Step(NamedTuple):
    """A point of the trade-off between shared messages and rank."""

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

    shared: tuple[tuple[int, int], ...]
    sharing_optimal: bool
    steps: tuple[Step, ...]

    @property
    def sharing_status(self) -> str:
        """Whether fewer messages would do, in a few words."""
        return self.proved("least") if self.sharing_optimal else "fewer are not ruled out"

    def as_json(self) -> dict[str, Any]:
        pairs = [[j + 1, k + 1] for j, k in self.shared]
        return super().as_json() | {"shared": pairs, "sharing_optimal": self.sharing_optimal}

    def _details(self) -> list[str]:
        return [f"shared messages: {len(self.shared)} ({self.sharing_status})"]


def judged(network: Network, scheme: Scheme, effort: Effort) -> Solution:
    """What the check says of a scheme. Nothing is claimed yet about better ones."""
    verdict = verify(network, scheme)
    return Solution(
        rank=scheme.rank,
        dof=Fraction(len(network.owner), network.users * scheme.rank),
        lower_bound=0,
        optimal=False,
        verified=verdict.verified,
        certified=verdict.certified,
        scheme=scheme,
        proof="",
        witness=(),
        faults=verdict.faults,
        network=network,
        effort=effort,
    )
