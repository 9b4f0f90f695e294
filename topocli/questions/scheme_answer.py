"""The answer that is a scheme: judged, and with what is known about the best possible."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from topocli.algorithms.advice import why_failed
from topocli.algorithms.effort import Effort
from topocli.core.phrases import named
from topocli.network.model import Network
from topocli.questions.answer import (
    Answer,
    AnswerFile,
    Number,
    Outcome,
    Standing,
    TableLine,
    model_remark,
)
from topocli.scheme.check import verify
from topocli.scheme.model import Scheme


class Account(NamedTuple):
    """What a solution has to tell beside its rank and its status. Its users count from 1."""

    claim: str  # which users force the bound
    argument: str  # the kind of proof that explains the claim; empty if it needs none
    bottleneck_role: str  # completes "users and links that ..."
    remark: str  # what must stand beside the word "proved"
    preface: tuple[str, ...] = ()  # lines on what was tried on the way
    values: Mapping[str, list[str]] = {}  # paragraphs on what was reached, by their labels
    choices: Mapping[str, list[str]] = {}  # paragraphs on what was chosen, by their labels
    marked: tuple[tuple[int, int], ...] = ()  # shared messages, as transmitter and user from 0


@dataclass(frozen=True, repr=False)
class Solution(Answer):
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
        failure: if an iterative solver accepted no rank, why, and which option would help. Then
            `success` is false, and `rank`, `dof` and `scheme` are only those of its last attempt.
        bottleneck: users that alone already need the bound.
        bottleneck_minimal: without any one of them, the others are known not to.
        dof_ceiling: from `best_dof`, a DoF that no equal number of streams exceeds; else None.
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
    failure: str = field(default="", kw_only=True)
    bottleneck: tuple[int, ...] = field(default=(), kw_only=True)
    bottleneck_minimal: bool = field(default=False, kw_only=True)
    proof_checked: bool = field(default=False, kw_only=True)
    unchecked_because: str = field(default="", kw_only=True)
    dof_ceiling: Fraction | None = field(default=None, kw_only=True)
    network: Network = field(default=Network([[1]]), kw_only=True)
    effort: Effort = field(default=Effort(), kw_only=True)

    def __repr__(self) -> str:
        name = type(self).__name__
        if not self.standing.found:
            return f"{name}: no rank\n  {self.status}"
        head = f"{name}: rank {self.rank}, DoF {self.dof} ({float(self.dof):.4f})"
        return "\n  ".join([head, self.status, *self._details(), *self.faults])

    @property
    def success(self) -> bool:
        """Say whether an iterative solver accepted its fit or, for others, the scheme works."""
        return self.effort.succeeded(self.verified)

    @property
    def standing(self) -> Standing:
        """Return the value and the bound that decide the whole question."""
        return self._own_standing()

    @property
    def status(self) -> str:
        """Say in a few words what is proved about this scheme."""
        checks = "verified and certified" if self.certified else "verified, not certified"
        match self._own_standing().outcome:
            case Outcome.SEARCH_FAILED:
                return f"the search FAILED: {self.failure}"
            case Outcome.UNVERIFIED:
                return "NOT verified: this is not a working scheme"
            case Outcome.VERIFIED:
                return f"{checks}; the algorithm proves no lower bound"
            case Outcome.OPEN:
                words = f"{checks}; gap left: {self._gap_words()}"
            case _:
                words = f"{self.proved(self._best_words())} ({checks})"
        if self.proof_checked:
            return words
        return f"{words}; the proof is NOT checked: {self.unchecked_because}"

    @property
    def achieved(self) -> str:
        """Name what the question was about, with its value."""
        return f"DoF {self.dof}"

    def proved(self, claim: str) -> str:
        """Return the claim with the word "proved", but only if the checker has agreed."""
        return f"proved {claim}" if self.proof_checked else f"{claim} by the solver's word"

    def as_json(self) -> dict[str, Any]:
        """Return the keys of `topocli solve --json`. Users and transmitters count from 1."""
        keys: dict[str, Any] = {
            "rank": self.rank,
            "dof": float(self.dof),
            "lower_bound": self.lower_bound,
            "optimal": self.optimal,
            "verified": self.verified,
            "proof_checked": self.proof_checked,
        }
        if not self.lower_bound:
            keys["success"] = self.success
        if not self.standing.found:
            keys |= {"rank": None, "dof": None, "failure": self.failure}
        return keys

    def table_line(self) -> TableLine:
        """Return the line of this solution. A search that failed has no rank to show."""
        if not self.standing.found:
            return TableLine({}, remark=f"A search failed: {self.failure}.")
        return TableLine(self._cells(), self._open_words(), self.account().remark)

    def files(self) -> Iterator[AnswerFile]:
        """Yield the one scheme file, which holds the certificate and the proof too."""
        remark = ""
        if not self.standing.found:
            remark = "with the last attempt of the search that failed"
        elif self.unchecked_because:
            remark = f"without the proof: {self.unchecked_because}"
        yield AnswerFile("scheme.npz", (self.network, self.scheme), remark)

    def account(self) -> Account:
        """Return what the command prints and draws beside the rank and the status."""
        role = f"need rank {self.lower_bound}"
        remark = model_remark(self.network) if self.proof_checked else ""
        if not self.bottleneck:
            return Account("", self.proof, role, remark)
        users = named("user", self.bottleneck).capitalize()
        if len(self.bottleneck) == 1:
            claim = f"{users} needs a channel use for each of its streams."
            return Account(claim, "", role, remark)
        if self.bottleneck_minimal:
            spared = "; drop any one, and the rest of them need less."
        else:
            spared = ". The budget ended before it was known whether fewer of them do."
        return Account(f"{users} alone already {role}{spared}", self.proof, role, remark)

    def _own_standing(self) -> Standing:
        """Return the standing that `optimal` and `status` speak of."""
        return Standing(
            value=self.rank,
            bound=self.lower_bound or None,
            found=self.effort.accepted is not False,
            verified=self.verified,
            certified=self.certified,
            proof_checked=self.proof_checked,
        )

    def _best_words(self) -> str:
        return "optimal"

    def _gap_words(self) -> str:
        return f"the least rank is {self.lower_bound} to {self.rank}"

    def _open_words(self) -> str:
        """Say for a table what the whole question leaves open."""
        return self._gap_words()

    def _cells(self) -> dict[str, Number]:
        return {"streams": int(self.network.streams[0]), "rank": self.rank, "DoF": self.dof}

    def _details(self) -> list[str]:
        """Return the lines that the repr has after the status."""
        return []


def judged(
    network: Network, scheme: Scheme, effort: Effort, algorithm: str = "the solver"
) -> Solution:
    """Return what the check says of a scheme. Nothing is claimed yet about better ones."""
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
        failure=_failure_words(algorithm, effort.status) if effort.accepted is False else "",
        network=network,
        effort=effort,
    )


def _failure_words(algorithm: str, status: str) -> str:
    failure = why_failed(algorithm, status)
    words = f"{algorithm} accepted no rank, and at the last that it tried it {failure.reason}"
    remedies = " or ".join(f"{each.change} {each.setting}" for each in failure.remedies)
    return f"{words}; try {remedies}" if remedies else words
